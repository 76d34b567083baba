//! Reads the JSON Lines of earlier runs.

mod command;
mod lines;
mod record;

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

pub(crate) use self::command::Command;
pub(crate) use self::lines::Line;
use self::lines::Remains;
pub(crate) use self::record::{LoggedRecord, path_key};
use crate::{Error, input, text};

/// Far more than `inspect` says of a stack of 100,000 pages.
const LONGEST_LINE: u64 = 1 << 28;
/// A file with this much else before its first record is no log, and is not read to its end.
const MOST_FOREIGN_BYTES: usize = 1 << 24;
const MOST_WARNINGS: usize = 5;

/// What a log turned out to hold.
#[derive(Default)]
pub(crate) struct Contents {
    /// Records and summaries.
    pub whole_lines: u64,
    pub damaged_lines: u64,
    first_damaged: Vec<u64>,
    first_foreign: Option<u64>,
    foreign_bytes: usize,
}

/// Visits each record and summary of a log. `warn` hears of lines that a kill or a full disk tore.
pub(crate) fn read(
    path: &Path,
    warn: &mut dyn FnMut(&str),
    mut visit: impl FnMut(Line<'_>) -> Result<(), Error>,
) -> Result<Contents, Error> {
    let name = text::path(path);
    let unreadable = |error| Error::Usage(format!("cannot read the log {name}: {error}"));
    let mut reader = open(path).map_err(unreadable)?;
    let (mut contents, mut bytes) = (Contents::default(), Vec::new());
    for number in 1.. {
        bytes.clear();
        let len = reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes);
        if len.map_err(unreadable)? == 0 || contents.is_hopeless() {
            break;
        }
        let remains = lines::split(&bytes, |line| {
            contents.whole_lines += 1;
            visit(line)
        })?;
        contents.add(number, remains, bytes.len());
    }
    if let (0, Some(number)) = (contents.whole_lines, contents.first_foreign) {
        return Err(Error::Usage(format!(
            "{name} is not a log of lzwkit: line {number} is not from a run with --json"
        )));
    }
    contents.warn(&name, warn);
    Ok(contents)
}

impl Contents {
    fn add(&mut self, number: u64, remains: Remains, len: usize) {
        if remains == Remains::Foreign || (remains == Remains::End && number > 1) {
            self.first_foreign.get_or_insert(number);
            self.foreign_bytes += len;
        }
        if remains != Remains::Nothing {
            self.damaged_lines += 1;
            self.first_damaged.push(number);
            self.first_damaged.truncate(MOST_WARNINGS);
        }
    }

    fn is_hopeless(&self) -> bool {
        self.whole_lines == 0 && self.foreign_bytes > MOST_FOREIGN_BYTES
    }

    fn warn(&self, name: &str, warn: &mut dyn FnMut(&str)) {
        for number in &self.first_damaged {
            warn(&format!("{name}: part of line {number} is damaged, and was ignored"));
        }
        if let more @ 1.. = self.damaged_lines - self.first_damaged.len() as u64 {
            warn(&format!("{name}: and so on, in {}", text::count(more, "more line")));
        }
    }
}

/// PowerShell saves a log in UTF-16, or with a byte-order mark. Only UTF-32 is held in memory.
fn open(path: &Path) -> io::Result<Box<dyn BufRead>> {
    let mut reader = BufReader::new(input::open(path)?);
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = reader.fill_buf()? {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        return Ok(Box::new(Cursor::new(input::to_utf8(bytes).map_err(io::Error::other)?)));
    }
    let utf8 = DecodeReaderBytesBuilder::new().utf8_passthru(true).build(reader);
    Ok(Box::new(BufReader::with_capacity(1 << 16, utf8)))
}
