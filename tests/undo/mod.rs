//! `recompress --reversible` and `restore`.

mod edits;
mod records;
mod sources;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::scratch::{Run, Scratch, grey_tiff};

/// Runs a Python script of the repository in the scratch folder.
fn python(scratch: &Scratch, script: &str, arguments: &[&str]) -> Run {
    let mut command = Command::new(xtask::PYTHON);
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(script)).args(arguments);
    command.current_dir(scratch.path("")).output().expect("these tests need Python").into()
}

/// A folder `in` with `scan.tif`, which has a record and leads back to [`original`].
fn with_reversible_scan(flags: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/scan.tif", original());
    let run = scratch.run(&format!("recompress in --in-place --reversible --json {flags}"), 0);
    assert_eq!(run.statuses(), ["in/scan.tif rewritten"]);
    scratch
}

fn original() -> Vec<u8> {
    grey_tiff(64, 0)
}

/// `restore` must fail the one file in `in` for this reason, and write nothing.
#[track_caller]
fn assert_refused(scratch: &Scratch, reason: &str) {
    let before = scratch.contents("");
    for destination in ["-o out", "--in-place --force"] {
        let file = &scratch.run(&format!("restore in {destination} --json"), 1).files()[0];
        assert!(says(&file["reason"], reason), "{file} lacks {reason:?}");
        assert!(scratch.contents("") == before, "{reason}");
    }
}

fn says(value: &Value, text: &str) -> bool {
    value.to_string().contains(text)
}
