//! What records, summaries and closing lines say about a run.

use serde_json::{Value, json};

use crate::scratch::{Scratch, grey_tiff};

#[test]
fn the_summary_tells_what_ran_and_when_but_no_password() {
    let scratch = Scratch::with_scans(4);
    let run = scratch.run("recompress in -o out --codec zip --shard 1/1 --json", 0);
    let summary = run.summary();
    assert_eq!(summary["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!([&summary["command"], &summary["shard"]], ["recompress", "1/1"]);
    assert_eq!([&summary["settings"]["codec"], &summary["settings"]["output"]], ["deflate", "out"]);

    let mut times = vec![summary["began"].clone(), summary["ended"].clone()];
    times.splice(1..1, run.files().iter().map(|file| file["time"].clone()));
    let times: Vec<_> = times.iter().map(|time| time.as_str().unwrap()).collect();
    assert!(times.len() == 6 && times.is_sorted(), "{times:?}");
    assert_eq!(times[0].replace(|c: char| c.is_ascii_digit(), "0"), "0000-00-00T00:00:00Z");

    for command in ["verify in", "inspect in", "to-flate in --dry-run", "extract in -o streams"] {
        let run = scratch.run(&format!("{command} --json --password hunter2"), 0);
        assert!(run.summary()["settings"].is_object() && !run.stdout.contains("hunter2"));
    }
}

#[test]
fn a_report_on_shards_has_the_totals_of_one_run() {
    let scratch = Scratch::mixed();
    scratch.write("in/deep.tif", crate::scratch::deep_colour_tiff(16));
    for flags in ["--dry-run --codec all", "--in-place --dry-run", "--in-place --dry-run --no-undo"]
    {
        let command = format!("recompress in {flags} --json");
        let shard =
            |k| scratch.command(&format!("{command} --shard {k}/2")).output().unwrap().stdout;
        scratch.write("log", [shard(1), shard(2)].concat());
        let report = scratch.run("report log --json", 1);
        assert_eq!(report.summary()["missing_shards"], json!([]));
        assert_eq!(report.totals(), scratch.run(&command, 1).totals(), "{flags}");
    }
}

#[test]
fn a_report_names_the_shards_that_are_missing_or_unfinished() {
    let scratch = Scratch::new();
    let run = |shard: &str, more: Value| {
        let mut summary = json!({"command": "recompress", "shard": shard});
        summary.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        json!({"summary": summary})
    };
    scratch.write_log("done", [run("2/8", json!({})), run("7/8", json!({}))]);
    scratch.write_log("stopped", [run("4/8", json!({"interrupted": true}))]);
    scratch.write_log("killed", [json!({"path": "a", "status": "kept"})]);
    scratch.write_log("resumed", [run("4/8", json!({}))]);
    scratch.write_log("half", [run("1/2", json!({}))]);
    scratch.write_log("dry", [run("6/8", json!({"dry_run": true}))]);

    let missing =
        |logs| scratch.run(&format!("report {logs} --json"), 0).summary()["missing_shards"].clone();
    assert_eq!(missing("done stopped killed"), json!([1, 3, 4, 5, 6, 8]));
    assert_eq!(missing("done stopped resumed half"), json!([6, 8]));
    assert!(missing("done dry").as_array().unwrap().contains(&json!(6)));
    let closing = scratch.run("report done stopped killed", 0).stderr;
    assert!(closing.ends_with("Shards missing or unfinished: 1,3-6,8 (of 8)\n"), "{closing}");
}

#[test]
fn closing_lines_give_the_reasons_most_bytes_first_and_tell_the_readers_apart() {
    let scratch = Scratch::new();
    let stays = |path, status, code, size| json!({"path": path, "status": status, "code": code, "bytes_in": size, "bytes_out": size});
    scratch.write_log(
        "log",
        [
            stays("a", "kept", "not-smaller", 100),
            stays("b", "kept", "not-smaller", 200),
            stays("c", "skipped", "read-only", 5000),
            stays("d", "kept", "of-a-later-release", 1),
            json!({
                "path": "e", "status": "rewritten", "bytes_in": 900, "bytes_out": 400,
                "readers_at_risk": ["imagej", "java"],
                "readers_refusing": ["java"], "readers_misreading": ["imagej"],
            }),
            json!({"summary": {}}),
        ],
    );
    insta::assert_snapshot!(scratch.transcript(&["report log"]));
}

#[test]
fn a_survey_of_one_shard_is_projected_onto_the_whole() {
    let scratch = Scratch::new();
    let forecast = |size, for_all, readers: &[&str]| json!({"bytes_out": size, "bytes_out_all_readers": for_all, "readers_at_risk": readers});
    let surveyed = json!({
        "path": "a", "status": "rewritten", "bytes_in": 10240, "bytes_out": 8192,
        "codecs": {"lzw": 8192, "zstd": 5120},
        "survey": {"lzw": forecast(8192, 9216, &["java"]), "zstd": forecast(5120, 10240, &["imagej"])},
    });
    let failed = json!({"path": "b", "status": "failed", "bytes_in": 10240, "bytes_out": 10240});
    let summary = json!({"summary": {"shard": "3/100", "dry_run": true}});
    scratch.write_log("log", [surveyed, failed, summary]);
    insta::assert_snapshot!(scratch.transcript(&["report log"]));

    scratch.write("in/a.tif", grey_tiff(8, 0));
    let estimates = |shard| {
        let run = scratch.run(&format!("recompress in --dry-run --codec all --shard {shard}"), 0);
        run.stdout.contains("An estimate for the whole, of about 2 files")
    };
    assert!(estimates("1/2") != estimates("2/2") && !estimates("1/1"));
}

#[test]
fn a_restore_is_not_said_to_have_grown() {
    let scratch = Scratch::with_scans(2);
    scratch.run("recompress in --in-place", 0);
    let closing = scratch.run("restore in --in-place", 0).stderr;
    assert!(closing.contains("Restored 2 originals: ") && !closing.contains("Grew"), "{closing}");
}

#[test]
fn a_real_run_supersedes_its_dry_run_and_files_that_were_only_read_save_nothing() {
    let scratch = Scratch::with_scans(2);
    let log = |command: &str| scratch.run(&format!("{command} --json"), 0).stdout;
    let real = ["recompress in --dry-run", "recompress in -o out"].map(log).concat();
    scratch.write("real", real);
    scratch.write("check", log("verify out"));
    let saved = |logs| {
        let summary = scratch.run(&format!("report {logs} --json"), 0).summary();
        assert_eq!(summary["dry_run"], false);
        summary["bytes_in"].as_u64().unwrap() - summary["bytes_out"].as_u64().unwrap()
    };
    assert_eq!(saved("real check"), saved("real"));
}
