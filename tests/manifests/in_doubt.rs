//! What cannot be read protects, some files never change, and a warning comes in time.

use lzwkit_jobs::{Destination, Files, Job, Recompress, Record, Watcher};

use super::listed;
use crate::scratch::{Scratch, grey_tiff};

fn with_two_boxes() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/1/deep/a.tif", grey_tiff(64, 0));
    scratch.add("in/1/old.pdf", "pdf/ghostscript-text.pdf");
    scratch.write("in/2/b.tif", grey_tiff(64, 1));
    scratch
}

#[track_caller]
fn assert_only_box_1_is_covered(scratch: &Scratch, culprit: &str) {
    let run = scratch.run("recompress in/1/deep in/2 --in-place --no-undo --json", 0);
    let files = run.files();
    assert!(files[0]["undo_bytes"].is_u64() && files[1]["undo_bytes"].is_null(), "{files:?}");
    let warning = run.summary()["warnings"][0].to_string();
    assert!(warning.contains(culprit) && warning.contains("count as listed"), "{warning}");
    assert!(run.stderr.contains("count as listed"));
    let run = scratch.run("to-flate in/1/old.pdf --in-place --json", 0);
    assert_eq!(run.files()[0]["code"], "listed-no-way-back");
}

#[test]
fn a_list_that_cannot_be_read_covers_all_below_it() {
    let half_a_character: &[u8] = b"\xff\xfea\0b";
    for (list, bytes) in [
        ("in/1/hashes.txt", half_a_character),
        ("in/1/metadata/deep/hashes.txt", half_a_character),
        ("in/1/MD5SUMS", b"kAFQmDzST7DWlj99KOF/cg==  deep/a.tif\n"),
    ] {
        let scratch = with_two_boxes();
        scratch.write(list, bytes);
        assert_only_box_1_is_covered(&scratch, list.rsplit('/').next().unwrap());
    }
}

#[test]
fn a_list_too_large_to_be_searched_covers_all_below_it() {
    let scratch = with_two_boxes();
    scratch.write("in/1/inventory.csv", "id,name\n".repeat(1000));
    let list = std::fs::File::options().write(true).open(scratch.path("in/1/inventory.csv"));
    list.unwrap().set_len(257 << 20).unwrap();
    assert_only_box_1_is_covered(&scratch, "too large");
}

/// Links stand in for permissions, which do not bind root.
#[cfg(unix)]
#[test]
fn a_list_or_a_folder_that_cannot_be_opened_covers_all_below_it() {
    for (name, target) in [("all.md5", "on/another/disk"), ("metadata", "metadata")] {
        let scratch = with_two_boxes();
        std::os::unix::fs::symlink(target, scratch.path("in/1").join(name)).unwrap();
        assert_only_box_1_is_covered(&scratch, name);
    }
}

#[test]
fn a_file_in_an_ocfl_object_never_changes_in_place() {
    let scratch = Scratch::new();
    scratch.write("a.tif", grey_tiff(64, 0));
    scratch.run("recompress a.tif --reversible -o object/v1/content", 0);
    scratch.write("object/v1/content/b.tif", grey_tiff(64, 1));
    scratch.add("object/v1/content/c.pdf", "pdf/ghostscript-text.pdf");
    scratch.write("object/0=ocfl_object_1.1", "ocfl_object_1.1\n");
    let before = scratch.contents("object");
    for command in [
        "recompress object",
        "recompress object/v1/content/b.tif --ignore-manifests",
        "restore object/v1 --force",
        "to-flate object --ignore-manifests",
    ] {
        let run = scratch.run(&format!("{command} --in-place --json"), 0);
        assert_eq!(run.files()[0]["code"], "ocfl-object", "{command}");
    }
    assert_eq!(scratch.contents("object"), before);
    assert_eq!(scratch.run("restore object -o out --json", 0).summary()["rewritten"], 1);
}

#[test]
fn the_warning_comes_before_the_first_file_is_replaced() {
    struct Witness<'a>(&'a Scratch, Vec<[Vec<u8>; 2]>);
    impl<D> Watcher<D> for Witness<'_> {
        fn record(&mut self, _: Record<D>) {}
        fn warning(&mut self, _: &str) {
            self.1.push(["in/box/a.tif", "in/box/b.tif"].map(|name| self.0.read(name)));
        }
    }
    let scratch = listed();
    let mut witness = Witness(&scratch, Vec::new());
    let mut job = Recompress::default();
    job.destination = Destination::InPlace;
    assert_eq!(job.run(&Files::new([scratch.path("in")]), &mut witness).unwrap().rewritten, 2);
    assert!(witness.1 == [[grey_tiff(64, 0), grey_tiff(64, 1)]]);
}

#[test]
fn lzwkit_s_own_report_is_no_list() {
    let scratch = with_two_boxes();
    scratch.run("recompress in --in-place", 0);
    scratch.run("verify in --report premis.xml", 0);
    assert_eq!(scratch.run("restore in --in-place --json", 0).summary()["rewritten"], 2);
}
