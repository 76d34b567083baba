//! `update-checksums`: a bag with a METS file in its payload.

use std::fs;
use std::path::Path;
use std::process::Command;

use sha2::{Digest, Sha256, Sha512};

use super::{UPDATE, codes, fill};
use crate::manifests::flip;
use crate::scratch::{Contents, Scratch, grey_tiff};

const SCANS: [&str; 2] = ["a.tif", "box/b c.tif"];
/// In the order in which they have to be updated.
const LISTS: [(&str, &str); 6] = [
    ("data/mets.xml", "before-lzwkit/data/mets.xml"),
    ("manifest-sha256.txt", "before-lzwkit.manifest-sha256.txt"),
    ("manifest-sha512.txt", "before-lzwkit.manifest-sha512.txt"),
    ("bag-info.txt", "bag-info.txt.before-lzwkit"),
    ("tagmanifest-sha256.txt", "before-lzwkit.tagmanifest-sha256.txt"),
    ("tagmanifest-sha512.txt", "before-lzwkit.tagmanifest-sha512.txt"),
];

fn mets(scratch: &Scratch, folder: &str) -> String {
    let file = |name: &str| {
        let start =
            fill("<file CHECKSUM=\"@\" SIZE=\"~\">", &scratch.read(&format!("{folder}/{name}")));
        format!("{start}<FLocat href=\"{}\"/></file>\n", name.replace(' ', "%20"))
    };
    format!("<mets>\n{}</mets>\n", SCANS.map(file).concat())
}

/// Writes all the lists of the bag `in` from scratch, for its scans as they are.
fn write_lists(scratch: &Scratch) {
    scratch.write("in/data/mets.xml", mets(scratch, "in/data"));
    let write = |kind: &str, names: &[&str]| {
        let lines = |digest: fn(Vec<u8>) -> String| -> String {
            let line = |name| format!("{}  {name}\n", digest(scratch.read(&format!("in/{name}"))));
            names.iter().map(line).collect()
        };
        scratch.write(format!("in/{kind}-sha256.txt"), lines(|it| hex::encode(Sha256::digest(it))));
        scratch.write(format!("in/{kind}-sha512.txt"), lines(|it| hex::encode(Sha512::digest(it))));
    };
    write("manifest", &["data/a.tif", "data/box/b c.tif", "data/mets.xml"]);
    let bytes: usize = scratch.contents("in/data").values().map(Vec::len).sum();
    scratch.write("in/bag-info.txt", format!("Source: Box 7\r\nPayload-Oxum: {bytes}.3\r\n"));
    scratch.write("in/bagit.txt", "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n");
    write(
        "tagmanifest",
        &["bagit.txt", "bag-info.txt", "manifest-sha256.txt", "manifest-sha512.txt"],
    );
}

fn bag() -> Scratch {
    let scratch = Scratch::new();
    for (seed, name) in (0..).zip(SCANS) {
        scratch.write(format!("in/data/{name}"), grey_tiff(64, seed));
    }
    write_lists(&scratch);
    scratch
}

fn copy_of(contents: &Contents) -> Scratch {
    let scratch = Scratch::new();
    contents.iter().for_each(|(name, bytes)| scratch.write(Path::new("in").join(name), bytes));
    scratch
}

#[track_caller]
fn assert_valid(scratch: &Scratch) {
    let updated = scratch.contents("in");
    let anew = copy_of(&updated);
    write_lists(&anew);
    assert!(anew.contents("in") == updated);
    assert_eq!(scratch.contents("in/data").len(), 3);
}

#[test]
fn a_bag_is_valid_after_each_step_and_its_old_self_at_the_end() {
    let scratch = bag();
    let before = scratch.contents("in");
    for flags in ["--shard 1/2", "", "--codec zstd --force"] {
        scratch.run(&format!("recompress in --in-place {flags}"), 0);
        scratch.run(UPDATE, 0);
        assert_valid(&scratch);
    }
    for (list, first) in LISTS {
        assert_eq!(scratch.read(&format!("in/{first}")), before[Path::new(list)], "{list}");
    }
    for (list, files) in [
        ("in", 7),
        ("in/before-lzwkit.manifest-sha512.txt", 3),
        ("in/before-lzwkit/data/mets.xml", 2),
    ] {
        let audit = scratch.run(&format!("restore --dry-run --json --against {list}"), 0);
        assert_eq!([&audit.summary()["ok"], &audit.summary()["files"]], [files, files], "{list}");
    }
    assert_eq!(scratch.run("restore in --in-place --json", 0).summary()["rewritten"], 2);
    scratch.run(UPDATE, 0);
    assert!(scratch.contents("in") == before);
    assert!(!scratch.path("in/before-lzwkit").exists());
}

