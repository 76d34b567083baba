//! `inspect` and `verify`.

use super::with_documents;

const DOCUMENTS: [&str; 7] = [
    "pdf/ascii85-chain-null-parameters.pdf",
    "pdf/encrypted-rc4-128.pdf",
    "pdf/image-wrapped-jpeg.pdf",
    "pdf/inline-in-page.pdf",
    "pdf/mail-header-before-pdf.pdf",
    "pdf/no-end-code.pdf",
    "damaged/invalid-code.pdf",
];

#[test]
fn inspect_lists_the_lzw_streams() {
    let scratch = with_documents(&DOCUMENTS);
    let tables =
        scratch.transcript(&["inspect in -j1 --password lake", "inspect in/encrypted-rc4-128.pdf"]);
    insta::assert_snapshot!(tables + &scratch.run("inspect in/no-end-code.pdf --json", 0).shapes());
    scratch.run("inspect in/invalid-code.pdf --quick", 0);
}

#[test]
fn inspect_finds_no_lzw_after_to_flate() {
    let scratch = with_documents(&["pdf/inline-elsewhere.pdf"]);
    let count =
        || scratch.run("inspect in --json", 0).files()[0]["lzw_streams"].as_array().unwrap().len();
    assert_eq!(count(), 4);
    scratch.run("to-flate in --in-place", 0);
    assert_eq!(count(), 0);
    assert!(scratch.run("inspect in", 0).stdout.contains("no LZW streams"));
}

#[test]
fn verify_names_the_object_and_what_it_could_not_check() {
    insta::assert_snapshot!(with_documents(&DOCUMENTS).transcript(&["verify in -j1 -v"]));
}

#[test]
fn verify_finds_damage_in_flate() {
    let scratch = with_documents(&["damaged/flate-stream-is-damaged.pdf"]);
    let record = &scratch.run("verify in --json", 1).files()[0];
    let reason = record["reason"].as_str().unwrap();
    assert!(reason.starts_with("object ") && reason.contains("Deflate"), "{reason}");
    assert_eq!((&record["damaged"], &record["unchecked"]), (&1.into(), &serde_json::json!([])));
}
