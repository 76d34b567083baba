//! Every PDF of the corpus against the answers in its manifest.

use std::fs;

use super::{lines, sha256, with_documents};
use crate::scratch::corpus;

/// A rewrite carries its damage over unread.
const DAMAGED_INSIDE_SOUND_LZW: &str = "damaged/sound-lzw-with-unknown-png-tag.pdf";
/// Only `verify` decodes what is not LZW.
const DAMAGED_WITHOUT_LZW: &str = "damaged/flate-stream-is-damaged.pdf";

struct Answer {
    document: String,
    password: Option<String>,
    outcome: String,
    /// The hash of each stream; `None` unless the document decodes.
    hashes: Option<Vec<String>>,
}

fn answers() -> Vec<Answer> {
    let manifest = fs::read_to_string(corpus("manifest.toml")).unwrap();
    let quoted =
        |text: &str, key: &str| Some(text.split_once(key)?.1.split('"').nth(1)?.to_owned());
    let answer = |entry: &str| {
        let document = quoted(entry, "").filter(|name| name.ends_with(".pdf"))?;
        let decoded = entry.split_once("\ndecoded = ").map_or("", |(_, decoded)| decoded);
        let hashes = decoded.split('{').filter_map(|item| quoted(item, "sha256 =")).collect();
        let outcome = quoted(entry, "\noutcome =")?;
        Some(Answer {
            document,
            password: quoted(entry, "\npassword ="),
            hashes: (outcome == "decodes").then_some(hashes),
            outcome,
        })
    };
    let answers: Vec<_> = manifest.split("\n[").filter_map(answer).collect();
    assert!(answers.len() > fs::read_dir(corpus("pdf")).unwrap().count());
    answers
}

#[test]
fn every_pdf_has_its_stated_outcome() {
    for Answer { document, password, outcome, hashes } in answers() {
        let scratch = with_documents(&[&document]);
        if outcome == "untouched" {
            assert_eq!(scratch.run("to-flate in -o copy --json", 0).summary()["skipped"], 1);
            assert_eq!(scratch.contents("copy"), scratch.contents("in"), "{document}");
        } else if document == DAMAGED_WITHOUT_LZW {
            scratch.run("verify in", 1);
        } else if outcome == "failed" || password.is_some() {
            let run = scratch.run("extract in -o failed", 1);
            assert!(run.stderr.contains(if password.is_some() {
                "password needed"
            } else {
                ": object "
            }));
            if document != DAMAGED_INSIDE_SOUND_LZW {
                scratch.run("to-flate in -o copy", 1);
                assert_eq!(scratch.contents("copy"), scratch.contents("in"), "{document}");
            }
        }
        let Some(hashes) = hashes else { continue };
        let password =
            password.map(|password| format!("--password {password}")).unwrap_or_default();

        scratch.run(&format!("extract in -o out --as bytes {password}"), 0);
        let hash = |line: &serde_json::Value| {
            sha256(&scratch.read(&format!("out/{}", line["output"].as_str().unwrap())))
        };
        assert_eq!(
            lines(&scratch, "out/manifest.jsonl").iter().map(hash).collect::<Vec<_>>(),
            hashes,
            "{document}"
        );

        let first = scratch.run(&format!("to-flate in --in-place --json {password}"), 0);
        let attached = first.stdout.matches("was converted too: it had 1 LZW stream").count();
        assert_eq!(first.summary()["streams"], hashes.len() + attached, "{document}");
        let second = scratch.run(&format!("to-flate in --in-place --json {password}"), 0).summary();
        assert_eq!([&second["rewritten"], &second["streams"]], [0, 0], "{document}");
    }
}
