//! `--readers`, and what is told of the risk that remains.

use lzwkit_jobs::Choice;
use lzwkit_jobs::recompress::{Reader, ReaderGroup};
use serde_json::json;

use crate::scratch::{Scratch, deep_colour_tiff, grey_tiff};

/// Any compression spoils the first for ImageJ, and predictor 2 the second for it and the JDK.
fn scans() -> Scratch {
    let scratch = Scratch::new();
    scratch.add("in/bilevel.tif", "tiff/scan-bilevel.tif");
    scratch.write("in/deep.tif", deep_colour_tiff(32));
    scratch.write("in/grey.tif", grey_tiff(64, 0));
    scratch
}

#[test]
fn records_and_summaries_name_the_readers_at_risk() {
    let scratch = scans();
    for destination in ["--dry-run", "--dry-run --codec all", "-o out", "--in-place"] {
        let run = scratch.run(&format!("recompress in --json {destination}"), 0);
        let at_risk: Vec<_> = run.files().iter().map(|it| it["readers_at_risk"].clone()).collect();
        assert_eq!(at_risk, [json!(["imagej"]), json!(["imagej", "java"]), json!([])]);
        assert_eq!(run.summary()["readers_at_risk"], json!({"imagej": 2, "java": 1}));
        scratch.write("log", run.stdout);
    }
    let report = scratch.run("report log --json", 0);
    assert_eq!(report.summary()["readers_at_risk"], json!({"imagej": 2, "java": 1}));
    assert!(report.stderr.contains("--readers imagej,java"), "{}", report.stderr);

    let again = scratch.run("recompress in --json --in-place --force", 0);
    assert!(
        again.files().iter().all(|it| it["status"] == "kept" && it["readers_at_risk"] == json!([]))
    );
}

#[test]
fn the_flag_that_the_summary_names_avoids_the_risk() {
    let scratch = scans();
    let warning = scratch.run("recompress in --dry-run", 0).stderr;
    let flag = warning.split_once("--readers ").unwrap().1.split(' ').next().unwrap();
    let run = scratch.run(&format!("recompress in -o out --json --force --readers {flag}"), 0);
    assert_eq!(
        run.statuses(),
        ["in/bilevel.tif kept", "in/deep.tif rewritten", "in/grey.tif rewritten"]
    );
    assert!(run.files()[0]["reason"].as_str().unwrap().contains("imagej"));
    assert_eq!(scratch.read("out/bilevel.tif"), scratch.read("in/bilevel.tif"));
    assert!(!run.stderr.contains("at risk"), "{}", run.stderr);
    let results = scratch.run("inspect out --json", 0).files();
    assert!(results.iter().all(|file| file["readers_at_risk"] == json!([])));
}

#[test]
fn a_survey_counts_a_file_that_a_reader_keeps_at_its_own_size() {
    let scratch = scans();
    let survey = scratch.run("recompress in --dry-run --codec all --json --readers imagej", 0);
    for codec in ["lzw", "deflate", "zstd"] {
        let run = scratch
            .run(&format!("recompress in --dry-run --codec {codec} --json --readers imagej"), 0);
        assert_eq!(survey.summary()["codecs"][codec], run.summary()["bytes_out"], "{codec}");
    }
    assert_eq!(survey.summary()["codecs"]["zstd"], survey.summary()["bytes_in"]);
}

#[test]
fn messages_name_the_reader_the_fault_and_the_way_out() {
    let scratch = scans();
    scratch.add("floats.tif", "tiff/predictor-3-big-endian.tif");
    scratch.add("bands.tif", "tiff/cells-five-channels.tif");
    insta::assert_snapshot!(scratch.transcript(&[
        "recompress in --dry-run -q --readers photoshop",
        "recompress in/bilevel.tif --dry-run -v --readers Fiji,GDAL",
        "recompress floats.tif --dry-run -v --predictor keep --readers all",
        "inspect floats.tif",
    ]));
    let warning = scratch.run("recompress in --dry-run --readers jhove", 0).stderr;
    assert!(warning.contains("Readers at risk: imagej (2 files), java (1 file)\n"), "{warning}");
    assert!(warning.contains("--readers jhove,imagej,java avoids that"), "{warning}");
    let notes = &scratch.run("recompress bands.tif --dry-run --json", 0).files()[0]["notes"];
    assert!(notes[0].as_str().unwrap().starts_with("a predictor would save about"), "{notes}");
}

#[test]
fn every_reader_can_be_named() {
    for &reader in Reader::ALL {
        assert_eq!(ReaderGroup::from_name(reader.name()).unwrap(), [reader]);
    }
}
