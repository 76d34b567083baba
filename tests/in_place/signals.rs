//! Signals, and writes that fail.

use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use super::IN_PLACE;
use crate::scratch::{Run, Scratch, grey_tiff, program};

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
    limited
        .args(["-c", &format!("ulimit -f 40 && exec \"$@\" {IN_PLACE} --force"), "sh"])
        .args(program());
    let run = Run::from(limited.current_dir(scratch.path("")).output().unwrap());
    assert_eq!(run.statuses(), ["in/a-large.tif failed", "in/box0/00.tif rewritten"]);
    assert_eq!(run.code, Some(1));
    assert!(run.stderr.contains("a-large.tif: cannot write the result"), "{}", run.stderr);
    assert!(scratch.read("in/a-large.tif") == large);
    assert_eq!(scratch.contents("in").len(), 2);
}
