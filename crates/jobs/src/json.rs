//! The JSON Lines of `--json`: a [`line()`] for each record, then the [`SummaryLine`].

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use lzwkit_batch::Destination;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use crate::Choice;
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
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let portable = bytes.map(|&byte| if byte == MAIN_SEPARATOR as u8 { b'/' } else { byte });
    path.to_str().is_none().then(|| hex::encode(portable.collect::<Vec<_>>()))
}

/// A path as JSON has it: with `/` between its names on every platform.
pub(crate) fn path_text(path: &Path) -> String {
    String::from_utf8_lossy(path.as_os_str().as_encoded_bytes()).replace(MAIN_SEPARATOR, "/")
}

pub(crate) fn lossy_path<S: Serializer>(path: &Path, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&path_text(path))
}

pub(crate) fn lossy_path_if_any<S: Serializer>(
    path: &Option<PathBuf>,
    out: S,
) -> Result<S::Ok, S::Error> {
    path.as_deref().map(path_text).serialize(out)
}

/// A setting by its own name.
pub(crate) fn choice<T: Choice + PartialEq, S: Serializer>(
    value: &T,
    out: S,
) -> Result<S::Ok, S::Error> {
    T::ALL.iter().find(|(known, _)| known == value).map(|(_, names)| names[0]).serialize(out)
}

/// Each as `3-7`.
pub(crate) fn ranges<S: Serializer>(
    all: &[RangeInclusive<u32>],
    out: S,
) -> Result<S::Ok, S::Error> {
    out.collect_seq(all.iter().map(|range| format!("{}-{}", range.start(), range.end())))
}

/// To be flattened into the settings, as `output`, or `in_place` and `backup`.
pub(crate) fn destination<S: Serializer>(place: &Destination, out: S) -> Result<S::Ok, S::Error> {
    let mut flags = out.serialize_map(None)?;
    flags.serialize_entry("in_place", &place.is_in_place())?;
    match place {
        Destination::Tree(folder) => flags.serialize_entry("output", &path_text(folder))?,
        Destination::InPlaceWithBackup(it) => flags.serialize_entry("backup", &path_text(it))?,
        _ => {}
    }
    flags.end()
}
