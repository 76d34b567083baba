/* Preloaded into lzwkit, this does what network shares do. SHARE names the fault. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int has(const char *fault) { return strcmp(getenv("SHARE"), fault) == 0; }

static int fail(int error) {
    errno = error;
    return -1;
}

static int is_open(const char *path) {
    struct stat file, other;
    if (stat(path, &file) != 0) return 0;
    for (int descriptor = 0; descriptor < 256; descriptor++)
        if (fstat(descriptor, &other) == 0 && other.st_dev == file.st_dev &&
            other.st_ino == file.st_ino)
            return 1;
    return 0;
}

static int is_temporary(int descriptor) {
    char link[32], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/.lzwkit-");
}

int rename(const char *from, const char *to) {
    int loses = has("loses-targets") || (has("loses-open-targets") && is_open(to));
    if (loses && unlink(to) == 0) return fail(EACCES);
    fputs("share: renamed\n", stderr);
    return REAL(rename)(from, to);
}

int close(int descriptor) {
    int is_over_quota = has("quota") && is_temporary(descriptor);
    int status = REAL(close)(descriptor);
    return is_over_quota ? fail(EDQUOT) : status;
}

int fchmod(int descriptor, mode_t mode) {
    return has("refuses") ? fail(EPERM) : REAL(fchmod)(descriptor, mode);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    return has("refuses") ? fail(EPERM) : REAL(linkat)(from_folder, from, to_folder, to, flags);
}

DIR *opendir(const char *path) {
    static _Thread_local int calls, listings_of_in;
    if (has("interrupts") && calls++ % 2 == 0) return fail(EINTR), NULL;
    if (has("lists-once") && strcmp(path, "in") == 0 && listings_of_in++ > 0)
        return fail(EIO), NULL;
    return REAL(opendir)(path);
}
