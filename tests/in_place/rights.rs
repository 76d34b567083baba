//! What a user who is not root may do. It takes root to set the scene.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::scratch::{PROGRAM, Run, Scratch, grey_tiff};

const USER: u32 = 1234;
const OTHER: u32 = 5678;

/// A folder of the user's, with a copy of the program, and scans with these owners and modes.
fn home(scans: &[(&str, u32, u32, u32)]) -> Scratch {
    let scratch = Scratch::new();
    fs::copy(PROGRAM, scratch.path("lzwkit")).unwrap();
    for &(name, user, group, mode) in scans {
        scratch.write(name, grey_tiff(32, 0));
        give(&scratch, name, user, group, mode);
    }
    for folder in ["", "in"] {
        give(&scratch, folder, USER, USER, 0o755);
    }
    scratch
}

fn give(scratch: &Scratch, name: &str, user: u32, group: u32, mode: u32) {
    chown(scratch.path(name), Some(user), Some(group)).unwrap();
    fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap();
}

fn run_as_user(scratch: &Scratch, arguments: &str) -> Run {
    let mut command = Command::new(scratch.path("lzwkit"));
    command.args(arguments.split(' ')).current_dir(scratch.path("")).uid(USER).gid(USER);
    let run = Run::from(command.output().unwrap());
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    run
}

#[test]
#[ignore = "needs root"]
fn a_rehearsal_forecasts_the_skips_for_owners_and_folders() {
    let scratch = home(&[
        ("in/closed/own.tif", USER, USER, 0o644),
        ("in/group.tif", USER, OTHER, 0o644),
        ("in/lab/group.tif", USER, OTHER, 0o644),
        ("in/own.tif", USER, USER, 0o644),
        ("in/owner.tif", OTHER, USER, 0o666),
    ]);
    give(&scratch, "in/closed", USER, USER, 0o555);
    // New files get this folder's group, although the user is not in it.
    give(&scratch, "in/lab", USER, OTHER, 0o2755);
    let expected = [
        "in/closed/own.tif skipped",
        "in/group.tif skipped",
        "in/lab/group.tif rewritten",
        "in/own.tif rewritten",
        "in/owner.tif skipped",
    ];
    for flags in ["--in-place --dry-run", "--in-place"] {
        let run = run_as_user(&scratch, &format!("recompress in --json {flags}"));
        assert_eq!(run.statuses(), expected, "{flags}");
    }
}

#[test]
#[ignore = "needs root"]
fn a_copy_gives_the_user_s_group_nothing_that_only_another_group_had() {
    let scratch = home(&[
        ("in/ours.tif", USER, USER, 0o660),
        ("in/public.tif", USER, OTHER, 0o664),
        ("in/theirs.tif", USER, OTHER, 0o660),
    ]);
    run_as_user(&scratch, "recompress in -o out");
    let mode = |name| scratch.path("out").join(name).metadata().unwrap().mode() & 0o7777;
    assert_eq!(["ours.tif", "public.tif", "theirs.tif"].map(mode), [0o660, 0o644, 0o600]);
}
