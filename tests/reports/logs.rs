//! Logs that are torn, old, foreign or of another platform.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use serde_json::{Value, json};

use crate::scratch::Scratch;

const FAILURE: &str = r#"{"path":"b","status":"failed","reason":"damaged","bytes_in":5}"#;
const RESUME: &str = "recompress in -o out --json --resume log";

/// Three scans, recompressed to `out`, and the text of that run's log.
fn finished() -> (Scratch, String) {
    let scratch = Scratch::with_scans(3);
    let log = scratch.run("recompress in -o out --json", 0).stdout;
    (scratch, log)
}

fn set_time(scratch: &Scratch, name: &str, since_epoch: Duration) {
    let file = File::options().write(true).open(scratch.path(name)).unwrap();
    file.set_modified(UNIX_EPOCH + since_epoch).unwrap();
}

/// A log of an earlier release, and files of zeros where it left files. They fail if opened.
fn as_left_by(fixture: &str) -> Scratch {
    let scratch = Scratch::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reports/fixtures");
    scratch.write("log", fs::read(folder.join(fixture)).unwrap());
    for line in scratch.text("log").lines() {
        let record: Value = serde_json::from_str(line).unwrap();
        let zeros = |field: &str| vec![0; record[field].as_u64().unwrap() as usize];
        let Some(path) = record["path"].as_str() else { continue };
        scratch.write(path, zeros("bytes_in"));
        record["output"].as_str().inspect(|output| scratch.write(output, zeros("bytes_out")));
        set_time(&scratch, path, Duration::new(1_741_064_767, 123_456_789));
    }
    scratch
}

#[test]
fn a_record_that_is_glued_to_a_line_torn_anywhere_still_counts() {
    let scratch = Scratch::new();
    let torn =
        r#"{"path":"å {\"path\":","status":"ok","notes":["x"],"codecs":{"lzw":1}}"#.as_bytes();
    let glued = |len| {
        let failure = FAILURE.replace("\"b\"", &format!("\"{len}\""));
        [&torn[..len], failure.as_bytes(), b"\n"].concat()
    };
    scratch.write("log", (1..=torn.len()).flat_map(glued).collect::<Vec<_>>());
    let summary = scratch.run("report log --json", 1).summary();
    assert_eq!((&summary["failed"], &summary["ok"]), (&json!(torn.len()), &json!(1)));
    assert_eq!(summary["warnings"].as_array().unwrap().len(), 7, "{summary}");
}

#[test]
fn a_log_that_starts_with_zeros_or_a_scrap_resumes() {
    let (scratch, log) = finished();
    for start in ["\0\0\0\0", "\0\0\0\n", "{\"pa", "{", "tes_in\":3}\n", "tes_in\":3}", "{\"pa\0\0"]
    {
        scratch.write("log", [start, &log].concat());
        let run = scratch.run(RESUME, 0);
        assert_eq!(run.summary()["resumed"], 3, "{start:?}");
        assert!(run.stderr.contains("line 1 is damaged"), "{}", run.stderr);
    }
    for whole_log in
        ["", "}\n", "\0\0,0}\n", "tes_in\":3}\n", "\0\0\0\0", "{\"pa", "{\"path\":\"in/bo\0\0"]
    {
        scratch.write("log", whole_log);
        assert_eq!(scratch.run(RESUME, 0).summary()["rewritten"], 3, "{whole_log:?}");
    }
}

#[test]
fn what_is_no_log_gets_an_error_that_says_so() {
    let scratch = Scratch::with_scans(1);
    scratch.write("text", "Dear reader\n");
    scratch.write("other", "{\"path\":\"a.tif\",\"size\":3}\n");
    scratch.write("zeros", [0; 100]);
    insta::assert_snapshot!(scratch.transcript(&[
        "report text",
        "report other --report r.html",
        "report zeros",
        "verify in --resume other",
        "verify in --resume in/box0/00.tif",
    ]));
    assert!(!scratch.path("r.html").exists());
}

#[test]
fn resume_does_a_file_again_whose_output_has_another_size() {
    let (scratch, log) = finished();
    scratch.write("log", log);
    let whole = scratch.contents("out");
    scratch.write("out/box1/01.tif", &scratch.read("out/box1/01.tif")[..100]);
    assert_eq!(scratch.run(RESUME, 0).statuses(), ["in/box1/01.tif rewritten"]);
    assert_eq!(scratch.contents("out"), whole);
}

