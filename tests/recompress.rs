//! `recompress` into a folder, and as a dry run.

mod readers;

use std::path::Path;

use sha2::{Digest, Sha256};

use crate::scratch::{Scratch, corpus, grey_tiff};

fn with_corpus(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    for name in names {
        scratch.add(&format!("in/{name}.tif"), &format!("tiff/{name}.tif"));
    }
    scratch
}

#[test]
fn the_output_tree_is_complete_and_a_bad_file_stops_nothing() {
    let scratch = Scratch::mixed();
    let mut before = scratch.contents("in");
    let run = scratch.run("recompress in -o out --json", 1);
    assert_eq!(
        run.statuses(),
        [
            "in/damaged.tif failed",
            "in/deep/good.dat rewritten",
            "in/private.tif skipped",
            "in/tiny.tif kept"
        ]
    );
    insta::assert_snapshot!(run.shapes());
    assert_eq!(scratch.contents("in"), before);

    let mut after = scratch.contents("out");
    let total: usize = after.values().map(Vec::len).sum();
    assert_eq!(run.summary()["bytes_out"], total);
    assert_eq!(run.summary()["other_files"], 1);
    let good = Path::new("deep/good.dat");
    assert!(after.remove(good).unwrap().len() < before.remove(good).unwrap().len());
    before.remove(Path::new("text.txt"));
    assert_eq!(after, before);
}

#[test]
fn messages_name_the_file_the_place_and_the_cause() {
    insta::assert_snapshot!(Scratch::mixed().transcript(&[
        "recompress in/damaged.tif in/private.tif in/tiny.tif in/text.txt gone.tif -o out",
        "recompress in -o out -q",
        "recompress in/tiny.tif --dry-run -v",
    ]));
}

#[test]
fn a_file_named_outright_goes_to_its_name() {
    let scratch = Scratch::mixed();
    scratch.run("recompress in/deep/good.dat -o out", 0);
    assert!(scratch.contents("out").keys().eq([Path::new("good.dat")]));
}

#[test]
fn a_file_grows_only_when_forced_and_force_never_overrides_a_skip() {
    let scratch = with_corpus(&["one-pixel", "photo-lzw-predictor", "private-index-after-header"]);
    for flags in ["--force --predictor none", "--codec none"] {
        let run = scratch.run(&format!("recompress in -o out --json {flags}"), 0);
        let photo = &run.files()[1];
        assert_eq!(photo["status"], "rewritten");
        assert!(photo["bytes_out"].as_u64() > photo["bytes_in"].as_u64());
        assert_eq!(run.files()[2]["status"], "skipped");
    }
    let run = scratch.run("recompress in -o out --json --predictor none", 0);
    assert_eq!(run.summary()["kept"], 2);
    assert_eq!(scratch.contents("out"), scratch.contents("in"));
}

#[test]
fn the_whole_corpus_keeps_its_pixels_and_tags_in_every_codec() {
    let scratch = Scratch::new();
    for file in corpus("tiff").read_dir().unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        scratch.add(&format!("in/{name}"), &format!("tiff/{name}"));
    }
    for codec in ["lzw --cross-check", "deflate", "zstd", "none"] {
        let run = scratch.run(&format!("recompress in -o out --force --json --codec {codec}"), 0);
        assert!(run.summary()["rewritten"].as_u64() > Some(60), "{codec}");
        scratch.run("compare in out", 0);
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads_or_the_memory() {
    let scratch = with_corpus(&["photo-large", "dem-cog", "cells-pages-lzw", "scan-grey"]);
    scratch.write("in/tall.tif", grey_tiff(20_000, 0));
    for codec in ["lzw", "deflate", "zstd"] {
        scratch.run(&format!("recompress in -o one --force --codec {codec} -j 1"), 0);
        for flags in ["-j 2", "-j 7", "-j 16 --memory 8M"] {
            scratch.run(&format!("recompress in -o many --force --codec {codec} {flags}"), 0);
            assert!(scratch.contents("one") == scratch.contents("many"), "{codec} {flags}");
        }
    }
}

#[test]
fn a_dry_run_writes_nothing_and_reports_the_real_sizes() {
    let scratch = Scratch::mixed();
    let before = scratch.contents("");
    let survey = scratch.run("recompress in --dry-run --codec all --json", 1);
    insta::assert_snapshot!(survey.shapes());
    let dry = |codec| scratch.run(&format!("recompress in --dry-run --json --codec {codec}"), 1);
    let dry_runs = ["lzw", "deflate", "zstd", "none"].map(|codec| (codec, dry(codec)));
    assert_eq!(scratch.contents(""), before);

    for (codec, dry) in dry_runs {
        let real = scratch.run(&format!("recompress in -o out --json --codec {codec}"), 1);
        assert_eq!(dry.statuses(), real.statuses());
        assert_eq!(dry.summary()["bytes_out"], real.summary()["bytes_out"], "{codec}");
        assert_eq!(survey.summary()["codecs"][codec], real.summary()["bytes_out"], "{codec}");
    }
}

#[test]
fn checksums_are_those_of_the_files_and_of_the_pixels() {
    let scratch = Scratch::new();
    let original = grey_tiff(64, 0);
    scratch.write("a.tif", &original);
    let sha256 = |bytes: &[u8]| hex::encode(Sha256::digest(bytes));
    for (before, status) in [(Some(&original), "rewritten"), (None, "kept")] {
        let before = before.cloned().unwrap_or_else(|| scratch.read("a.tif"));
        let file = &scratch.run("recompress a.tif --in-place --json --checksums", 0).files()[0];
        assert_eq!(file["status"], status);
        assert_eq!(file["sha256_in"], sha256(&before));
        assert_eq!(file["sha256_out"], sha256(&scratch.read("a.tif")));
        assert_eq!(file["sha256_pixels"], sha256(&original[8..][..256 * 64]));
    }
}
