//! Checksum lists: the audit, and what they mean for a rewrite.

mod by_digest;
mod in_doubt;

use std::fs;

use sha2::{Digest, Sha256};

use crate::scratch::{Scratch, grey_tiff};

const AUDIT: &str = "restore in --dry-run --against in/SHA256SUMS --json";

pub(crate) fn line(scratch: &Scratch, file: &str, name: &str) -> String {
    format!("{}  {name}\n", hex::encode(Sha256::digest(scratch.read(file))))
}

/// A folder `in` whose list has all its files.
pub(crate) fn listed() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/box/a.tif", grey_tiff(64, 0));
    scratch.write("in/box/b.tif", grey_tiff(64, 1));
    scratch.write("in/notes.txt", "abc");
    scratch.add("in/old.pdf", "pdf/ghostscript-text.pdf");
    let names = ["box/a.tif", "box/b.tif", "notes.txt", "old.pdf"];
    let lines = names.map(|name| line(&scratch, &format!("in/{name}"), name));
    scratch.write("in/SHA256SUMS", lines.concat());
    scratch
}

pub(crate) fn flip(scratch: &Scratch, name: &str, at: usize) {
    let mut bytes = scratch.read(name);
    bytes[at] ^= 1;
    scratch.write(name, bytes);
}

#[test]
fn listed_tiffs_are_made_reversible_pass_the_audit_and_come_back() {
    let scratch = listed();
    let before = scratch.contents("in");
    let run = scratch.run("recompress in --in-place --json -q", 0);
    assert_eq!(run.summary()["rewritten"], 2);
    assert_eq!(run.files()[0]["manifest"], "in/SHA256SUMS");
    assert!(run.stderr.contains("md5sum -c") && run.stderr.contains("--against in/SHA256SUMS"));
    assert_eq!(scratch.run(AUDIT, 0).summary()["ok"], 4);

    assert_eq!(
        scratch.run("recompress in --in-place --json --codec zstd --force", 0).summary()["rewritten"],
        2
    );
    let rewritten = scratch.contents("in");
    scratch.run(AUDIT, 0);
    assert_eq!(scratch.contents("in"), rewritten);
    scratch.run("restore in --in-place", 0);
    assert_eq!(scratch.contents("in"), before);
}

#[test]
fn a_file_that_already_fails_its_checksum_is_not_rewritten() {
    let scratch = listed();
    flip(&scratch, "in/box/a.tif", 100);
    let rotten = scratch.read("in/box/a.tif");
    let run = scratch.run("recompress in --in-place --json", 1);
    assert_eq!(run.statuses(), ["in/box/a.tif failed", "in/box/b.tif rewritten"]);
    assert!(run.stderr.contains("does not match line 1 of in/SHA256SUMS"), "{}", run.stderr);
    assert_eq!(scratch.read("in/box/a.tif"), rotten);

    let run = scratch.run("recompress in/box/a.tif --in-place --ignore-manifests --no-undo", 0);
    assert!(!run.stderr.contains("warning"));
    assert_eq!(scratch.run("restore in/box/a.tif --dry-run --json", 0).summary()["kept"], 1);
}

#[test]
fn manifests_are_found_above_beside_and_in_other_folders() {
    for (manifest, name, path) in [
        ("bag/manifest-sha256.txt", "data/box/a.tif", "bag/data/box"),
        ("bag/manifest-sha256.txt", "data/box/a.tif", "bag/data/box/a.tif"),
        ("bag/data/box/a.tif.sha256", "a.tif", "bag/data/box/a.tif"),
        ("bag/data/box/metadata/a.sha256", "../a.tif", "bag/data/box/a.tif"),
        ("bag/later/all.sha256", "../data/box/a.tif", "bag"),
        ("bag/data/list.sha256", "data/box/a.tif", "bag/data"),
    ] {
        let scratch = Scratch::new();
        scratch.write("bag/data/box/a.tif", grey_tiff(64, 0));
        scratch.write(manifest, line(&scratch, "bag/data/box/a.tif", name));
        scratch.run(&format!("recompress {path} --in-place --no-undo"), 0);
        let run = scratch.run(&format!("restore --dry-run --json --against {manifest}"), 0);
        assert_eq!([&run.summary()["ok"], &run.summary()["files"]], [1, 1], "{manifest}");
        assert_ne!(scratch.read("bag/data/box/a.tif"), grey_tiff(64, 0));
    }
}

#[test]
fn a_listed_pdf_is_skipped_in_place_only() {
    let scratch = listed();
    let before = scratch.contents("in");
    assert_eq!(scratch.run("to-flate in --in-place --json", 0).statuses(), ["in/old.pdf skipped"]);
    assert_eq!(scratch.run("to-flate in -o out --json", 0).summary()["rewritten"], 1);
    assert_eq!(scratch.contents("in"), before);
    let run = scratch.run("to-flate in --in-place --ignore-manifests --json", 0);
    assert_eq!(run.summary()["rewritten"], 1);
    scratch.run("to-flate in --in-place", 1);
}

