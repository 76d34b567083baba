//! The report in PREMIS.

use quick_xml::escape::unescape;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::AWKWARD_NAMES;
use crate::scratch::Scratch;

/// The text of each element of this name.
fn texts(xml: &str, name: &str) -> Vec<String> {
    let start = format!("<{name}>");
    let text = |rest: &str| unescape(rest.split_once('<').unwrap().0).unwrap().into_owned();
    xml.split(&start).skip(1).map(text).collect()
}

/// Each object must describe the file that lies where its identifier says.
#[track_caller]
fn assert_objects_are_true(scratch: &Scratch, count: usize) {
    let xml = scratch.text("r.xml");
    let places = texts(&xml, "objectIdentifierValue");
    let files: Vec<_> = places.iter().map(|place| scratch.read(place)).collect();
    assert_eq!(files.len(), count, "{places:?}");
    let digests: Vec<_> = files.iter().map(|file| hex::encode(Sha256::digest(file))).collect();
    let sizes: Vec<_> = files.iter().map(|file| file.len().to_string()).collect();
    assert_eq!((texts(&xml, "messageDigest"), texts(&xml, "size")), (digests, sizes));
    assert!(texts(&xml, "linkingObjectIdentifierValue").iter().all(|it| places.contains(it)));
}

#[test]
fn objects_have_the_size_and_checksum_of_the_files_as_each_run_left_them() {
    let scratch = Scratch::mixed();
    scratch.write("in/empty.tif", "");
    scratch.add("in/a.pdf", "pdf/image-grey.pdf");
    let original = hex::encode(Sha256::digest(scratch.read("in/deep/good.dat")));
    for (command, status, objects) in [
        ("recompress in --dry-run", 1, 5),
        ("recompress in -o out", 1, 5),
        ("to-flate in --in-place", 0, 1),
        ("recompress in --in-place", 1, 5),
        ("verify in", 1, 6),
        ("restore in --in-place", 1, 5),
    ] {
        scratch.run(&format!("{command} --report r.xml"), status);
        assert_objects_are_true(&scratch, objects);
        assert!(objects == 1 || scratch.text("r.xml").contains(&original), "{command}");
    }
}

#[test]
fn a_file_has_one_object_and_an_event_for_each_run() {
    let scratch = Scratch::with_scans(1);
    scratch.write("first", scratch.run("recompress in -o out --json --checksums", 0).stdout);
    scratch.write("second", scratch.run("verify out --json", 0).stdout);
    scratch.run("report first first second --report r.xml", 0);
    assert_objects_are_true(&scratch, 1);
    let xml = scratch.text("r.xml");
    assert_eq!(texts(&xml, "eventType"), ["compression", "validation"]);
    assert_eq!(texts(&xml, "agentVersion"), [env!("CARGO_PKG_VERSION")]);
}

#[test]
fn only_work_that_was_done_is_a_success() {
    let scratch = Scratch::mixed();
    scratch.run("recompress in -o out --report r.xml", 1);
    let outcomes = texts(&scratch.text("r.xml"), "eventOutcome");
    assert_eq!(outcomes, ["fail", "success", "not performed", "not performed"]);
}

#[test]
fn names_stay_text() {
    let scratch = Scratch::with_awkward_log();
    scratch.write_log("more", [json!({"path": "bell\u{7}\u{ffff}", "status": "ok"})]);
    scratch.run("report log more --report r.xml", 1);
    let xml = scratch.text("r.xml");
    let names = texts(&xml, "originalName");
    assert!(AWKWARD_NAMES.iter().all(|name| names.iter().any(|it| it == name)), "{names:?}");
    assert!(!xml.contains(['\u{7}', '\u{ffff}', '\r']) && !xml.contains("<b>"));
}