#[test]
fn resume_extracts_again_where_a_stream_was_cut() {
    let scratch = Scratch::new();
    scratch.add("in/a.pdf", "pdf/image-grey.pdf");
    let command = "extract in -o out --json --resume log";
    scratch.write("log", "");
    scratch.write("log", scratch.run(command, 0).stdout);
    assert_eq!(scratch.run(command, 0).summary()["resumed"], 1);

    let whole = scratch.contents("out/a.pdf");
    scratch.write(Path::new("out/a.pdf").join(whole.keys().next().unwrap()), "cut");
    assert_eq!(scratch.run(command, 0).statuses(), ["in/a.pdf ok"]);
    assert_eq!(scratch.contents("out/a.pdf"), whole);
}

#[test]
fn a_log_resumes_with_the_other_slash_and_with_times_in_other_steps() {
    let scratch = Scratch::with_scans(1);
    set_time(&scratch, "in/box0/00.tif", Duration::new(1_000_000_000, 123_456_700));
    let run = scratch.run("recompress in -o out --json", 0);
    assert_eq!(run.files()[0]["output"], "out/box0/00.tif");

    let resumed = |log: String| {
        scratch.write("log", log);
        scratch.run(RESUME, 0).summary()["resumed"] == 1
    };
    assert!(resumed(run.stdout.replace('/', r"\\")));
    assert!(resumed(run.stdout.replace("\"in/", "\"./in//")));
    assert!(resumed(run.stdout.replace(".123456700", ".123456789")));
    assert!(!resumed(run.stdout.replace(".123456700", ".123456800")));
}

#[test]
fn a_name_that_is_not_unicode_survives_a_log() {
    #[cfg(unix)]
    let name = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(
        b"in/\xed\xa0\x80".into(),
    );
    #[cfg(windows)]
    let name = <std::ffi::OsString as std::os::windows::ffi::OsStringExt>::from_wide(&[
        105, 110, 92, 0xd800,
    ]);
    let scratch = Scratch::new();
    let log = json!({"path": "in/?", "path_hex": "696e2feda080", "status": "failed"});
    scratch.write_log("log", [log]);
    let logs = [scratch.path("log")];
    let report = lzwkit_jobs::Report::read(&logs, &mut |_| ()).unwrap();
    assert_eq!(report.records[0].path, Path::new(&name));
    assert_eq!(scratch.run("report log --json", 1).files()[0]["path_hex"], "696e2feda080");
}

#[test]
fn the_log_of_one_command_finishes_nothing_for_another() {
    let scratch = Scratch::with_scans(2);
    scratch.write("log", scratch.run("inspect in --json", 0).stdout);
    let run = scratch.run("verify in --json --resume log", 0);
    assert_eq!(run.summary()["ok"], 2);
    assert_eq!(
        run.summary()["warnings"],
        json!(["log: its records of inspect finish nothing for verify"])
    );
}

#[test]
fn logs_of_earlier_releases_resume_and_give_reports() {
    let mut transcripts = String::new();
    for (fixture, command, finished) in [
        ("e017f91-in-place.jsonl", "recompress in --in-place", 3),
        ("977c22c-recompress.jsonl", "recompress in -o out", 3),
        ("977c22c-survey.jsonl", "recompress in --dry-run --codec all", 3),
        ("977c22c-verify.jsonl", "verify in", 4),
    ] {
        let scratch = as_left_by(fixture);
        let run = scratch.run(&format!("{command} --json --resume log"), 1);
        assert_eq!(run.summary()["resumed"], finished, "{fixture}");

        let report = "report log --report r.html --report r.csv --report r.xml";
        transcripts += &format!("{fixture}\n{}", scratch.transcript(&[report]));
        assert!(scratch.text("r.html").contains("in/invalid-code.tif"));
        assert_eq!(scratch.text("r.csv").lines().count(), 6);
        assert_eq!(scratch.text("r.xml").matches("<event>").count(), 5);
    }
    insta::assert_snapshot!(transcripts);
}
