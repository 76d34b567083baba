//! Every kind of source comes back, through lzwkit and through the script, after any rewrites.

use std::fs;

use sha2::{Digest, Sha256};

use super::{original, python, says, with_reversible_scan};
use crate::scratch::{Scratch, corpus, grey_tiff};

/// Takes the files in `in` through each codec, and restores them from every stage. Returns the
/// names of those that got a record.
fn assert_all_come_back(scratch: &Scratch) -> Vec<String> {
    let originals = scratch.contents("in");
    let first = scratch.run("recompress in -o lzw --reversible --force --json", 0).files();
    let reversible = first.iter().filter(|file| file["undo_bytes"].is_u64());
    let names: Vec<String> =
        reversible.map(|file| file["path"].as_str().unwrap()["in/".len()..].into()).collect();

    scratch.run("recompress lzw -o zstd --codec zstd --force --reversible", 0);
    scratch.run("recompress zstd -o none --codec none", 0);
    scratch.run("recompress none -o deflate --codec deflate --force --keep-layout", 0);
    for codec in ["lzw", "zstd"] {
        scratch.run(&format!("restore {codec} -o from-{codec}"), 0);
        assert!(scratch.contents(&format!("from-{codec}")) == originals, "{codec}");
    }
    // Without the flag, files that have no record are rewritten for good.
    for codec in ["none", "deflate"] {
        scratch.run(&format!("restore {codec} -o from-{codec}"), 0);
    }
    for (name, codec) in names.iter().zip(["none", "deflate"].into_iter().cycle()) {
        let original = scratch.read(&format!("in/{name}"));
        assert!(scratch.read(&format!("from-none/{name}")) == original, "{name}");
        assert!(scratch.read(&format!("from-deflate/{name}")) == original, "{name}");
        for codec in ["lzw", codec] {
            assert!(by_script(scratch, &format!("{codec}/{name}")) == original, "{codec}/{name}");
        }
    }
    names
}

fn by_script(scratch: &Scratch, path: &str) -> Vec<u8> {
    let target = path.replace('/', "-");
    let run = python(scratch, "scripts/restore.py", &[path, &target]);
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    scratch.read(&target)
}

fn copy_folder(scratch: &Scratch, folder: &str) {
    for entry in fs::read_dir(corpus(folder)).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        scratch.add(&format!("in/{name}"), &format!("{folder}/{name}"));
    }
}

#[test]
fn every_file_of_the_corpus_comes_back() {
    let scratch = Scratch::new();
    copy_folder(&scratch, "tiff");
    let names = assert_all_come_back(&scratch);
    scratch.run("compare in lzw", 0);

    // The flag may cost only those files that have nothing but Deflate and ZSTD to recode.
    for file in scratch.run("recompress in --dry-run --force --json", 0).files() {
        let path = file["path"].as_str().unwrap();
        if file["status"] == "rewritten" && !names.iter().any(|name| path[3..] == *name) {
            let images = &scratch.run(&format!("inspect {path} --json"), 0).files()[0]["images"];
            let codecs = images.as_array().unwrap().iter().map(|image| &image["codec"]);
            assert!(codecs.into_iter().all(|it| it == "Deflate" || it == "ZSTD"), "{path}");
        }
    }
}

#[test]
fn sloppy_streams_come_back() {
    let scratch = Scratch::new();
    assert_eq!(python(&scratch, "tests/undo/sloppy.py", &["in", "40"]).code, Some(0));
    assert_eq!(assert_all_come_back(&scratch).len(), 40);
}

#[test]
fn the_undo_records_of_released_versions_still_restore() {
    assert_released_restore("v1", |_| true);
    assert_released_restore("v2", |name| !name.contains("webp"));
}

#[test]
#[ignore = "needs Pillow"]
fn the_script_restores_from_webp() {
    assert_released_restore("v2", |name| name.contains("webp"));
}

