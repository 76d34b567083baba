//! Finds the whole records in a line that may be torn.
//!
//! A killed run leaves half a line, and the run that resumes it appends its first record right
//! behind. After a power cut, the half may be zeros.

use serde::de::{DeserializeOwned, IgnoredAny};

use super::LoggedRecord;
use crate::json::SummaryLine;
use crate::{Error, Summary};

/// How every record and summary begins. No JSON string can hold this, for its bare quotes.
const STARTS: [&[u8]; 2] = [br#"{"path""#, br#"{"summary""#];
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A whole line of a log.
#[derive(Clone, Copy)]
pub(crate) enum Line<'a> {
    /// A record, and its JSON.
    Record(&'a LoggedRecord, &'a [u8]),
    Summary(&'a Summary),
}

/// What a line holds besides records and summaries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Remains {
    Nothing,
    /// Zeros, or the start of a record.
    Start,
    /// What may be the end of one. That can only be a log's first line.
    End,
    /// What another program may have written.
    Foreign,
}

pub(super) fn split(
    mut rest: &[u8],
    mut visit: impl FnMut(Line<'_>) -> Result<(), Error>,
) -> Result<Remains, Error> {
    let mut remains = Remains::Nothing;
    loop {
        rest = rest.strip_prefix(BYTE_ORDER_MARK).unwrap_or(rest).trim_ascii();
        if rest.is_empty() {
            return Ok(remains);
        }
        let len = if let Some((record, len)) = first_object(rest) {
            visit(Line::Record(&record, &rest[..len]))?;
            len
        } else if let Some((SummaryLine { summary }, len)) = first_object(rest) {
            visit(Line::Summary(&summary))?;
            len
        } else {
            let is_start = |at: &usize| STARTS.iter().any(|start| rest[*at..].starts_with(start));
            let len = (1..rest.len()).find(is_start).unwrap_or(rest.len());
            remains = remains.max(judge(&rest[..len]));
            len
        };
        rest = &rest[len..];
    }
}

/// The object that `bytes` begin with, and its length.
fn first_object<T: DeserializeOwned>(bytes: &[u8]) -> Option<(T, usize)> {
    if !bytes.starts_with(b"{") {
        return None;
    }
    let mut values = serde_json::Deserializer::from_slice(bytes).into_iter();
    Some((values.next()?.ok()?, values.byte_offset()))
}

fn judge(scrap: &[u8]) -> Remains {
    let text = scrap.split(|&byte| byte == 0).find(|part| !part.is_empty()).unwrap_or_default();
    let has_field = text.windows(2).any(|pair| pair == br#"":"#);
    if text.starts_with(b"{") && serde_json::from_slice::<IgnoredAny>(text).is_ok() {
        Remains::Foreign
    } else if STARTS.iter().any(|start| text.starts_with(start) || start.starts_with(text)) {
        Remains::Start
    } else if has_field || text.ends_with(b"}") || scrap.starts_with(b"\0") {
        Remains::End
    } else {
        Remains::Foreign
    }
}
