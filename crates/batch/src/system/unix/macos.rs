//! macOS, where access control lists and flags are things of their own.

use std::ffi::{CString, c_int, c_void};
use std::fs::{File, FileTimes, Metadata};
use std::io;
use std::os::fd::AsRawFd;
use std::os::macos::fs::{FileTimesExt, MetadataExt};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::NonNull;

/// Whether `é` in one character and in two are the same name.
pub(crate) const FOLDS_ACCENTS: bool = true;

const ACL_TYPE_EXTENDED: c_int = 0x100;
/// `_DELETE_OK` of `<sys/unistd.h>`.
const DELETE_OK: c_int = 1 << 12;
/// These say how one file's bytes are stored or tracked. The last is `SF_DATALESS`.
const MAINTAINED_FLAGS: u32 = libc::UF_COMPRESSED | libc::UF_TRACKED | 0x4000_0000;

unsafe extern "C" {
    safe fn acl_init(count: c_int) -> *mut c_void;
    safe fn acl_get_fd_np(descriptor: c_int, kind: c_int) -> *mut c_void;
    fn acl_set_fd_np(descriptor: c_int, acl: *mut c_void, kind: c_int) -> c_int;
    fn acl_free(acl: *mut c_void) -> c_int;
}

/// An access control list that the system has allocated.
struct Acl(NonNull<c_void>);

impl Acl {
    fn new(pointer: *mut c_void) -> io::Result<Self> {
        NonNull::new(pointer).map(Self).ok_or_else(io::Error::last_os_error)
    }

    fn of(file: &File) -> io::Result<Option<Self>> {
        match Self::new(acl_get_fd_np(file.as_raw_fd(), ACL_TYPE_EXTENDED)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) if super::is_not_offered(&error) => Ok(None),
            result => result.map(Some),
        }
    }

    fn give_to(&self, file: &File) -> io::Result<()> {
        // SAFETY: the list is alive until `self` is dropped.
        check(unsafe { acl_set_fd_np(file.as_raw_fd(), self.0.as_ptr(), ACL_TYPE_EXTENDED) })
    }
}

impl Drop for Acl {
    fn drop(&mut self) {
        // SAFETY: the system allocated the list, and this is its only owner.
        unsafe { acl_free(self.0.as_ptr()) };
    }
}

pub(super) fn has_acl(file: &File) -> io::Result<bool> {
    Ok(Acl::of(file)?.is_some())
}

pub(super) fn remove_acl(file: &File) -> io::Result<()> {
    if has_acl(file)? { Acl::new(acl_init(0))?.give_to(file) } else { Ok(()) }
}

/// Never, since a list can forbid the rename that the copy still needs.
pub(super) fn lend_acl(_: &File, _: &File) -> bool {
    false
}

pub(super) fn copy_acl_and_flags(from: &File, to: &File) -> io::Result<()> {
    let (original, now) = (from.metadata()?.st_flags(), to.metadata()?.st_flags());
    let wanted = original & !MAINTAINED_FLAGS | now & MAINTAINED_FLAGS;
    if wanted != now {
        // SAFETY: the call takes only numbers.
        check(unsafe { libc::fchflags(to.as_raw_fd(), wanted) })?;
    }
    Acl::of(from)?.map_or(Ok(()), |acl| acl.give_to(to))
}

/// By a flag, or by an entry of its access control list.
pub(super) fn forbids_deletion(path: &Path) -> bool {
    CString::new(path.as_os_str().as_bytes()).is_ok_and(|path| {
        // SAFETY: the path is a C string that outlives the call.
        let result = check(unsafe { libc::access(path.as_ptr(), DELETE_OK) });
        result.is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
    })
}

pub(crate) fn with_creation_time(times: FileTimes, from: &Metadata) -> FileTimes {
    from.created().map_or(times, |created| times.set_created(created))
}

pub(crate) fn create_nameless(_: &Path, _: u32) -> Option<File> {
    None
}

fn check(status: c_int) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}
