//! The faults of network shares, which `share.c` puts between the program and the C library.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::scratch::{Run, Scratch, grey_tiff};

/// Two scans and a sidecar in `in`.
fn share() -> Scratch {
    let scratch = Scratch::new();
    for (name, seed) in [("in/a.tif", 0), ("in/b.tif", 1)] {
        scratch.write(name, grey_tiff(32, seed));
        fs::set_permissions(scratch.path(name), Permissions::from_mode(0o644)).unwrap();
    }
    scratch.write("in/a.tfw", "a sidecar");
    scratch.write("share.c", include_str!("share.c"));
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o", "share.so", "share.c", "-ldl"]);
    assert!(compiler.current_dir(scratch.path("")).status().unwrap().success());
    scratch
}

#[track_caller]
fn run(scratch: &Scratch, fault: &str, arguments: &str, code: i32) -> Run {
    let mut command = scratch.command(&format!("recompress in --json {arguments}"));
    command.env("LD_PRELOAD", scratch.path("share.so")).env("SHARE", fault);
    let run = Run::from(command.output().unwrap());
    assert_eq!(run.code, Some(code), "{}", run.stderr);
    run
}

#[test]
fn the_original_is_closed_before_the_rename() {
    let run = run(&share(), "loses-open-targets", "--in-place", 0);
    assert_eq!(run.summary()["rewritten"], 2);
    assert_eq!(run.stderr.matches("share: renamed").count(), 2, "the share was bypassed");
}

#[test]
fn a_rename_that_loses_the_original_leaves_the_result_and_stops_the_run() {
    let scratch = share();
    scratch.run("recompress in -o out", 0);
    let other = scratch.read("in/b.tif");
    let stopped = run(&scratch, "loses-targets", "--in-place --no-undo", 1);
    assert_eq!(stopped.statuses(), ["in/a.tif failed"]);
    assert_eq!(stopped.summary()["interrupted"], true);
    assert!(scratch.read("in/b.tif") == other);

    scratch.run("recompress in/b.tif --in-place", 0);
    let contents = scratch.contents("in");
    let result = contents.iter().find(|(_, bytes)| **bytes == scratch.read("out/a.tif")).unwrap();
    assert!(stopped.stderr.contains(result.0.to_str().unwrap()), "{}", stopped.stderr);
}

#[test]
fn an_error_from_close_is_a_failed_write() {
    let scratch = share();
    let before = scratch.contents("in");
    assert_eq!(run(&scratch, "quota", "--in-place", 1).summary()["failed"], 2);
    assert_eq!(run(&scratch, "quota", "-o out", 1).summary()["failed"], 3);
    assert!(scratch.contents("in") == before && scratch.contents("out").is_empty());
}

#[test]
fn a_share_need_not_allow_a_change_of_mode_or_a_link() {
    let scratch = share();
    // The mode that the share gives to every file.
    let mode = scratch.path("in/a.tfw").metadata().unwrap().permissions().mode() & 0o644;
    for name in ["in/a.tif", "in/b.tif"] {
        fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap();
    }
    assert_eq!(run(&scratch, "refuses", "--in-place --backup old", 0).summary()["rewritten"], 2);
    assert_eq!(scratch.contents("old").len(), 2);
}

#[test]
fn an_error_in_the_search_for_sidecars_is_a_failure_and_an_interruption_is_none() {
    let scratch = share();
    let statuses = run(&scratch, "lists-once", "-o out", 1).statuses();
    assert_eq!(statuses, ["in/a.tfw failed", "in/a.tif rewritten", "in/b.tif rewritten"]);
    assert_eq!(run(&scratch, "interrupts", "-o out", 0).summary()["copied"], 1);
}
