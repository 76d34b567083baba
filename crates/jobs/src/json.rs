//! The JSON Lines of `--json`: a [`line()`] for each record, then the [`SummaryLine`].

use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize, Serializer};

use crate::text::is_disturbing;

/// The last line of a run.
#[derive(Debug, Deserialize, Serialize)]
pub struct SummaryLine<S> {
    /// The totals.
    pub summary: S,
}

/// One line of JSON, with its line end, that is safe to show on a terminal.
pub fn line(value: &impl Serialize) -> serde_json::Result<String> {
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

/// The exact bytes of a path that is not UTF-8, to go beside its lossy text.
pub fn path_hex(path: &Path) -> Option<String> {
    path.to_str().is_none().then(|| hex::encode(path.as_os_str().as_encoded_bytes()))
}

pub(crate) fn lossy_path<S: Serializer>(path: &Path, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&path.to_string_lossy())
}

pub(crate) fn lossy_path_if_any<S: Serializer>(
    path: &Option<PathBuf>,
    out: S,
) -> Result<S::Ok, S::Error> {
    path.as_deref().map(Path::to_string_lossy).serialize(out)
}
