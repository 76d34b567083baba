//! What happens to a reversible file afterwards: edited tags, and changed pixels.

use super::{assert_refused, original, python, says, with_reversible_scan};
use crate::scratch::Scratch;

/// Gives the first page an Artist as `tiffset` does: in a new directory at the end of the file.
fn add_artist(scratch: &Scratch) {
    let mut file = scratch.read("in/scan.tif");
    let entries = file[10..][..12 * usize::from(file[8])].to_vec();
    let (before, after) = entries.split_at(12 * 8);
    file.resize(file.len().next_multiple_of(2), 0);
    let (offset, count) = (file.len() as u32, file[8] + 1);
    file.extend([&[count, 0], before, b"\x3b\x01\x02\0\x04\0\0\0Ann\0", after, &[0; 4]].concat());
    file[4..8].copy_from_slice(&offset.to_le_bytes());
    scratch.write("in/scan.tif", file);
}

#[test]
fn an_edited_tag_is_noted_and_in_place_takes_force() {
    let scratch = with_reversible_scan("");
    add_artist(&scratch);
    let edited = scratch.read("in/scan.tif");
    insta::assert_snapshot!(scratch.transcript(&["restore in -o out -v", "restore in --in-place"]));
    assert!(scratch.read("out/scan.tif") == original());
    assert!(scratch.contents("in").into_values().eq([edited]));
    scratch.run("restore in --in-place --force", 0);
    assert!(scratch.read("in/scan.tif") == original());
}

#[test]
fn a_later_rewrite_keeps_both_the_edit_and_the_way_back() {
    let scratch = with_reversible_scan("");
    add_artist(&scratch);
    let file = &scratch.run("recompress in -o zstd --codec zstd --json", 0).files()[0];
    assert!(says(&file["notes"], "preserved the undo record"), "{file}");
    let file = &scratch.run("restore zstd -o out --json", 0).files()[0];
    assert!(says(&file["notes"], "Artist"), "{file}");
    assert!(scratch.read("out/scan.tif") == original());
}

#[test]
fn bytes_that_were_appended_are_an_edit_too() {
    let scratch = with_reversible_scan("");
    scratch.write("in/scan.tif", [scratch.read("in/scan.tif"), b"signed: Ann".into()].concat());
    let file = &scratch.run("restore in --in-place --json", 0).files()[0];
    assert!(file["status"] == "skipped" && says(&file["reason"], "11 bytes"), "{file}");
}

#[test]
fn one_flipped_bit_in_the_pixels_stops_restore_verify_and_recompress() {
    for codec in ["none", "lzw", "deflate", "zstd"] {
        let scratch = with_reversible_scan(&format!("--codec {codec}"));
        let record = &scratch.run("inspect in --json", 0).files()[0]["undo"];
        let mut file = scratch.read("in/scan.tif");
        file[record["offset"].as_u64().unwrap() as usize - 40] ^= 4;
        scratch.write("in/scan.tif", file);
        assert_refused(&scratch, "page 1");
        assert_refused(&scratch, "the pixels have changed");
        scratch.run("restore in --dry-run", 1);
        scratch.run("verify in", 1);
        assert_eq!(python(&scratch, "scripts/restore.py", &["in/scan.tif", "out"]).code, Some(1));
        if codec == "none" {
            let file = &scratch.run("recompress in --in-place --json", 0).files()[0];
            assert!(file["status"] == "skipped" && says(&file["reason"], "changed"), "{file}");
        }
    }
}

#[test]
fn the_page_that_changed_is_named() {
    let scratch = Scratch::new();
    scratch.add("in/pages.tif", "tiff/cells-pages-lzw.tif");
    scratch.run("recompress in --in-place --reversible --codec none", 0);
    let document = &scratch.run("inspect in --json", 0).files()[0];
    let page_len = document["images"][0]["stored_bytes"].as_u64().unwrap();
    let mut file = scratch.read("in/pages.tif");
    file[(document["undo"]["offset"].as_u64().unwrap() - page_len - 1) as usize] ^= 1;
    scratch.write("in/pages.tif", file);
    let last_but_one = document["pages"].as_u64().unwrap() - 1;
    assert_refused(&scratch, &format!("page {last_but_one}: the pixels have changed"));
}

#[test]
fn a_large_value_is_not_stored_twice_and_must_stay() {
    let scratch = Scratch::new();
    python(&scratch, "tests/undo/sloppy.py", &["sloppy", "2"]);
    let mut file = scratch.read("sloppy/sloppy-001.tif");
    let value_in = |file: &[u8]| file.windows(10).position(|it| it == b"<x:xmpmeta").unwrap();
    let start = value_in(&file) + 10;
    for (at, byte) in file[start..][..60_000].iter_mut().enumerate() {
        *byte = b'A' + (at * at % 9973 % 26) as u8;
    }
    scratch.write("in/scan.tif", file);
    let run = scratch.run("recompress in --in-place --reversible --force --json", 0);
    assert!(run.files()[0]["undo_bytes"].as_u64().unwrap() < 2000, "{}", run.stdout);

    let mut file = scratch.read("in/scan.tif");
    let start = value_in(&file);
    file[start + 100] ^= 1;
    scratch.write("in/scan.tif", file);
    assert_refused(&scratch, "its value of 70000 bytes");
}
