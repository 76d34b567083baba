//! `compare`.

use crate::scratch::{Scratch, grey_tiff};

/// Folders `a` and `b`, with a pair for each way that comparing can end.
fn with_pairs() -> Scratch {
    let scratch = Scratch::new();
    for name in ["broken", "pixel", "recoded", "tag", "only-a"] {
        scratch.write(format!("a/{name}.tif"), grey_tiff(32, 0));
    }
    scratch.run("recompress a/recoded.tif -o b --codec deflate", 0);
    scratch.add("b/broken.tif", "damaged/directory-loop.tif");
    scratch.write("b/deep/only-b.tif", grey_tiff(32, 0));
    scratch.write("b/notes.txt", "no TIFF");

    let changed = |at: usize| {
        let mut file = grey_tiff(32, 0);
        file[at] ^= 1;
        file
    };
    let (row_21, photometric) = (8 + 20 * 256, 8 + 32 * 256 + 2 + 4 * 12 + 8);
    scratch.write("b/pixel.tif", changed(row_21));
    scratch.write("b/tag.tif", changed(photometric));
    scratch
}

#[test]
fn every_difference_is_named() {
    insta::assert_snapshot!(with_pairs().transcript(&[
        "compare a b",
        "compare a/recoded.tif b/recoded.tif",
        "compare a/recoded.tif b",
        "compare a b/tag.tif",
        "compare a/tag.tif b/notes.txt",
    ]));
}

#[test]
fn json_lists_the_differences() {
    insta::assert_snapshot!(with_pairs().run("compare a/tag.tif b --json", 1).shapes());
}

#[test]
fn shards_cover_both_trees_once() {
    let scratch = with_pairs();
    let statuses = |flags: &str| {
        let output = scratch.command(&format!("compare a b --json {flags}")).output().unwrap();
        crate::scratch::Run::from(output).statuses()
    };
    let mut shared = [statuses("--shard 1/2"), statuses("--shard 2/2")].concat();
    shared.sort();
    assert_eq!(shared, statuses(""));
}

#[test]
fn planes_without_directories_are_never_taken_on_trust() {
    let scratch = Scratch::new();
    scratch.add("a.tif", "tiff/imagej-planes-without-directories.tif");
    let mut other = scratch.read("a.tif");
    scratch.write("copy.tif", &other);
    let in_a_later_plane = other.len() * 3 / 4;
    other[in_a_later_plane] ^= 1;
    scratch.write("b.tif", other);
    scratch.run("compare a.tif copy.tif", 0);
    assert!(scratch.run("compare a.tif b.tif", 1).stderr.contains("cannot be compared"));
}
