//! The JSON Lines of `--json`: writing them, and reading them back.

mod log;
mod record;

use std::fmt::Write;

use serde::{Deserialize, Serialize};

pub(crate) use self::log::{Line, read_log};
pub(crate) use self::record::{Record, stamp_text};
use crate::ui::text::is_disturbing;

/// The last line of a run.
#[derive(Deserialize, Serialize)]
pub(crate) struct SummaryLine<S> {
    pub summary: S,
}

/// The fields of both in one object.
#[derive(Serialize)]
pub(crate) struct Joined<A, B> {
    #[serde(flatten)]
    pub common: A,
    #[serde(flatten)]
    pub extra: B,
}

/// One line of JSON, with its line end, that is safe to show on a terminal.
pub(crate) fn line(value: &impl Serialize) -> serde_json::Result<String> {
    let json = serde_json::to_string(value)?;
    let mut line = String::with_capacity(json.len() + 1);
    // Such characters can only be inside strings, where an escape means the same.
    for c in json.chars() {
        if is_disturbing(c) {
            let _ = write!(line, "\\u{:04x}", u32::from(c));
        } else {
            line.push(c);
        }
    }
    line.push('\n');
    Ok(line)
}
