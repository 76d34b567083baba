//! Swaps LZW for Flate in one stream, and in the inline images that it holds.

use std::io::{self, BufRead, Read, Write};

use lopdf::{Dictionary, Object, ObjectId, Writer};
use lzwkit_filter::{Deflate, Effort, Filter, OddityLog};

use crate::Error;
use crate::chain::{self, FLATE, LZW, RUN_LENGTH, Step};
use crate::decode::Encoded;
use crate::inline::{self, InlineImage};
use crate::lookup::{Lookup, entry, name_of};
use crate::store::Store;
use crate::syntax::Entry;

/// A stream after the swap.
pub(crate) struct Swapped {
    /// The entries that take the place of those with the same keys. Null removes one.
    pub changes: Dictionary,
    /// Not encrypted.
    pub data: Vec<u8>,
}

/// What has to change in a stream.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    Filters,
    /// Its inline images, and any LZW among its own filters.
    Content,
}

pub(crate) fn swap(store: &Store<'_>, id: ObjectId, reach: Reach) -> Result<Swapped, Error> {
    let encoded = store.encoded(id)?;
    let data = match reach {
        Reach::Filters => recode(&encoded, Effort::Normal)?,
        Reach::Content => {
            let content = splice(store, id, &store.plain(id)?)?;
            let data = encode(&encoded.steps, &mut &content[..], Effort::Normal);
            data.map_err(|error| Error::of_filter(encoded.place, error))?
        }
    };
    Ok(Swapped { changes: changes(store, encoded.dict, FLATE), data })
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

/// The new `/Filter`, and the `/DecodeParms` without `EarlyChange`, with no references between.
fn changes(store: &Store<'_>, dict: &Dictionary, flate: &[u8]) -> Dictionary {
    let document = &store.document;
    let filter = |item: &Object| match document.resolve(item) {
        name if chain::full_name(name_of(name)) == LZW => Object::Name(flate.into()),
        name => name.clone(),
    };
    let parameters = |item: &Object| {
        let Object::Dictionary(parameters) = document.resolve(item) else { return Object::Null };
        let kept = parameters.iter().filter(|(key, _)| *key != b"EarlyChange");
        let kept: Dictionary = kept.map(|(key, value)| (key.clone(), value.clone())).collect();
        if kept.is_empty() { Object::Null } else { kept.into() }
    };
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

fn splice(store: &Store<'_>, holder: ObjectId, content: &[u8]) -> Result<Vec<u8>, Error> {
    let mut images = Vec::new();
    inline::find(store, holder.into(), content, &mut images)?;
    let (mut spliced, mut copied) = (Vec::with_capacity(content.len()), 0);
    let count = images.len();
    images.retain(|image| image.has_lzw);
    for InlineImage { place, dict, entries, span, data, .. } in images {
        let encoded = store.encoded_as(place, &dict, content[data].into())?;
        let mut data = recode(&encoded, Effort::Normal)?;
        for effort in [Effort::Max, Effort::Fast] {
            if inline::has_false_end(&data) {
                data = recode(&encoded, effort)?;
            }
        }
        let mut changes = changes(store, &dict, b"Fl");
        changes.set("Length", data.len() as i64);
        spliced.extend(&content[copied..span.start]);
        write_entries(content, &entries, &changes, inline::full_key, &mut spliced)?;
        spliced.extend([b" ID ", &data[..], b"\n"].concat());
        copied = span.end;
    }
    spliced.extend(&content[copied..]);

    // The end of a malformed image is a guess, which new data after it can overturn.
    let mut found = Vec::new();
    inline::find(store, holder.into(), &spliced, &mut found)?;
    if found.len() != count {
        return Err(Error::unreadable(holder, "it is unclear where its inline images end"));
    }
    Ok(spliced)
}

/// Undoes the filters down to the innermost LZW, and no further: its predictor stays applied.
fn recode(encoded: &Encoded<'_>, effort: Effort) -> Result<Vec<u8>, Error> {
    let depth = encoded.steps.iter().rposition(|step| step.name == LZW).map_or(0, |at| at + 1);
    let mut plain = encoded.reader(depth, &OddityLog::default());
    encode(&encoded.steps[..depth], &mut plain, effort)
        .map_err(|error| Error::of_filter(encoded.place, error))
}

/// Applies `steps` from the innermost out, with Flate in place of LZW.
fn encode(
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
