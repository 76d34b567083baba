//! The commands on PDFs.

mod answers;
mod bounds;
mod extract;
mod faults;
mod looking;
mod manifest;
mod other_formats;
mod to_flate;

use serde_json::Value;

use crate::scratch::Scratch;

/// A folder `in` with these documents of the corpus, under their own names.
fn with_documents(documents: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    for document in documents {
        scratch.add(&format!("in/{}", document.rsplit('/').next().unwrap()), document);
    }
    scratch
}

fn lines(scratch: &Scratch, manifest: &str) -> Vec<Value> {
    let text = String::from_utf8(scratch.read(manifest)).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The files below a folder.
fn names(scratch: &Scratch, folder: &str) -> Vec<String> {
    scratch.contents(folder).keys().map(|path| path.to_str().unwrap().replace('\\', "/")).collect()
}

fn sha256(bytes: &[u8]) -> String {
    use sha2::Digest;
    hex::encode(sha2::Sha256::digest(bytes))
}

#[test]
fn the_long_help_is_stable() {
    for command in ["extract", "to-flate"] {
        let help = Scratch::new().run(&format!("{command} --help"), 0).stdout;
        insta::assert_snapshot!(format!("help-{command}"), help);
    }
}
