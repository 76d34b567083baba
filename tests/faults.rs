//! TIFFs that a careless rewrite spoils, and sloppy ones that it refuses, in every codec.
//!
//! The corpus's manifest has their pixels, which each result is verified against.

use serde_json::Value;

use crate::scratch::Scratch;

/// What has to become of a file.
#[derive(Clone, Copy)]
enum Right {
    /// It stays as it is, with this status and for this reason.
    LeftAlone(&'static str, &'static str),
    /// It is rewritten with these notes, and no others.
    Rewritten(&'static [&'static str]),
    /// It is rewritten, and has its old bytes from one offset to the other.
    Holds(usize, usize),
}
use Right::*;

const COUNTS: &str = "page 1: corrected byte counts that were wrong";

const FAULTS: [(&str, Right); 22] = [
    ("packbits-with-live-predictor", LeftAlone("kept", "predictor 2 with PackBits")),
    ("big-endian-complex-with-predictor", LeftAlone("kept", "for big-endian complex samples")),
    ("strips-beside-stale-tile-tags", LeftAlone("kept", "tags for strips and for tiles")),
    ("samples-wider-than-the-tags-say", LeftAlone("skipped", "more data than the tags describe")),
    ("private-offset-of-another-tags-value", Holds(24_008, 24_293)),
    ("private-value-with-offset-inside", Holds(30_008, 30_105)),
    ("directory-behind-two-private-pointers", Holds(8, 92)),
    ("directory-behind-two-private-pointers", Holds(4092, 4148)),
    ("directory-behind-pointer-in-exif", Holds(8, 92)),
    ("directory-behind-low-or-signed-tag", Holds(8, 92)),
    ("thumbnail-followed-by-private-block", Holds(29_128, 35_940)),
    ("trailer-after-thumbnail-directory", Holds(29_368, 36_868)),
    ("dead-first-directory", Holds(8, 608)),
    ("imagej-count-of-rgb-channels", Rewritten(&[])),
    ("one-plane-with-stale-imagej-count", Rewritten(&[])),
    ("stack-with-frame-counter", Rewritten(&[])),
    ("stale-exif-pointer-past-the-end", Rewritten(&["page 1, EXIF: set to 0 a stale pointer"])),
    ("stale-exif-pointer-to-own-directory", Rewritten(&[])),
    ("bottom-tiles-not-padded", Rewritten(&["oddities: missing-padding"])),
    ("uncompressed-strips-with-wrong-counts", Rewritten(&[COUNTS])),
    ("one-strip-too-many-listed", Rewritten(&["page 1: left out empty strips"])),
    ("byte-count-too-high-nothing-dropped", Rewritten(&[COUNTS])),
];

fn record<'a>(files: &'a [Value], name: &str) -> &'a Value {
    files.iter().find(|file| file["path"] == format!("in/{name}.tif")).unwrap()
}

fn with_faults() -> Scratch {
    let scratch = Scratch::new();
    for (name, _) in FAULTS {
        scratch.add(&format!("in/{name}.tif"), &format!("tiff/{name}.tif"));
    }
    scratch
}

#[test]
fn each_file_has_the_right_result() {
    let scratch = with_faults();
    for codec in ["lzw", "deflate", "none"] {
        let command =
            format!("recompress in -o {codec} --codec {codec} --force --cross-check --json");
        let files = scratch.run(&command, 0).files();
        for (name, right) in FAULTS {
            let file = record(&files, name);
            let [old, new] =
                ["in", codec].map(|folder| scratch.read(&format!("{folder}/{name}.tif")));
            let is_right = match right {
                LeftAlone(status, reason) => {
                    let is_told = file["reason"].as_str().unwrap().contains(reason);
                    file["status"] == status && is_told && old == new
                }
                Holds(start, end) => {
                    file["status"] == "rewritten" && old[start..end] == new[start..end]
                }
                Rewritten(expected) => {
                    let notes = file["notes"].as_array().unwrap().iter().flat_map(Value::as_str);
                    let notes: Vec<_> =
                        notes.filter(|note| !note.starts_with("cross-check")).collect();
                    file["status"] == "rewritten"
                        && notes.len() == expected.len()
                        && notes.iter().zip(expected).all(|(note, start)| note.starts_with(start))
                }
            };
            assert!(is_right, "in {codec}: {file}");
        }
        assert!(
            scratch.run(&format!("compare in {codec} --json"), 0).summary()["dropped_bytes"]
                .is_null()
        );
    }
}

#[test]
fn the_ordinary_files_shrink_by_a_third_unforced() {
    let files = with_faults().run("recompress in --dry-run --json", 0).files();
    for (name, right) in FAULTS {
        if matches!(right, Rewritten(_)) || name == "dead-first-directory" {
            let [old, new] =
                ["bytes_in", "bytes_out"].map(|key| record(&files, name)[key].as_u64().unwrap());
            assert!(3 * new < 2 * old, "{name}: {old} -> {new}");
        }
    }
}

#[test]
fn unused_data_is_forecast_dropped_and_counted_but_what_is_pointed_to_stays() {
    const TRAILER: u64 = 7500;
    let (scratch, name) = (with_faults(), "trailer-after-thumbnail-directory");
    let forecast = scratch.run("recompress in --dry-run --json", 0);
    let dropping = scratch.run("recompress in -o out --drop-unused --json", 0);
    let (kept, dropped) =
        (record(&forecast.files(), name).clone(), record(&dropping.files(), name).clone());
    let saving = kept["bytes_out"].as_u64().unwrap() - dropped["bytes_out"].as_u64().unwrap();
    assert_eq!([&kept["drop_unused_saves"], &forecast.summary()["drop_unused_saves"]], [saving; 2]);
    assert_eq!([&dropped["dropped_bytes"], &dropping.summary()["dropped_bytes"]], [TRAILER; 2]);

    let compared = scratch.run("compare in out --json", 0);
    assert_eq!(record(&compared.files(), name)["dropped_bytes"], TRAILER);
    assert_eq!(compared.summary()["dropped_bytes"], TRAILER);
    insta::assert_snapshot!(scratch.transcript(&[
        &format!("recompress in/{name}.tif --dry-run -v"),
        &format!("recompress in/{name}.tif -o out --drop-unused -v"),
        &format!("compare in/{name}.tif out"),
    ]));
}
