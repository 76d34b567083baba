//! The table of codes is that of the source, and that of the manual.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use lzwkit_jobs::codes;

/// What opens a block in which a word in quotes is a code, and the line that closes it.
const BLOCKS: [(&str, &str); 2] = [("remarks! {", "\n}"), ("fn code(", "\n    }")];
/// What a code in quotes follows.
const CALLS: [&str; 2] = ["Remark::new(", "Remark { code:"];

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn codes_in(source: &str) -> Vec<&str> {
    let source = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let blocks = BLOCKS.iter().flat_map(|(start, end)| {
        source.split(start).skip(1).map(move |rest| rest.split(end).next().unwrap())
    });
    let in_blocks = blocks.flat_map(|block| block.split('"').skip(1).step_by(2));
    let calls = CALLS.iter().flat_map(|call| source.split(call).skip(1));
    let in_calls = calls.filter_map(|rest| rest.trim_start().strip_prefix('"')?.split('"').next());
    let is_code = |word: &&str| {
        word.starts_with(|c: char| c.is_ascii_lowercase())
            && word.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '-'))
    };
    in_blocks.chain(in_calls).filter(is_code).collect()
}

#[test]
fn every_code_in_the_source_is_explained_and_no_other() {
    let mut used = BTreeSet::new();
    for name in ["batch", "jobs", "pdf", "tiff"] {
        let files = walkdir::WalkDir::new(project().join("crates").join(name).join("src"));
        for file in files.into_iter().map(|entry| entry.unwrap().into_path()) {
            if file.extension().is_some_and(|extension| extension == "rs") {
                let source = fs::read_to_string(file).unwrap().replace('\r', "");
                used.extend(codes_in(&source).into_iter().map(String::from));
            }
        }
    }
    let explained: BTreeSet<_> = codes::all().map(|code| code.name.to_owned()).collect();
    assert_eq!(explained.len(), codes::all().count(), "a code has two rows");
    let (lacking, unused) = (&used - &explained, &explained - &used);
    assert!(
        lacking.is_empty() && unused.is_empty(),
        "codes.tsv lacks {lacking:?}, and has no use for {unused:?}"
    );
}

#[test]
fn the_manual_has_the_table() {
    let row = |code: codes::Code| {
        let cells = [code.meaning].into_iter().chain(code.advice);
        format!("| `{}` | {} |", code.name, cells.collect::<Vec<_>>().join(" | "))
    };
    let manual = fs::read_to_string(project().join("docs/reports.md")).unwrap().replace('`', "");
    let (_, section) = manual.split_once("## Codes").unwrap();
    let is_row = |line: &&str| line.starts_with("| ") && !line.starts_with("| Code");
    let shown: BTreeSet<_> = section.lines().filter(is_row).map(String::from).collect();
    let wanted: BTreeSet<_> = codes::all().map(|code| row(code).replace('`', "")).collect();
    let (lacking, stale) = (&wanted - &shown, &shown - &wanted);
    assert!(
        lacking.is_empty() && stale.is_empty(),
        "docs/reports.md lacks {lacking:#?}, and has {stale:#?}"
    );
}
