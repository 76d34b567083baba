//! Encodes data again with its old filters, and Flate in place of LZW.

use std::io::{self, BufRead, Read, Write};

use lopdf::{Dictionary, Document, Object, Writer};
use lzwkit_filter::{Deflate, Effort, Filter, OddityLog};

use super::plan::rename;
use crate::Error;
use crate::chain::{self, FLATE, LZW, RUN_LENGTH, Step};
use crate::decode::Encoded;
use crate::lookup::{Lookup, entry, without_keys};
use crate::syntax::Entry;

/// Undoes the filters down to the innermost LZW, and no further: its predictor stays applied.
pub(super) fn recode(encoded: &Encoded<'_>, effort: Effort) -> Result<Vec<u8>, Error> {
    let depth = encoded.lzw_depth();
    let mut plain = encoded.reader(depth, &OddityLog::default());
    encode(&encoded.steps[..depth], &mut plain, effort)
        .map_err(|error| Error::of_filter(encoded.place, error))
}

/// The new `/Filter`, and the `/DecodeParms` without `EarlyChange`, with no references between.
pub(super) fn new_filters(document: &Document, dict: &Dictionary, flate: &[u8]) -> Dictionary {
    let filter = |item: &Object| rename(document.resolve(item), flate);
    let parameters =
        |item: &Object| document.resolve(item).as_dict().map_or(Object::Null, without_early_change);
    let each = |key, change: &dyn Fn(&Object) -> Object| match document.value(dict, key) {
        Object::Array(items) => match items.iter().map(change).collect::<Vec<_>>() {
            items if items.iter().all(Object::is_null) => Object::Null,
            items => items.into(),
        },
        _ => change(entry(dict, key)),
    };
    let mut changes = Dictionary::new();
    if chain::has_lzw(document, dict) {
        let (filter_key, parameters_key) = (chain::filter_key(dict), chain::parameters_key(dict));
        changes.set(filter_key, each(filter_key, &filter));
        changes.set(parameters_key, each(parameters_key, &parameters));
    }
    changes
}

/// Null if nothing else is there.
pub(super) fn without_early_change(parameters: &Dictionary) -> Object {
    let kept = without_keys(parameters, |key| key == b"EarlyChange");
    if kept.is_empty() { Object::Null } else { kept.into() }
}

/// Writes the entries of a dictionary that stands in `text`: each as it is, unless it changes.
pub(super) fn write_entries(
    text: &[u8],
    entries: &[Entry],
    changes: &Dictionary,
    full_key: fn(&[u8]) -> Vec<u8>,
    out: &mut Vec<u8>,
) -> io::Result<()> {
    for entry in entries {
        match changes.get(&full_key(&entry.key)) {
            Ok(Object::Null) => continue,
            Ok(value) => {
                out.push(b' ');
                Writer::write_object(out, &Object::Name(entry.key.clone()))?;
                out.push(b' ');
                Writer::write_object(out, value)?;
            }
            Err(_) => out.extend(b" ".iter().chain(&text[entry.span.clone()])),
        }
    }
    Ok(())
}

/// Applies `steps` from the innermost out, with Flate in place of LZW.
pub(super) fn encode(
    steps: &[Step<'_>],
    plain: &mut dyn BufRead,
    effort: Effort,
) -> Result<Vec<u8>, lzwkit_filter::Error> {
    let mut stored = Vec::new();
    let Some((innermost, outer)) = steps.split_last() else {
        plain.read_to_end(&mut stored)?;
        return Ok(stored);
    };
    match innermost.name {
        LZW | FLATE => deflate(plain, &mut stored, effort)?,
        RUN_LENGTH => write_literal_runs(plain, &mut stored)?,
        _ => innermost.filter.encode(plain, &mut stored)?,
    }
    if outer.is_empty() { Ok(stored) } else { encode(outer, &mut &stored[..], effort) }
}

fn deflate(
    plain: &mut dyn BufRead,
    stored: &mut Vec<u8>,
    effort: Effort,
) -> Result<(), lzwkit_filter::Error> {
    /// Up to this size data is encoded in one piece, which is faster.
    const WHOLE: usize = 32 << 20;
    let (deflate, mut head) = (Deflate::default().with_effort(effort), Vec::new());
    if plain.take(WHOLE as u64).read_to_end(&mut head)? < WHOLE {
        deflate.encode_chunks(&[&head], std::slice::from_mut(stored))?;
        stored.shrink_to_fit();
        return Ok(());
    }
    deflate.encode(&mut head.as_slice().chain(plain), stored)
}

/// Flate data has no runs worth finding.
fn write_literal_runs(plain: &mut dyn BufRead, stored: &mut dyn Write) -> io::Result<()> {
    const END: u8 = 128;
    let mut run = Vec::new();
    while plain.take(128).read_to_end(&mut run)? > 0 {
        stored.write_all(&[run.len() as u8 - 1])?;
        stored.write_all(&run)?;
        run.clear();
    }
    stored.write_all(&[END])
}
