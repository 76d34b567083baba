//! `encode`, `decode`, `explain` and `complexity`.

mod complexity;
mod dialects;
mod explain;
mod files;

use std::fs;
use std::path::Path;

use crate::scratch::Scratch;

/// `fixtures/make.py` tells how each was made.
fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/family/fixtures").join(name))
        .unwrap()
}

/// What the program writes for `input`. It must succeed without a word.
#[track_caller]
fn filter(arguments: &str, input: &[u8]) -> Vec<u8> {
    let scratch = Scratch::new();
    scratch.write("input", input);
    let stdin = fs::File::open(scratch.path("input")).unwrap();
    let output = scratch.command(arguments).stdin(stdin).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && stderr.is_empty(), "lzwkit {arguments}\n{stderr}");
    output.stdout
}

#[test]
fn help() {
    let commands = ["encode --help", "decode --help", "explain --help", "complexity --help"];
    insta::assert_snapshot!(Scratch::new().transcript(&commands));
}
