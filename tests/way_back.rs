//! In place is never final: the undo record as the default, `--no-undo`, and rehearsals.

use std::fs;

use serde_json::Value;

use crate::scratch::{Run, Scratch, grey_tiff};

/// A folder `in` with an original that an undo record can rebuild, and one that it cannot.
fn plain_and_deflate() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/plain.tif", grey_tiff(64, 0));
    scratch.add("in/zip.tif", "tiff/photo-deflate.tif");
    scratch
}

fn has_undo_record(file: &Value) -> bool {
    file.get("undo_bytes").is_some()
}

#[test]
fn a_plain_run_in_place_can_be_taken_back() {
    let scratch = Scratch::new();
    scratch.write("in/none.tif", grey_tiff(64, 0));
    scratch.add("in/lzw.tif", "tiff/photo-lzw.tif");
    scratch.add("in/packbits.tif", "tiff/map-rgb-packbits.tif");
    let originals = scratch.contents("in");
    let run = scratch.run("recompress in --in-place", 0);
    assert!(run.stderr.contains("3 files can be taken back with: lzwkit restore in --in-place"));
    assert!(scratch.contents("in").iter().all(|(name, now)| now.len() < originals[name].len()));
    scratch.run("restore in --in-place", 0);
    assert!(scratch.contents("in") == originals);
}

#[test]
fn what_cannot_be_taken_back_is_rewritten_and_said_so() {
    let scratch = plain_and_deflate();
    let run = scratch.run("recompress in --in-place --force --json", 0);
    let [plain, zip] = &run.files()[..] else { panic!("{}", run.stdout) };
    assert!(has_undo_record(plain) && plain.get("one_way").is_none(), "{plain}");
    assert!(!has_undo_record(zip) && zip["one_way"] == true, "{zip}");
    assert!(zip["note_codes"].as_array().unwrap().contains(&"one-way".into()), "{zip}");
    assert!(run.summary()["one_way"] == 1 && run.summary()["restorable"] == 1);
    assert!(run.stderr.contains("1 file cannot be taken back"), "{}", run.stderr);

    let run = scratch.run("restore in --in-place", 0);
    assert!(run.stderr.contains("1 file had no undo record"), "{}", run.stderr);
}

#[test]
fn only_a_run_that_loses_the_original_adds_an_undo_record_unasked() {
    for (flags, has_one, is_one_way) in [
        ("--in-place", true, false),
        ("--in-place --backup old", false, false),
        ("--in-place --backup old --reversible", true, false),
        ("--in-place --no-undo", false, true),
        ("--in-place --drop-unused", false, true),
        ("-o out", false, false),
        ("-o out --reversible", true, false),
    ] {
        let run = Scratch::with_scans(1).run(&format!("recompress in {flags} --json"), 0);
        let file = &run.files()[0];
        let found = (has_undo_record(file), file["one_way"] == true);
        assert_eq!(found, (has_one, is_one_way), "{flags}");
    }
}

#[test]
fn no_undo_removes_an_undo_record_sound_or_not() {
    for is_damaged in [false, true] {
        let scratch = plain_and_deflate();
        scratch.run("recompress in/plain.tif -o bare", 0);
        scratch.run("recompress in/plain.tif --in-place", 0);
        let mut result = scratch.read("in/plain.tif");
        let inside_the_record = result.len() - 40;
        result[inside_the_record] ^= u8::from(is_damaged);
        scratch.write("in/plain.tif", result);
        scratch.run("recompress in/plain.tif --in-place --no-undo --min-saving 90", 0);
        assert!(scratch.read("in/plain.tif") == scratch.read("bare/plain.tif"), "{is_damaged}");
    }
    Scratch::with_scans(1).run("recompress in --in-place --no-undo --reversible", 2);
}

/// All that a run says of its files, but for where and when it left them.
fn forecast(run: &Run) -> Vec<Value> {
    let without_place = |mut file: Value| {
        let fields = file.as_object_mut().unwrap();
        fields.retain(|name, _| !["output", "stamp", "time", "dry_run"].contains(&name.as_str()));
        file
    };
    run.files().into_iter().map(without_place).collect()
}

