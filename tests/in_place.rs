//! `recompress --in-place` on someone's only copy.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;
use std::{fs, thread};

use crate::scratch::{Contents, PROGRAM, Run, Scratch, grey_tiff};

const IN_PLACE: &str = "recompress in --in-place --json";

#[test]
fn results_equal_those_in_a_folder_and_a_second_run_changes_nothing() {
    let scratch = Scratch::mixed();
    let good = scratch.path("in/deep/good.dat");
    fs::set_permissions(&good, fs::Permissions::from_mode(0o640)).unwrap();
    let (original, before) = (scratch.read("in/deep/good.dat"), good.metadata().unwrap());
    scratch.run("recompress in -o out", 1);
    scratch.run("recompress in --in-place --backup old", 1);

    let (contents, after) = (scratch.contents("in"), good.metadata().unwrap());
    assert!(scratch.contents("out").iter().all(|(name, bytes)| contents[name] == *bytes));
    assert_eq!(scratch.contents("old"), [("deep/good.dat".into(), original)].into());
    assert_eq!((after.mode(), after.modified().ok()), (before.mode(), before.modified().ok()));

    assert_eq!(scratch.run(IN_PLACE, 1).summary()["rewritten"], 0);
    assert_eq!(scratch.contents("in"), contents);
    assert_eq!(good.metadata().unwrap().ino(), after.ino());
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
fn links_and_read_only_files_are_left_alone() {
    let scratch = Scratch::new();
    for name in ["in/hard.tif", "in/locked.tif", "away/target.tif"] {
        scratch.write(name, grey_tiff(32, 0));
    }
    fs::hard_link(scratch.path("in/hard.tif"), scratch.path("away/twin.tif")).unwrap();
    fs::set_permissions(scratch.path("in/locked.tif"), fs::Permissions::from_mode(0o444)).unwrap();
    symlink("../away", scratch.path("in/folder")).unwrap();
    symlink("../away/target.tif", scratch.path("in/file.tif")).unwrap();
    let before = scratch.contents("");
    let commands = ["recompress in --in-place", "recompress in/file.tif --in-place"];
    insta::assert_snapshot!(scratch.transcript(&commands));
    assert_eq!(scratch.contents(""), before);
}

#[test]
fn a_kill_at_any_moment_leaves_whole_files_and_a_rerun_finishes() {
    let scratch = Scratch::with_scans(4);
    let old = scratch.contents("in");
    scratch.run(IN_PLACE, 0);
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
    for attempt in 0.. {
        if kills >= 100 && with_litter >= 10 {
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
        child.kill().unwrap();
        kills += usize::from(child.wait().unwrap().code().is_none());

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

#[test]
fn ctrl_c_stops_within_a_file_and_leaves_no_temporary_file() {
    let scratch = Scratch::new();
    scratch.write("in/huge.tif", grey_tiff(100_000, 0));
    let before = scratch.contents("in");
    for (signal, code) in [("INT", 130), ("TERM", 143)] {
        let mut child = scratch.command(&format!("{IN_PLACE} --effort max -j 1")).spawn().unwrap();
        wait_for_temporary_file(&scratch, &mut child);
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!(run.code, Some(code), "{}", run.stderr);
        assert_eq!(run.summary()["interrupted"], true);
        assert!(scratch.contents("in") == before);
    }
}

fn wait_for_temporary_file(scratch: &Scratch, child: &mut Child) {
    while scratch.path("in").read_dir().unwrap().count() < 2 {
        assert!(child.try_wait().unwrap().is_none(), "the run ended unseen");
        thread::sleep(Duration::from_millis(1));
    }
}

/// A limit on the size of files fails a write as a full disk does, and needs no privilege.
#[test]
fn a_write_that_fails_fails_that_file_alone() {
    let scratch = Scratch::with_scans(1);
    scratch.add("in/a-large.tif", "tiff/photo-large.tif");
    let large = scratch.read("in/a-large.tif");
    let mut limited = Command::new("sh");
    limited.args(["-c", &format!("ulimit -f 40 && exec \"$0\" {IN_PLACE} --force"), PROGRAM]);
    let run = Run::from(limited.current_dir(scratch.path("")).output().unwrap());
    assert_eq!(run.statuses(), ["in/a-large.tif failed", "in/box0/00.tif rewritten"]);
    assert_eq!(run.code, Some(1));
    assert!(run.stderr.contains("a-large.tif: cannot write the result"), "{}", run.stderr);
    assert!(scratch.read("in/a-large.tif") == large);
    assert_eq!(scratch.contents("in").len(), 2);
}