/// Every step is atomic, so a kill leaves the bag as after some number of them.
#[test]
fn running_it_again_finishes_a_run_that_was_killed_after_any_step() {
    let scratch = bag();
    let original = scratch.contents("in");
    for command in ["recompress in", "recompress in --codec deflate --force", "restore in"] {
        scratch.run(&format!("{command} --in-place"), 0);
        let mut state = scratch.contents("in");
        let order = LISTS.map(|(list, _)| format!("in/{list} rewritten -"));
        assert_eq!(codes(&scratch, UPDATE, 0), order);
        let end = scratch.contents("in");
        let writes = LISTS.into_iter().flat_map(|(list, first)| [first, list]);
        let writes = writes.filter(|name| end.contains_key(Path::new(name)));
        for name in writes.chain(LISTS.map(|(_, first)| first)).map(Path::new) {
            match end.get(name) {
                Some(bytes) => state.insert(name.into(), bytes.clone()),
                None => state.remove(name),
            };
            let killed = copy_of(&state);
            fs::create_dir_all(killed.path("in/before-lzwkit/data")).unwrap();
            killed.run(UPDATE, 0);
            assert!(killed.contents("in") == end, "{command}: killed after {name:?}");

            let abandoned = copy_of(&state);
            abandoned.run("restore in --in-place", 0);
            abandoned.run(UPDATE, 0);
            assert!(abandoned.contents("in") == original, "{command}: undone after {name:?}");
        }
    }
}

#[test]
fn a_mets_file_that_rotted_keeps_its_entry() {
    for is_after_an_update in [false, true] {
        let scratch = bag();
        scratch.run("recompress in --in-place", 0);
        if is_after_an_update {
            scratch.run(UPDATE, 0);
            scratch.run("recompress in --in-place --codec zstd --force", 0);
        }
        let entry = || {
            String::from_utf8(scratch.read("in/manifest-sha256.txt"))
                .unwrap()
                .lines()
                .last()
                .unwrap()
                .to_owned()
        };
        let before = entry();
        flip(&scratch, "in/data/mets.xml", "<mets>".len());
        for _ in 0..2 {
            assert!(
                codes(&scratch, UPDATE, 1)
                    .contains(&"in/data/mets.xml failed checksum-mismatch".into())
            );
            assert_eq!(entry(), before);
        }
    }
}

#[test]
fn the_size_of_the_payload_does_not_hide_a_file_that_was_cut() {
    let scratch = bag();
    let info = scratch.read("in/bag-info.txt");
    scratch.run("recompress in/data/box --in-place", 0);
    scratch.write("in/data/a.tif", &grey_tiff(64, 0)[..999]);
    assert!(
        codes(&scratch, UPDATE, 1).contains(&"in/bag-info.txt failed checksum-mismatch".into())
    );
    assert_eq!(scratch.read("in/bag-info.txt"), info);
    scratch.write("in/data/a.tif", grey_tiff(64, 0));
    scratch.run(UPDATE, 0);
    assert_valid(&scratch);
}

#[test]
fn a_signed_tag_manifest_pins_every_list_of_its_bag() {
    let scratch = bag();
    scratch.write("in/tagmanifest-sha512.txt.asc", "a signature");
    scratch.run("recompress in --in-place", 0);
    let before = scratch.contents("in");
    assert_eq!(scratch.run(UPDATE, 0).summary()["skipped"], 4);
    assert!(scratch.contents("in") == before);
}

#[test]
#[ignore = "needs bagit.py: pip install bagit"]
fn bagit_py_agrees() {
    let scratch = Scratch::new();
    for (seed, name) in (0..).zip(SCANS) {
        scratch.write(format!("in/{name}"), grey_tiff(64, seed));
    }
    scratch.write("in/mets.xml", mets(&scratch, "in"));
    let bagit = |flags: &[&str]| {
        let mut python = Command::new("python3");
        python.args(["-m", "bagit", "--quiet"]).args(flags).arg(scratch.path("in"));
        python.output().unwrap().status.success()
    };
    assert!(bagit(&["--md5", "--sha1", "--sha512", "--sha3_256"]), "is bagit installed?");
    let before = scratch.contents("in");
    for command in ["recompress in", "recompress in --codec zstd --force", "restore in"] {
        scratch.run(&format!("{command} --in-place"), 0);
        assert!(!bagit(&["--validate"]), "{command}");
        scratch.run(UPDATE, 0);
        assert!(bagit(&["--validate"]), "{command}");
        assert_eq!(scratch.read("in/data/mets.xml"), mets(&scratch, "in/data").as_bytes());
    }
    assert!(scratch.contents("in") == before);
}
