//! Tables whose header names their columns: those of hashdeep and PowerShell, and CSV.

use super::lines::is_remark;
use super::{Algorithms, Contents, Entry, Text};

/// The titles of a column of names, the most telling first.
const NAME_TITLES: [&str; 6] = ["path", "filepath", "fullname", "filename", "file", "name"];
const DIGEST_TITLES: [&str; 3] = ["hash", "checksum", "digest"];
/// How far down the header may stand.
const MOST_LINES_ABOVE: usize = 20;

struct Columns {
    separator: u8,
    /// In lower case, and without punctuation.
    titles: Vec<String>,
    name: usize,
}

pub(super) fn parse(text: &Text<'_>) -> Option<Contents> {
    let mut lines = text.lines();
    let columns = lines.by_ref().take(MOST_LINES_ABOVE).find_map(|(_, line)| Columns::of(line))?;
    let mut contents = Contents::default();
    for (number, line) in lines {
        contents.is_signed = line.starts_with(b"-----BEGIN PGP SIGNATURE");
        if contents.is_signed {
            break;
        }
        let entries = columns.entries(text, line);
        let is_blank = line.iter().all(|byte| b",;\t \"".contains(byte));
        // A table that was appended has a header of its own.
        let is_header = || line.starts_with(b"%%%%") || Columns::of(line).is_some();
        if entries.is_empty() && !is_blank && !is_remark(line) && !is_header() {
            contents.unread.push(number);
        }
        contents.entries.extend(entries);
    }
    (!contents.entries.is_empty()).then_some(contents)
}

impl Columns {
    fn of(line: &[u8]) -> Option<Self> {
        let separator = b",;\t|".iter().copied().find(|it| line.contains(it)).unwrap_or(b' ');
        let plain = |cell: &[u8]| -> String {
            let letters = cell.iter().filter(|byte| byte.is_ascii_alphanumeric());
            letters.map(|byte| char::from(byte.to_ascii_lowercase())).collect()
        };
        let titles: Vec<_> = cells(line, separator, usize::MAX).into_iter().map(plain).collect();
        let name = NAME_TITLES.iter().find_map(|it| titles.iter().position(|title| title == it))?;
        // A name may hold spaces, and a comment is no header.
        let is_split_right = separator != b' ' || name + 1 == titles.len() && !is_remark(line);
        (is_split_right && titles.iter().any(|title| holds_digests(title))).then_some(Self {
            separator,
            titles,
            name,
        })
    }

    fn entries(&self, text: &Text<'_>, line: &[u8]) -> Vec<Entry> {
        let cells = cells(line, self.separator, self.titles.len());
        let columns = || self.titles.iter().map(String::as_str).zip(cells.iter().copied());
        let cell = |wanted| columns().find(|&(title, _)| title == wanted).map(|(_, cell)| cell);
        let Some(name) = cells.get(self.name).filter(|name| !name.is_empty()) else {
            return Vec::new();
        };
        let label = String::from_utf8_lossy(cell("algorithm").unwrap_or_default());
        let size = cell("size").filter(|size| size.iter().all(u8::is_ascii_digit));
        let entries =
            columns().filter(|(title, _)| holds_digests(title)).filter_map(|(title, it)| {
                let entry =
                    text.entry(it, if DIGEST_TITLES.contains(&title) { &label } else { title })?;
                let size = size.filter(|size| !size.is_empty()).map(|size| text.range_of(size));
                Some(Entry { name: (*name).into(), size, ..entry })
            });
        entries.collect()
    }
}

fn holds_digests(title: &str) -> bool {
    DIGEST_TITLES.contains(&title) || !Algorithms::named(title).is_empty()
}

/// At most `count` cells, as slices of the line. hashdeep and PowerShell do not quote the last.
fn cells(line: &[u8], separator: u8, count: usize) -> Vec<&[u8]> {
    let (mut cells, mut start, mut is_quoted) = (Vec::new(), 0, false);
    for (at, &byte) in line.iter().enumerate() {
        is_quoted ^= byte == b'"';
        if byte == separator && !is_quoted && cells.len() + 1 < count {
            if separator != b' ' || at > start {
                cells.push(&line[start..at]);
            }
            start = at + 1;
        }
    }
    if separator != b' ' || start < line.len() {
        cells.push(&line[start..]);
    }
    for cell in &mut cells {
        *cell = match cell.trim_ascii() {
            [b'"', inside @ .., b'"'] | inside => inside,
        };
    }
    cells
}