#[test]
fn a_checksum_of_the_recompressed_file_is_not_broken_either() {
    let scratch = listed();
    scratch.run("recompress in --in-place", 0);
    scratch.write("in/later.sha256", line(&scratch, "in/box/a.tif", "box/a.tif"));
    scratch.run("restore --dry-run --against in/later.sha256", 0);
    for command in ["recompress in --in-place --codec zstd --force", "restore in --in-place"] {
        let statuses = scratch.run(&format!("{command} --json"), 0).statuses();
        assert_eq!(statuses, ["in/box/a.tif skipped", "in/box/b.tif rewritten"], "{command}");
    }
    scratch.run("restore in --in-place --force", 0);
    assert_eq!(scratch.read("in/box/a.tif"), grey_tiff(64, 0));
}

#[test]
fn the_audit_names_what_is_changed_missing_or_unlisted() {
    let scratch = listed();
    scratch.write("in/notes.txt", "abd");
    scratch.write("in/box/b.tif", grey_tiff(64, 2));
    scratch.run("recompress in/box --in-place --reversible --ignore-manifests", 0);
    fs::remove_file(scratch.path("in/old.pdf")).unwrap();
    scratch.write("in/new.tif", grey_tiff(8, 0));
    scratch.write("in/SHA256SUMS", [scratch.read("in/SHA256SUMS"), b"0f3a  cut".into()].concat());
    scratch.write("in/prose.txt", "No checksums here");
    insta::assert_snapshot!(scratch.transcript(&[
        "restore in --dry-run --against in/SHA256SUMS",
        "restore in --dry-run --against in/prose.txt",
        "restore in --dry-run --against gone.md5",
    ]));

    let shard = |k| scratch.command(&format!("{AUDIT} --shard {k}/2")).output().unwrap();
    let mut shared = [1, 2].map(|k| crate::scratch::Run::from(shard(k)).statuses()).concat();
    let mut whole = scratch.run(AUDIT, 1).statuses();
    shared.sort();
    whole.sort();
    assert_eq!(shared, whole);
}

#[test]
fn restoring_against_a_manifest_writes_only_what_matches() {
    let scratch = listed();
    flip(&scratch, "in/box/a.tif", 100);
    scratch.run("recompress in --in-place --reversible --ignore-manifests", 0);
    let run = scratch.run("restore in --in-place --against in/SHA256SUMS --json", 1);
    assert_eq!(run.statuses(), ["in/box/a.tif failed", "in/box/b.tif rewritten"]);
}

/// The digests of "abc" are those of RFC 1321, FIPS 180 and FIPS 202.
#[test]
fn each_hash_function_gives_its_standard_s_digest() {
    let scratch = Scratch::new();
    scratch.write("abc", "abc");
    for digest in [
        "900150983CD24FB0D6963F7D28E17F72",
        "a9993e364706816aba3e25717850c26c9cd0d89d",
        "23097d223405d8228642a477bda255b32aadbce4bda0b3f7e36c9da7",
        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
        "cb00753f45a35e8bb5a03d699ac65007272c32ab0eded1631a8b605a43ff5bed\
         8086072ba1e7cc2358baeca134c825a7",
        "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a\
         2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f",
        "3a985da74fe225b2045c172d6bd390bd855f086e3e9d525b46bfe24511431532",
    ] {
        for (digest, code) in [(digest.into(), 0), (digest.replacen('9', "8", 1), 1)] {
            scratch.write("list", format!("# SHA-3 too\r\n{digest} *abc\r\n"));
            scratch.run("restore --dry-run --against list", code);
        }
    }
}

#[test]
fn names_are_found_however_they_are_spelt() {
    for (on_disk, in_manifest) in [
        ("Z\u{fc}rich/cafe\u{301}.tif", "Zu\u{308}rich/caf\u{e9}.tif"),
        ("box/new.tif", ".\\box\\new.tif"),
        ("100%.tif", "100%25.tif"),
        ("100%25.tif", "100%25.tif"),
        ("a b.tif", "  a b.tif "),
    ] {
        let scratch = Scratch::new();
        let file = format!("in/{on_disk}");
        scratch.write(&file, grey_tiff(64, 0));
        let text = format!("\u{feff}{}", line(&scratch, &file, in_manifest).replace('\n', "\r\n"));
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        scratch.write("in/manifest-sha256.txt", utf16);
        assert!(
            scratch.run("recompress in --in-place", 0).stderr.contains("--against"),
            "{on_disk}"
        );
        let run = scratch.run("restore in --dry-run --json --against in/manifest-sha256.txt", 0);
        assert_eq!(run.statuses(), [format!("{file} ok")]);
    }
}

#[test]
fn a_checksum_that_cannot_be_checked_protects_its_file() {
    let scratch = Scratch::new();
    scratch.write("in/a.tif", grey_tiff(64, 0));
    scratch.write("in/B2SUMS", format!("{}  a.tif\nnot a line\n", "5".repeat(128)));
    let run = scratch.run("recompress in --in-place --json", 0);
    assert_eq!(run.statuses(), ["in/a.tif skipped"]);
    assert!(run.stderr.contains("line 2 is not a checksum"), "{}", run.stderr);
}
