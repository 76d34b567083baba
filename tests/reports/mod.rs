//! Logs, summaries, and reports in HTML, CSV and PREMIS.

mod codes;
mod files;
mod logs;
mod page;
mod peers;
mod premis;
mod summaries;
mod table;

use serde_json::{Value, json};

use crate::scratch::Scratch;

/// Names that a spreadsheet, a browser or an XML parser could take for something else.
const AWKWARD_NAMES: [&str; 7] = [
    "=1+1.tif",
    "<b>&.tif",
    "-2+3",
    "@scan.tif",
    "0012",
    "Åre; \"söder\", 地図.tif",
    "two\r\nlines.tif",
];

impl Scratch {
    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn write_log(&self, name: &str, lines: impl IntoIterator<Item = Value>) {
        self.write(name, lines.into_iter().map(|line| format!("{line}\n")).collect::<String>());
    }

    /// A `log` in which each awkward name failed, for a reason that quotes it. Windows could not
    /// hold such files.
    fn with_awkward_log() -> Self {
        let scratch = Self::new();
        let failure =
            |name| json!({"path": name, "status": "failed", "reason": name, "bytes_in": 8});
        let records = AWKWARD_NAMES.into_iter().map(failure);
        scratch.write_log("log", records.chain([json!({"summary": {}})]));
        scratch
    }
}
