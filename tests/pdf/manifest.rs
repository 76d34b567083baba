use super::{lines, names, with_documents};

const DOCUMENTS: [&str; 4] = [
    "pdf/shared-by-pages.pdf",
    "pdf/wrong-length.pdf",
    "pdf/inline-image-inside-flate.pdf",
    "tiff/no-eoi.tif",
];

#[test]
fn fields() {
    let scratch = with_documents(&[&DOCUMENTS[..], &["damaged/invalid-code.pdf"]].concat());
    scratch.run("extract in -o out --as bytes", 1);
    insta::assert_snapshot!(String::from_utf8(scratch.read("out/manifest.jsonl")).unwrap());
}

#[test]
fn shards_share_a_folder_with_a_manifest_each() {
    let scratch = with_documents(&DOCUMENTS);
    scratch.run("extract in -o whole", 0);
    let mut shared = Vec::new();
    for shard in 1..=3 {
        scratch.run(&format!("extract in -o out --shard {shard}/3"), 0);
    }
    for shard in 1..=3 {
        shared.extend(lines(&scratch, &format!("out/manifest.{shard}-of-3.jsonl")));
    }
    shared.sort_by_key(|line| line["document"].to_string());
    assert_eq!(shared, lines(&scratch, "whole/manifest.jsonl"));
    assert_eq!(names(&scratch, "out").len(), names(&scratch, "whole").len() + 2);
}

#[test]
fn resuming_after_a_kill_loses_no_line_and_repeats_none() {
    let scratch = with_documents(&DOCUMENTS[..2]);
    scratch.write("log", scratch.run("extract in -o out --json", 0).stdout);
    let torn = [&scratch.read("out/manifest.jsonl")[..], br#"{"document":"half a li"#].concat();
    scratch.write("out/manifest.jsonl", torn);
    scratch.add("in/late.pdf", DOCUMENTS[2]);
    assert_eq!(scratch.run("extract in -o out --json --resume log", 0).summary()["resumed"], 2);

    scratch.run("extract in -o whole", 0);
    assert_eq!(scratch.contents("out"), scratch.contents("whole"));
    scratch.run("extract in -o out", 0);
    assert_eq!(scratch.contents("out"), scratch.contents("whole"));
}

#[test]
fn a_document_cannot_take_the_manifests_place() {
    let scratch = with_documents(&DOCUMENTS[1..2]);
    scratch.add("in/manifest.jsonl", DOCUMENTS[0]);
    assert_eq!(scratch.run("extract in -o out --json", 1).summary()["ok"], 1);
    assert_eq!(lines(&scratch, "out/manifest.jsonl").len(), 1);
}
