//! The report in CSV.

use std::collections::BTreeMap;

use super::AWKWARD_NAMES;
use crate::scratch::Scratch;

pub(super) fn rows(text: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn each_file_has_a_row_with_what_its_record_says() {
    let scratch = Scratch::mixed();
    let run = scratch.run("recompress in --in-place --json --checksums --report r.csv", 1);
    let text = scratch.text("r.csv");
    assert!(text.starts_with('\u{feff}') && text.ends_with("\r\n"));
    let rows = rows(&text);
    assert_eq!(rows.len(), 4);
    for (row, record) in rows.iter().zip(run.files()) {
        for field in ["path", "status", "code", "reason", "time", "sha256_in", "image_kind"] {
            assert_eq!(row[field], record[field].as_str().unwrap_or_default(), "{field}");
        }
        assert_eq!(row["bytes_out"], record["bytes_out"].to_string());
        assert_eq!(row["undo"], if row["status"] == "rewritten" { "undo-record" } else { "" });
    }
}

#[test]
fn names_stay_text() {
    let scratch = Scratch::with_awkward_log();
    scratch.run("report log --report r.csv", 1);
    let mut names = Vec::new();
    for row in rows(&scratch.text("r.csv")) {
        assert_eq!(row["path"], row["reason"]);
        assert!(!row["path"].starts_with(['=', '-', '@', '0']), "{row:?}");
        names.push(row["path"].trim_start_matches('\'').to_owned());
    }
    assert!(AWKWARD_NAMES.iter().all(|name| names.iter().any(|it| it == name)), "{names:?}");
}
