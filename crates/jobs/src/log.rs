//! Reads the JSON Lines of earlier runs.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use serde::de::DeserializeOwned;

use crate::json::SummaryLine;
use crate::{Error, Record, Summary, input};

pub(crate) enum Line<D = ()> {
    File(Record<D>),
    Summary(Summary),
}

/// Visits each line of a log, with a warning for any that a kill or a full disk cut short.
pub(crate) fn read<D: DeserializeOwned>(
    path: &Path,
    warn: &mut dyn FnMut(&str),
    mut visit: impl FnMut(Line<D>),
) -> Result<(), Error> {
    let name = path.display();
    let unreadable = |error| Error::Usage(format!("cannot read the log {name}: {error}"));
    let mut is_log = false;
    for (index, text) in open(path).map_err(unreadable)?.split(b'\n').enumerate() {
        let (number, text) = (index + 1, text.map_err(unreadable)?);
        match parse(&text) {
            Ok(line) => {
                is_log = true;
                visit(line);
            }
            Err(_) if text.trim_ascii().is_empty() => {}
            Err(_) if is_log || text.starts_with(br#"{"path""#) => {
                warn(&format!("{name}: line {number} is damaged, and was ignored"));
            }
            Err(_) => {
                return Err(Error::Usage(format!(
                    "{name}: line {number} is not from a run with --json"
                )));
            }
        }
    }
    Ok(())
}

/// Only a log with a byte-order mark, as PowerShell saves it, is held in memory.
fn open(path: &Path) -> io::Result<Box<dyn BufRead>> {
    let mut reader = BufReader::new(input::open(path)?);
    if reader.fill_buf()?.first().is_none_or(|&first| first == b'{') {
        return Ok(Box::new(reader));
    }
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes)?;
    Ok(Box::new(Cursor::new(input::to_utf8(bytes).map_err(io::Error::other)?)))
}

fn parse<D: DeserializeOwned>(text: &[u8]) -> serde_json::Result<Line<D>> {
    serde_json::from_slice(text).map(Line::File).or_else(|_| {
        serde_json::from_slice(text).map(|SummaryLine { summary }| Line::Summary(summary))
    })
}
