//! The text of a checksum list.
//!
//! Every run of hexadecimal digits of a known length is a checksum, whatever stands around it. The
//! modules know a few formats well enough to tell which file a checksum belongs to.

mod inventory;
mod lines;
mod mets;
mod table;

use std::collections::HashSet;
use std::ops::Range;

use super::algorithm::Algorithms;
use crate::input;

pub(crate) const BAG_INFO: &str = "bag-info.txt";

/// What a list says. All ranges are in `text`.
#[derive(Debug, Default)]
pub(crate) struct Contents {
    /// The list in UTF-8, unless it was in some encoding of single bytes.
    pub text: Vec<u8>,
    /// The checksums that have a name beside them.
    pub entries: Vec<Entry>,
    /// All other checksums. Their names are empty.
    pub nameless: Vec<Entry>,
    pub spelling: Spelling,
    /// The numbers of the lines that stand among entries and are none.
    pub unread: Vec<usize>,
    /// Why XML could not be read to its end.
    pub damage: Option<String>,
    pub is_signed: bool,
    /// In a bag's `bag-info.txt`, the bytes of the payload.
    pub payload_size: Option<Range<usize>>,
}

/// One checksum.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub line: usize,
    pub digest: Box<[u8]>,
    pub digits: Range<usize>,
    /// The functions that may have made it. There is none if its function is not known here.
    pub algorithms: Algorithms,
    pub name: Box<[u8]>,
    /// Whether the name is only that of the list, less its extension.
    pub is_alone: bool,
    /// The size of the file, if the list has it.
    pub size: Option<Range<usize>>,
}

/// How the names of a list are escaped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Spelling {
    #[default]
    Plain,
    /// RFC 8493 escapes line ends and `%`, and many programs that make bags only line ends.
    Bag {
        escapes_percent: bool,
    },
    Url,
}

/// The text of a list, and the functions that it may mean where it names none.
struct Text<'a> {
    bytes: &'a [u8],
    likely: Algorithms,
    line_end: u8,
}

/// Reads a list. Its own `file_name` may tell the hash function, or the file of a lone digest.
pub(crate) fn parse(bytes: Vec<u8>, file_name: &str) -> Result<Contents, String> {
    let bytes = decode(bytes)?;
    // A name may hold any line end but the one in use. NUL is what `md5sum -z` writes.
    let line_end = match bytes[..] {
        [.., last, 0] if !matches!(last, 0 | b'\n') => 0,
        _ if bytes.contains(&b'\n') => b'\n',
        _ => b'\r',
    };
    let text = Text { bytes: &bytes, likely: likely_algorithms(&bytes, file_name), line_end };
    let mut contents = match bytes.trim_ascii_start().first() {
        _ if file_name == BAG_INFO => lines::bag_info(&text),
        Some(b'<') => mets::parse(&text),
        Some(b'{') => inventory::parse(&text),
        _ => table::parse(&text).unwrap_or_else(|| lines::parse(&text, file_name)),
    };
    let named: HashSet<_> = contents.entries.iter().map(|entry| entry.digits.start).collect();
    contents.nameless = text.checksums().filter(|it| !named.contains(&it.digits.start)).collect();
    if bytes.contains(&0) {
        // Windows PowerShell's `>>` appends UTF-16 to a list in any encoding.
        let narrow: Vec<_> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
        let known: HashSet<_> = contents.all().map(|entry| entry.digest.clone()).collect();
        let text = Text { bytes: &narrow, ..text };
        let more = text.checksums().filter(|entry| !known.contains(&entry.digest));
        contents.nameless.extend(more.map(|entry| Entry { digits: 0..0, ..entry }));
    }
    let ends: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at] == line_end).collect();
    for entry in contents.entries.iter_mut().chain(&mut contents.nameless) {
        entry.line = 1 + ends.partition_point(|&end| end < entry.digits.start);
    }
    Ok(Contents { text: bytes, ..contents })
}

/// Whether the name is that of a bag's manifest or tag manifest.
pub(crate) fn is_bag_manifest(file_name: &str) -> bool {
    let name = file_name.to_lowercase();
    name.strip_prefix("tag").unwrap_or(&name).starts_with("manifest-") && name.ends_with(".txt")
}

impl Contents {
    pub(crate) fn all(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().chain(&self.nameless)
    }
}

impl<'a> Text<'a> {
    /// Where `part`, which is a slice of the text, lies.
    fn range_of(&self, part: &[u8]) -> Range<usize> {
        let start = part.as_ptr().addr() - self.bytes.as_ptr().addr();
        start..start + part.len()
    }

    /// A nameless entry for a slice of the text. `label` names the function, or is empty.
    fn entry(&self, digits: &[u8], label: &str) -> Option<Entry> {
        let digest: Box<[u8]> = hex::decode(digits).ok().filter(|it| it.len() >= 16)?.into();
        let algorithms = if label.is_empty() { self.likely } else { Algorithms::named(label) };
        let (algorithms, digits) = (algorithms.of_length(digest.len()), self.range_of(digits));
        Some(Entry { digest, digits, algorithms, ..Entry::default() })
    }

    fn checksums(&self) -> impl Iterator<Item = Entry> {
        let runs = self.bytes.split(|byte| !byte.is_ascii_hexdigit());
        let entries = runs.filter(|run| run.len() >= 32).filter_map(|run| self.entry(run, ""));
        entries.filter(|entry| !entry.algorithms.is_empty())
    }

    /// Each line by its number, without what editors and joined files leave around it. A name may
    /// end in a space.
    fn lines(&self) -> impl Iterator<Item = (usize, &'a [u8])> + use<'a> {
        let line_end = self.line_end;
        (1..).zip(self.bytes.split(move |&byte| byte == line_end).map(|line| {
            let mut line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
            while let [rest @ .., b'\r' | 0 | 0x1a] = line {
                line = rest;
            }
            line.trim_ascii_start()
        }))
    }
}

fn decode(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    let text = input::to_utf8(bytes)?;
    let wide = text.contains(&0).then(|| input::unmarked_utf16(&text)).flatten();
    Ok(wide.map_or(text, String::into_bytes))
}

/// SHA-3 and BLAKE have digests as long as those of SHA-2, so only a mention gives them away.
fn likely_algorithms(text: &[u8], file_name: &str) -> Algorithms {
    let name = file_name.to_lowercase();
    let parts = || name.split(['.', '-', '_']);
    let is_blake =
        |part: &str| ["b2sum", "b3sum", "blake2", "blake3"].iter().any(|it| part.starts_with(it));
    let mentions_sha3 = |text: &[u8]| {
        (0..text.len()).any(|at| match &text[at..] {
            [b's' | b'S', b'h' | b'H', b'a' | b'A', b'3', rest @ ..]
            | [b's' | b'S', b'h' | b'H', b'a' | b'A', b'-' | b'_', b'3', rest @ ..] => {
                !rest.starts_with(b"84")
            }
            _ => false,
        })
    };
    if parts().any(is_blake) && parts().all(|part| Algorithms::named(part).is_empty()) {
        Algorithms::NONE
    } else if mentions_sha3(name.as_bytes()) || mentions_sha3(text) {
        Algorithms::ALL
    } else {
        Algorithms::USUAL
    }
}

#[cfg(test)]
mod tests;
