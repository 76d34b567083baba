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

/// Runs `recompress` on one file of the corpus. Returns its record, the original and the output.
fn recompress(name: &str, flags: &str) -> (Value, Vec<u8>, Vec<u8>) {
    let scratch = Scratch::new();
    scratch.add("in/file", &format!("tiff/{name}"));
    let file = scratch.run(&format!("recompress in -o out --json {flags}"), 0).files().remove(0);
    scratch.run("compare in out", 0);
    (file, scratch.read("in/file"), scratch.read("out/file"))
}

#[test]
fn files_whose_pixels_are_found_by_position_are_skipped_even_by_force() {
    for (name, reason) in [
        ("dicom-with-tiff-preamble.dcm", "DICOM readers find the pixels by their position"),
        ("detector-header-then-pixels.mccd", "its pixels start at offset 4096"),
        ("detector-padded-to-4096.tif", "its pixels start at offset 4096"),
    ] {
        for flags in ["", "--force --drop-unused", "--codec none"] {
            let (file, old, new) = recompress(name, flags);
            assert!(file["status"] == "skipped" && old == new, "{file}");
            assert!(file["reason"].as_str().unwrap().contains(reason), "{file}");
        }
    }
}

#[test]
fn an_offset_in_the_other_byte_order_still_leads_to_its_record() {
    let (file, old, new) = recompress("offset-in-the-other-byte-order.tif", "--force");
    let record = old.windows(11).position(|it| it == b"serial 0042").unwrap();
    assert!(old.windows(4).any(|word| word == (record as u32).to_le_bytes()));
    assert_eq!(file["status"], "rewritten");
    assert_eq!(old[record..][..29], new[record..][..29]);
}

#[test]
fn pages_whose_last_link_is_the_end_of_the_file_are_all_rewritten() {
    let (file, _, new) = recompress("last-link-is-end-of-file.tif", "--cross-check");
    assert!(file["notes"][0].as_str().unwrap().starts_with("page 3: set to 0 its link"), "{file}");
    let result = lzwkit_tiff::Tiff::open(&new).unwrap();
    assert_eq!(result.images().iter().map(|it| it.compression()).collect::<Vec<_>>(), [5; 3]);
}

#[test]
fn an_old_jpeg_page_at_the_end_moves_with_its_stream() {
    const STREAM: std::ops::Range<usize> = 90_128..93_639;
    const TO_STRIP: u32 = 623;
    let (_, old, new) = recompress("old-jpeg-page-at-the-end.tif", "");
    assert!(10 * new.len() <= 7 * old.len(), "{} bytes", new.len());
    let offset = new.windows(STREAM.len()).position(|it| *it == old[STREAM]).unwrap() as u32;
    for (tag, number) in [(513_u32, offset), (273, offset + TO_STRIP)] {
        let entry = [tag | 4 << 16, 1, number].map(u32::to_le_bytes).concat();
        assert!(new.windows(12).any(|it| it == entry), "tag {tag}");
    }
}

#[test]
fn an_uncompressed_file_with_private_data_at_the_end_does_not_grow() {
    let (file, old, new) = recompress("private-data-at-the-end-uncompressed.tif", "--codec none");
    assert!(new.len() <= old.len(), "{file}");
}

#[test]
fn a_saving_under_one_percent_is_not_worth_padding_and_the_reason_names_the_data() {
    let (file, old, new) = recompress("private-data-at-the-end.tif", "");
    assert!(file["status"] == "kept" && old == new, "{file}");
    assert!(file["reason"].as_str().unwrap().contains("tag 33628"), "{file}");
}

#[test]
fn rot_in_deflate_gets_no_fresh_checksum() {
    let scratch = Scratch::new();
    scratch.add("in/rot.tif", "damaged/deflate-rot-that-runs-over.tif");
    let before = scratch.contents("in");
    for command in ["verify in", "recompress in --in-place --force"] {
        let file = &scratch.run(&format!("{command} --json"), 1).files()[0];
        assert!(
            file["status"] == "failed" && file.to_string().contains("page 1, strip 1"),
            "{file}"
        );
    }
    assert!(scratch.contents("in") == before);
}

#[test]
fn a_stack_with_annotations_is_compressed_only_by_force_and_for_other_readers() {
    let name = "imagej-stack-with-annotations.tif";
    for flags in ["", "--force", "--readers imagej --force", "--readers libtiff"] {
        let (file, old, new) = recompress(name, flags);
        assert!(file["status"] == "kept" && old == new, "{flags}: {file}");
        assert!(file["reason"].as_str().unwrap().contains("overlay"), "{file}");
    }
    assert_eq!(recompress(name, "--readers libtiff --force").0["status"], "rewritten");
}
