//! Names and numbers as text that is safe to show.

use std::fmt::{Display, Write};
use std::path::{MAIN_SEPARATOR, Path};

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
    safe(&spelt_out(path.as_os_str().as_encoded_bytes()))
}

/// A path for a report: with `/` on every platform, and bytes that are not UTF-8 as `\xNN`.
pub(crate) fn exact_path(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let names = bytes.split(|&byte| byte == MAIN_SEPARATOR as u8);
    names.map(spelt_out).collect::<Vec<_>>().join("/")
}

fn spelt_out(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        let _ = write!(text, "{}{}", chunk.valid(), chunk.invalid().escape_ascii());
    }
    text
}

/// Sorted numbers as `1,3-7`, the way that `sbatch --array` takes them.
#[doc(hidden)]
pub fn numbers(sorted: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    sorted.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// A [`path`] as it has to be typed. Double quotes mean the same in sh, cmd and PowerShell.
#[doc(hidden)]
pub fn typed_path(of: &Path) -> String {
    let (text, is_plain) = (path(of), |c: char| c.is_alphanumeric() || "/\\._-:".contains(c));
    if text.chars().all(is_plain) { text } else { format!("\"{text}\"") }
}

/// `1 file`, `2 files`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first of `total` things, and how many others there are.
pub(crate) fn and_more(first: impl Display, total: u64) -> String {
    if total > 1 { format!("{first} (and {} more)", total - 1) } else { first.to_string() }
}
