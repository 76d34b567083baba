//! `recompress --in-place` on someone's only copy.

#[cfg(unix)]
mod rights;
// The emulator for Arm cannot preload a library that this machine's compiler made.
#[cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
mod share;
// Windows has no signals and no limit on the size of files.
#[cfg(unix)]
mod signals;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::time::Duration;
use std::{fs, thread};

use crate::scratch::{Contents, Scratch, grey_tiff};

const IN_PLACE: &str = "recompress in --in-place --json";

#[test]
fn results_equal_those_in_a_folder_and_a_second_run_changes_nothing() {
    let scratch = Scratch::mixed();
    let good = scratch.path("in/deep/good.dat");
    let (original, before) = (scratch.read("in/deep/good.dat"), good.metadata().unwrap());
    scratch.run("recompress in -o out", 1);
    scratch.run("recompress in --in-place --backup old", 1);

    let (contents, after) = (scratch.contents("in"), good.metadata().unwrap());
    assert!(scratch.contents("out").iter().all(|(name, bytes)| contents[name] == *bytes));
    assert_eq!(scratch.contents("old"), [("deep/good.dat".into(), original)].into());
    assert_eq!(after.modified().unwrap(), before.modified().unwrap());

    assert_eq!(scratch.run(IN_PLACE, 1).summary()["rewritten"], 0);
    assert_eq!(scratch.contents("in"), contents);
}

#[test]
fn a_forced_second_run_changes_nothing_either() {
    for flags in ["--force", "--codec none", "--codec zstd --force"] {
        let scratch = Scratch::with_scans(1);
        scratch.add("in/photo.tif", "tiff/photo-lzw.tif");
        let arguments = format!("{IN_PLACE} --backup old {flags}");
        assert_eq!(scratch.run(&arguments, 0).summary()["rewritten"], 2, "{flags}");
        let first = scratch.contents("in");
        assert_eq!(scratch.run(&arguments, 0).summary()["kept"], 2, "{flags}");
        assert!(scratch.contents("in") == first, "{flags}");
    }
}

#[test]
fn a_result_that_replaces_nothing_gives_no_checksum_for_the_records() {
    let scratch = Scratch::with_scans(1);
    scratch.write("old/box0/00.tif", "an earlier backup, which is in the way");
    let file = &scratch.run(&format!("{IN_PLACE} --checksums --backup old"), 1).files()[0];
    assert!(file["sha256_in"].is_string() && file["sha256_out"].is_null(), "{file}");
}

#[test]
fn hard_links_and_read_only_files_are_skipped_and_a_rehearsal_says_so() {
    let scratch = Scratch::new();
    for name in ["in/good.tif", "in/hard.tif", "in/locked.tif"] {
        scratch.write(name, grey_tiff(32, 0));
    }
    fs::hard_link(scratch.path("in/hard.tif"), scratch.path("twin.tif")).unwrap();
    let mut permissions = scratch.path("in/locked.tif").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(scratch.path("in/locked.tif"), permissions).unwrap();
    for flag in ["--dry-run", ""] {
        let files = scratch.run(&format!("{IN_PLACE} {flag}"), 0).files();
        let codes: Vec<_> = files.iter().map(|file| file["code"].as_str()).collect();
        assert_eq!(codes, [None, Some("hard-links"), Some("read-only")], "{flag}");
    }
    assert!(scratch.read("in/hard.tif") == grey_tiff(32, 0));
    assert!(scratch.read("in/locked.tif") == grey_tiff(32, 0));
}

/// On Windows it takes a privilege to make one.
#[cfg(unix)]
#[test]
fn symbolic_links_are_neither_followed_nor_replaced() {
    let scratch = Scratch::new();
    scratch.write("away/target.tif", grey_tiff(32, 0));
    fs::create_dir(scratch.path("in")).unwrap();
    for (points_to, link) in [("../away", "in/folder"), ("../away/target.tif", "in/file.tif")] {
        std::os::unix::fs::symlink(points_to, scratch.path(link)).unwrap();
    }
    let before = scratch.contents("");
    let commands = ["recompress in --in-place", "recompress in/file.tif --in-place"];
    insta::assert_snapshot!(scratch.transcript(&commands));
    assert_eq!(scratch.contents(""), before);
}

#[test]
fn a_kill_at_any_moment_leaves_whole_files_and_a_rerun_finishes() {
    let scratch = Scratch::with_scans(4);
    let old = scratch.contents("in");
    scratch.run(&format!("{IN_PLACE} --no-undo"), 0);
    assert_kills_are_harmless(IN_PLACE, &old, &scratch.contents("in"));
}

#[test]
fn a_kill_of_restore_does_so_too() {
    let scratch = Scratch::with_scans(4);
    let originals = scratch.contents("in");
    scratch.run(&format!("{IN_PLACE} --reversible"), 0);
    assert_kills_are_harmless("restore in --in-place --json", &scratch.contents("in"), &originals);
}

/// The wait for some lines of output spreads the kills over the files, and the delay over the steps.
fn assert_kills_are_harmless(command: &str, old: &Contents, new: &Contents) {
    let (mut kills, mut with_litter) = (0, 0);
    // `cargo xtask verify-kills` makes many more.
    for attempt in 0.. {
        if kills >= 20 && with_litter >= 3 {
            break;
        }
        assert!(attempt < 3000, "{kills} kills hit a live run, {with_litter} a temporary file");
        let scratch = Scratch::new();
        old.iter().for_each(|(name, bytes)| scratch.write(Path::new("in").join(name), bytes));
        let arguments = format!("{command} -j {} --backup old", 1 + attempt % 3);
        let mut child = scratch.command(&arguments).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        lines.by_ref().take(attempt / 3 % 3).for_each(drop);
        thread::sleep(Duration::from_micros(attempt as u64 * 397 % 5000));
        kills += usize::from(child.try_wait().unwrap().is_none());
        child.kill().unwrap();
        child.wait().unwrap();

        let found = scratch.contents("in");
        for (name, bytes) in old {
            assert!([bytes, &new[name]].contains(&&found[name]), "{name:?}, attempt {attempt}");
        }
        with_litter += usize::from(found.len() > old.len());
        scratch.run(&arguments, 0);
        assert!(scratch.contents("in") == *new, "attempt {attempt}");
        assert!(scratch.contents("old") == *old, "attempt {attempt}");
    }
}
