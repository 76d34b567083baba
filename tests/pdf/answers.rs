//! Every PDF of the corpus against the answers in its manifest.

use std::fs;

use super::{lines, sha256, with_documents};
use crate::scratch::corpus;

struct Answer {
    document: String,
    password: Option<String>,
    /// The hash of each stream; `None` if the document must fail.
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
        let decodes = quoted(entry, "\noutcome =")? == "decodes";
        Some(Answer {
            document,
            password: quoted(entry, "\npassword ="),
            hashes: decodes.then_some(hashes),
        })
    };
    let answers: Vec<_> = manifest.split("\n[").filter_map(answer).collect();
    assert!(answers.len() > fs::read_dir(corpus("pdf")).unwrap().count());
    answers
}

#[test]
fn every_pdf_has_its_stated_outcome() {
    for Answer { document, password, hashes } in answers() {
        let scratch = with_documents(&[&document]);
        if hashes.is_none() || password.is_some() {
            let run = scratch.run("extract in -o failed", 1);
            assert!(run.stderr.contains(if password.is_some() {
                "password needed"
            } else {
                ": object "
            }));
            scratch.run("to-flate in -o copy", 1);
            assert_eq!(scratch.contents("copy"), scratch.contents("in"), "{document}");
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

        let first = scratch.run(&format!("to-flate in --in-place --json {password}"), 0).summary();
        assert_eq!(first["streams"], hashes.len(), "{document}");
        let second = scratch.run(&format!("to-flate in --in-place --json {password}"), 0).summary();
        assert_eq!(second["kept"], 1, "{document}");
    }
}
