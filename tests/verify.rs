//! `verify`.

use crate::scratch::Scratch;

fn with_findings() -> Scratch {
    let scratch = Scratch::new();
    scratch.add("in/cut.tif", "damaged/truncated-in-tiles.tif");
    scratch.add("in/fax.tif", "tiff/pages-fax-and-lzw.tif");
    scratch.add("in/old.tif", "tiff/old-style-low-bit-first.tif");
    scratch.add("in/stack.tif", "tiff/imagej-planes-without-directories.tif");
    scratch
}

#[test]
fn damage_is_placed_and_what_was_not_checked_is_said() {
    let commands = ["verify in", "verify in -q", "verify in/old.tif -v"];
    insta::assert_snapshot!(with_findings().transcript(&commands));
}

#[test]
fn json_has_the_findings() {
    let run = with_findings().run("verify in --json", 1);
    insta::assert_snapshot!(run.shapes());
    let cut = &run.files()[0];
    assert_eq!([&cut["sound"], &cut["damaged"]], [3, 2]);
    assert_eq!(run.summary()["partly_checked"], 1);
}

#[test]
fn the_limit_on_decoded_bytes_can_be_set() {
    let scratch = with_findings();
    scratch.run("verify in/old.tif --max-decoded 32000", 0);
    let refusal = scratch.run("verify in/old.tif --max-decoded 31999", 1).stderr;
    assert!(refusal.contains("limit of 31999") && refusal.contains("--max-decoded"), "{refusal}");
}
