//! Names and numbers as text that is safe to show.

use std::fmt::{Display, Write};
use std::path::Path;

/// How many places of one file are listed. A ruined stack would otherwise fill the screen.
pub(crate) const MOST_LISTED: usize = 50;

/// Whether `c` could move the cursor, start an escape sequence or reorder a line.
pub fn is_disturbing(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text from outside, with disturbing characters escaped.
pub fn safe(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_disturbing(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    safe
}

/// A path made [`safe`], with bytes that are not UTF-8 as `\xNN`.
pub fn path(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        let _ = write!(text, "{}{}", safe(chunk.valid()), chunk.invalid().escape_ascii());
    }
    text
}

/// `1 file`, `2 files`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first of `total` things, and how many others there are.
pub(crate) fn and_more(first: impl Display, total: u64) -> String {
    if total > 1 { format!("{first} (and {} more)", total - 1) } else { first.to_string() }
}
