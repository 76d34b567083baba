//! The TIFFs that re-create faults which users of other programs have reported.

use serde_json::Value;

use crate::scratch::Scratch;

/// The SHA-256 of the picture that most of the cases hold.
const PICTURE: &str = "03fe9b2c0ad66b90a3cb6468099e750a1ed186fb4fa523fdd7e46bf323ae4077";

/// Each with the oddity that is to be noted, and the SHA-256 of its pixels.
const READABLE: [(&str, Option<&str>, &str); 17] = [
    (
        "eoi-one-bit-narrow",
        Some("narrow-end-code"),
        "bbc862fddf70c23016610118677bd2a35629b5b907770a530f801c07669991b3",
    ),
    ("no-eoi", Some("no-end-code"), PICTURE),
    ("junk-after-eoi", Some("junk-after-end"), PICTURE),
    ("more-pixels-than-the-image", Some("surplus-data"), PICTURE),
    ("clear-twice-and-before-eoi", Some("repeated-clear"), PICTURE),
    ("no-leading-clear", Some("no-leading-clear"), PICTURE),
    ("old-style-low-bit-first", Some("old-style"), PICTURE),
    ("table-full-before-clear", Some("full-table"), PICTURE),
    ("fill-order-2", Some("fill-order-2"), PICTURE),
    ("no-byte-counts", Some("no-byte-counts"), PICTURE),
    ("rows-per-strip-max", None, PICTURE),
    ("stale-predictor-tag", Some("stale-predictor"), PICTURE),
    (
        "sparse-tile",
        Some("sparse-chunks"),
        "900121dc709804769ce91a36929ec4a3586d2e3d292e01e7a5013909dcd64219",
    ),
    (
        "predictor-16-bit-big-endian-tiles",
        None,
        "42dd886233de351b00a99334e983fcd78824030fea5bc5e1c2a8ac18ece43315",
    ),
    (
        "predictor-3-big-endian",
        None,
        "9f562852be52e87a986950bb0956a778673d226ab1a805465738a1a4c0814196",
    ),
    ("unknown-type-and-duplicate-tag", None, PICTURE),
    ("maker-note-with-file-offsets", None, PICTURE),
];

#[test]
fn odd_files_are_read_and_their_results_hold_the_same_pixels() {
    let scratch = Scratch::new();
    for (name, ..) in READABLE {
        scratch.add(&format!("in/{name}"), &format!("tiff/{name}.tif"));
    }
    let run = |arguments: &str| {
        let files = scratch.run(&format!("{arguments} --json"), 0).files();
        READABLE.map(|case| {
            let is_named = |file: &&Value| file["path"].as_str().unwrap().ends_with(case.0);
            (case, files.iter().find(is_named).unwrap().clone())
        })
    };
    for ((name, oddity, _), file) in run("verify in") {
        let noted = file["oddities"].as_array().unwrap();
        assert!(
            oddity.map_or(noted.is_empty(), |oddity| noted.contains(&oddity.into())),
            "{name}: {file}"
        );
    }
    for codec in ["lzw", "deflate", "zstd", "none"] {
        let rewrite =
            format!("recompress in -o out --force --cross-check --checksums --codec {codec}");
        for ((name, _, pixels), file) in run(&rewrite) {
            assert_eq!(file["status"], "rewritten", "{name} in {codec}");
            assert_eq!(file["sha256_pixels"], pixels, "{name}");
        }
        for ((name, _, pixels), file) in run("recompress out --dry-run --checksums") {
            assert_eq!(file["sha256_pixels"], pixels, "{name} in {codec}");
        }
    }
}

#[test]
fn files_that_are_damaged_or_would_lose_something_stay_as_they_are() {
    let scratch = Scratch::new();
    for name in ["imagej-planes-without-directories", "private-index-after-header", "photo-dng"] {
        scratch.add(&format!("private/{name}.tif"), &format!("tiff/{name}.tif"));
    }
    for name in [
        "strip-cut-short",
        "invalid-code",
        "absurd-dimensions",
        "directory-loop",
        "strip-past-the-end",
        "truncated-before-directory",
    ] {
        scratch.add(&format!("damaged/{name}.tif"), &format!("damaged/{name}.tif"));
    }
    let before = scratch.contents("");
    insta::assert_snapshot!(scratch.transcript(&[
        "recompress private --in-place --force",
        "recompress damaged --in-place --force",
    ]));
    assert!(scratch.contents("") == before);
}
