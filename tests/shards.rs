//! `--shard`, `--resume` and `report`.

use std::fs;

use crate::scratch::{Scratch, grey_tiff};

#[test]
fn shards_share_a_folder_and_their_logs_merge_into_the_summary_of_one_run() {
    let scratch = Scratch::with_scans(20);
    scratch.add("in/damaged.tif", "damaged/invalid-code.tif");
    scratch.write("in/readme", "text");
    let whole = scratch.run("recompress in -o whole --json", 1);

    let start = |k| scratch.command(&format!("recompress in -o out --json --shard {k}/3")).spawn();
    let mut done = 0;
    for (k, child) in [1, 2, 3].map(|k| (k, start(k).unwrap())) {
        let log = child.wait_with_output().unwrap().stdout;
        done += log.iter().filter(|&&byte| byte == b'\n').count() - 1;
        scratch.write(format!("{k}.jsonl"), log);
    }
    assert_eq!(done, 21);
    assert_eq!(scratch.contents("out"), scratch.contents("whole"));

    let report = scratch.run("report 1.jsonl 2.jsonl 3.jsonl --json", 1);
    assert_eq!(report.totals(), whole.totals());
    assert_eq!(report.statuses(), ["in/damaged.tif failed"]);
    assert_eq!(scratch.run("report 1.jsonl 2.jsonl 3.jsonl", 1).stdout, "in/damaged.tif\n");
}

#[test]
fn resume_does_again_only_what_failed_changed_or_lost_its_output() {
    let scratch = Scratch::with_scans(4);
    scratch.add("in/damaged.tif", "damaged/invalid-code.tif");
    scratch.write("log", scratch.run("recompress in -o out --json", 1).stdout);
    scratch.write("in/box1/01.tif", grey_tiff(33, 0));
    fs::remove_file(scratch.path("out/box2/02.tif")).unwrap();

    let run = scratch.run("recompress in -o out --json --resume log", 1);
    assert_eq!(
        run.statuses(),
        ["in/box1/01.tif rewritten", "in/box2/02.tif rewritten", "in/damaged.tif failed"]
    );
    assert_eq!(run.summary()["resumed"], 2);
}

#[test]
fn resume_in_place_reads_a_log_that_was_cut_short_and_ignores_a_dry_run() {
    let scratch = Scratch::with_scans(3);
    scratch.write("dry", scratch.run("recompress in --dry-run --json", 0).stdout);
    let first = scratch.run("recompress in --in-place --json --resume dry", 0);
    assert_eq!(first.summary()["rewritten"], 3);

    let (cut, _) = first.stdout.split_once("box2").unwrap();
    scratch.write("log", cut);
    let second = scratch.run("recompress in --in-place --json --resume log", 0);
    assert_eq!(second.statuses(), ["in/box2/02.tif kept"]);
    assert!(second.stderr.contains("line 3 is damaged"));
}

#[test]
fn a_report_counts_each_file_once_with_its_last_outcome() {
    let scratch = Scratch::new();
    let first = r#"{"path":"a","status":"rewritten","bytes_in":9000000,"bytes_out":4000000}
{"path":"b","status":"failed","reason":"the disk is full","bytes_in":5000,"bytes_out":5000}
{"path":"c","status":"failed","reason":"page 1: damaged","bytes_in":700,"bytes_out":700}
{"path":"d","status":"skipped","reason":"it is read-only","bytes_in":800,"bytes_out":800}
"#;
    let second = r#"{"path":"a","status":"kept","bytes_in":4000000,"bytes_out":4000000}
{"path":"b","status":"rewritten","bytes_in":5000,"bytes_out":1000}
{"summary":{"files":2,"other_files":3,"links":1}}
"#;
    scratch.write("first", first);
    scratch.write("second", second);
    scratch.write("both", [first, second].concat());
    let utf16 = format!("\u{feff}{}", second.replace('\n', "\r\n"));
    scratch.write("utf16", utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let commands = ["report first", "report first second", "report both --json", "report utf16"];
    insta::assert_snapshot!(scratch.transcript(&commands));
}