fn assert_released_restore(version: &str, is_for_script: fn(&str) -> bool) {
    let scratch = Scratch::new();
    copy_folder(&scratch, &format!("undo/{version}"));
    let list = fs::read_to_string(corpus(&format!("undo/{version}.txt"))).unwrap();
    let summary = scratch.run("restore in -o out --json", 0).summary();
    assert_eq!([&summary["rewritten"], &summary["files"]], [list.lines().count(); 2]);
    for (sha256, name) in list.lines().map(|line| line.split_once("  ").unwrap()) {
        let restored = scratch.read(&format!("out/{name}"));
        assert_eq!(hex::encode(Sha256::digest(&restored)), sha256, "{name}");
        assert!(
            !is_for_script(name) || by_script(&scratch, &format!("in/{name}")) == restored,
            "{name}"
        );
    }
}

#[test]
fn a_strip_too_large_to_hold_comes_back() {
    let scratch = Scratch::new();
    scratch.write("plain/huge.tif", grey_tiff(33_000, 0));
    scratch.run("recompress plain -o lzw --keep-layout", 0);
    for (source, flags) in [("plain", "--keep-layout"), ("lzw", ""), ("lzw", "--keep-layout")] {
        scratch.run(&format!("recompress {source} -o out --reversible --force {flags}"), 0);
        let run = scratch.run("restore out --in-place --json", 0);
        assert_eq!(run.statuses(), ["out/huge.tif rewritten"]);
        assert!(scratch.contents("out") == scratch.contents(source), "{source} {flags}");
    }
}

#[test]
fn the_record_counts_in_the_size_and_a_dry_run_gets_that_right() {
    let scratch = Scratch::new();
    scratch.write("in/a.tif", original());
    let mut small = grey_tiff(1, 0);
    small[8..120].iter_mut().zip(0u8..).for_each(|(pixel, at)| *pixel = at.wrapping_mul(at));
    scratch.write("in/b.tif", small);
    scratch.add("in/c.tif", "tiff/photo-deflate.tif");
    scratch.add("in/d.tif", "tiff/pages-in-every-codec.tif");
    let plain = scratch.run("recompress in --dry-run --json", 0).files();
    let forecast = scratch.run("recompress in --dry-run --reversible --json", 0).files();
    let survey = scratch.run("recompress in --dry-run --codec all --reversible --json", 0).files();
    let files = scratch.run("recompress in -o out --reversible --json", 0).files();
    for (index, file) in files.iter().enumerate() {
        let size = scratch.read(file["output"].as_str().unwrap()).len();
        assert_eq!([&forecast[index]["bytes_out"], &survey[index]["codecs"]["lzw"]], [size; 2]);
    }
    let [with, without, record] =
        [&files[0]["bytes_out"], &plain[0]["bytes_out"], &files[0]["undo_bytes"]]
            .map(|number| number.as_u64().unwrap());
    assert!(with == without + record && record < 200, "{}", files[0]);
    assert_eq!([&plain[1]["status"], &files[1]["status"]], ["rewritten", "kept"]);
    assert!(says(&files[1]["reason"], "with an undo record of"), "{}", files[1]);
    assert!(says(&files[2]["reason"], "rebuilt bit for bit"), "{}", files[2]);
    assert!(
        says(&files[3]["notes"], "carried over page 3 and 1 more byte for byte"),
        "{}",
        files[3]
    );
}

#[test]
fn a_second_run_changes_nothing() {
    let scratch = with_reversible_scan("");
    for flags in ["", "--reversible", "--force", "--force --reversible"] {
        let run = scratch.run(&format!("recompress in --in-place --json {flags}"), 0);
        assert_eq!(run.statuses(), ["in/scan.tif kept"], "{flags}");
    }
}

#[test]
fn a_tree_of_originals_is_complete() {
    let scratch = Scratch::mixed();
    scratch.write("in/map.tif", grey_tiff(40, 1));
    scratch.write("in/map.tif.ovr", grey_tiff(20, 1));
    scratch.write("in/map.tfw", "a world file");
    let originals = scratch.contents("in");
    scratch.run("recompress in --in-place --reversible", 1);
    let rewritten = scratch.contents("in");

    let commands = ["restore in --dry-run", "restore in -o out --copy-all -v"];
    insta::assert_snapshot!(scratch.transcript(&commands));
    assert!(scratch.contents("in") == rewritten && scratch.contents("out") == originals);
    scratch.run("restore in --in-place --backup old", 0);
    assert!(scratch.contents("in") == originals);
    assert_eq!(scratch.contents("old").len(), 3);
}