#[track_caller]
fn assert_rehearsed(scratch: &Scratch, command: &str, code: i32) -> Run {
    let before = scratch.contents("");
    let rehearsal = scratch.run(&format!("{command} --dry-run --json"), code);
    assert!(scratch.contents("") == before && !scratch.path("old").exists(), "{command}");
    let real = scratch.run(&format!("{command} --json"), code);
    assert_eq!(forecast(&rehearsal), forecast(&real), "{command}");
    for total in ["rewritten", "bytes_out", "one_way", "restorable", "warnings"] {
        assert_eq!(rehearsal.summary()[total], real.summary()[total], "{command}: {total}");
    }
    assert!(rehearsal.summary()["dry_run"] == true && real.summary()["dry_run"] == false);
    real
}

#[test]
fn a_rehearsal_forecasts_each_status_size_and_warning() {
    for flags in ["", "--force", "--no-undo", "--codec none", "--backup old"] {
        let scratch = Scratch::mixed();
        scratch.add("in/zip.tif", "tiff/photo-deflate.tif");
        scratch.write("in/locked.tif", grey_tiff(32, 1));
        let mut permissions = fs::metadata(scratch.path("in/locked.tif")).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(scratch.path("in/locked.tif"), permissions).unwrap();
        scratch.write("in/listed.tif", grey_tiff(32, 2));
        let digest = <sha2::Sha256 as sha2::Digest>::digest(grey_tiff(32, 2));
        scratch.write("in/SHA256SUMS", format!("{}  listed.tif\n", hex::encode(digest)));
        let real = assert_rehearsed(&scratch, &format!("recompress in --in-place {flags}"), 1);
        assert!(real.statuses().contains(&"in/locked.tif skipped".into()));
    }
}

#[test]
fn restore_and_to_flate_can_be_rehearsed_too() {
    let scratch = Scratch::with_scans(2);
    scratch.add("in/old.pdf", "pdf/image-grey.pdf");
    scratch.run("recompress in --in-place", 0);
    scratch.write(
        "in/box1/01.tif",
        [scratch.read("in/box1/01.tif"), b"added later, by hand".into()].concat(),
    );
    let real = assert_rehearsed(&scratch, "restore in --in-place", 0);
    assert_eq!(real.statuses(), ["in/box0/00.tif rewritten", "in/box1/01.tif skipped"]);
    let real = assert_rehearsed(&scratch, "to-flate in --in-place", 0);
    assert_eq!(real.statuses(), ["in/old.pdf rewritten"]);
}

#[test]
fn the_log_of_a_rehearsal_finishes_nothing() {
    let scratch = Scratch::with_scans(2);
    scratch.write("log", scratch.run("recompress in --in-place --dry-run --json", 0).stdout);
    let real = scratch.run("recompress in --in-place --resume log --json", 0);
    assert_eq!(real.summary()["rewritten"], 2);
}

#[test]
fn restore_never_copies_a_result_over_the_only_original() {
    let scratch = Scratch::with_scans(1);
    let originals = scratch.contents("in");
    scratch.run("recompress in -o smaller", 0);
    let run = scratch.run("restore smaller -o in --json", 0);
    assert_eq!(run.statuses(), ["smaller/box0/00.tif skipped"]);
    assert!(scratch.contents("in") == originals);
}

#[test]
fn a_saving_below_the_floor_keeps_the_file() {
    let scratch = Scratch::new();
    scratch.add("in/photo.tif", "tiff/photo-lzw.tif");
    let file = |flags| {
        scratch.run(&format!("recompress in --dry-run --json {flags}"), 0).files().remove(0)
    };
    let plain = file(String::new());
    let saving =
        100.0 - 100.0 * plain["bytes_out"].as_f64().unwrap() / plain["bytes_in"].as_f64().unwrap();
    assert_eq!(file(format!("--min-saving {}%", saving - 0.01))["status"], "rewritten");
    let kept = file(format!("--min-saving {}", saving + 0.01));
    assert!(kept["status"] == "kept" && kept["code"] == "small-saving", "{kept}");
    assert_eq!(file("--min-saving 99 --force".into())["status"], "rewritten");
    scratch.run("recompress in --dry-run --min-saving 101", 2);
}
