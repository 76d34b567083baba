//! Checks a rewritten document against its original, object by object.

use std::io::Read;

use lopdf::{Dictionary, Object, ObjectId};
use lzwkit_filter::OddityLog;

use super::plan::{Change, Plan, Scope, is_table};
use super::shrink::as_text;
use super::swap::measures;
use super::table::is_structural;
use crate::chain::{self, ASCII_HEX, FLATE, LZW};
use crate::decode::{Encoded, Plain};
use crate::inline::Images;
use crate::store::Store;
use crate::{Error, Place};

/// Checks an attached PDF, which this stream holds, against its original.
type Verify<'a> = &'a (dyn Fn(ObjectId, [&[u8]; 2]) -> Result<(), Error> + Sync);

pub(crate) fn compare(
    old: &Store<'_>,
    plan: &Plan,
    new: &Store<'_>,
    verify: Verify<'_>,
) -> Result<(), Error> {
    if !same_entries(&old.document.trailer, &new.document.trailer, is_structural) {
        return Err(Error::Mismatch("the trailer has changed".into()));
    }
    let kept: Vec<_> = old.document.objects.iter().filter(|(id, _)| !plan.drops(**id)).collect();
    let count = new.document.objects.values().filter(|object| !is_table(object)).count();
    if count != kept.len() {
        return Err(Error::Mismatch(format!("it has {count} objects, not {}", kept.len())));
    }
    let compare_object = |&(&id, before): &(&ObjectId, &Object)| {
        let is_same = match (plan.changes.get(&id), before, new.document.objects.get(&id)) {
            (Some(Change::Swap(scope)), ..) => {
                return compare_swapped(old, new, id, *scope, verify);
            }
            (Some(Change::Replace(value)), _, after) => after == Some(value),
            (_, Object::Stream(before), Some(Object::Stream(after))) => {
                before.dict == after.dict && old.stored(id)?.0 == new.stored(id)?.0
            }
            (_, before, after) if plan.as_text.contains(&id) => {
                after.map(as_text).transpose()?.as_ref() == Some(before)
            }
            (_, before, after) => after == Some(before),
        };
        require(is_same, id.into(), "has changed")
    };
    old.options.memory.map(&kept, |(id, _)| plan.cost(**id), compare_object).into_iter().collect()
}

fn compare_swapped(
    old: &Store<'_>,
    new: &Store<'_>,
    id: ObjectId,
    scope: Scope,
    verify: Verify<'_>,
) -> Result<(), Error> {
    let (before, after) = (old.encoded(id)?, new.encoded(id).map_err(in_result)?);
    if scope == Scope::Filters {
        compare_dictionaries(old, &before, new, &after, &Dictionary::new())?;
        return compare_data(&before, &after);
    }
    let plain = [old.plain(id)?, new.plain(id).map_err(in_result)?];
    compare_dictionaries(old, &before, new, &after, &measures(old, before.dict, &plain[1]))?;
    match scope {
        Scope::Attachment => verify(id, [&plain[0], &plain[1]]),
        _ => compare_content(old, new, id, &plain),
    }
}

fn compare_content(
    old: &Store<'_>,
    new: &Store<'_>,
    id: ObjectId,
    contents: &[Plain; 2],
) -> Result<(), Error> {
    let mut old_images = Images::new(old, id.into(), &contents[0]);
    let mut new_images = Images::new(new, id.into(), &contents[1]);
    let mut from = [0, 0];
    while let (Some(a), Some(b)) = (old_images.next()?, new_images.next().map_err(in_result)?) {
        if a.has_lzw {
            let before = old.encoded_as(a.place, &a.dict, contents[0][a.data.clone()].into())?;
            let after = new.encoded_as(b.place, &b.dict, contents[1][b.data.clone()].into())?;
            compare_dictionaries(old, &before, new, &after, &Dictionary::new())?;
            compare_data(&before, &after)?;
            let is_same = contents[0][from[0]..a.span.start] == contents[1][from[1]..b.span.start];
            require(is_same, id.into(), "has other content")?;
            from = [a.span.end, b.span.end];
        }
    }
    require(old_images.count == new_images.count, id.into(), "has another number of images")?;
    require(contents[0][from[0]..] == contents[1][from[1]..], id.into(), "has other content")
}

fn compare_dictionaries(
    old: &Store<'_>,
    before: &Encoded<'_>,
    new: &Store<'_>,
    after: &Encoded<'_>,
    measures: &Dictionary,
) -> Result<(), Error> {
    let may_change = |key: &[u8]| {
        matches!(key, b"Length" | b"DecodeParms" | b"DP")
            || key == chain::filter_key(before.dict).as_bytes()
    };
    let mut expected = before.dict.clone();
    expected.as_hashmap_mut().extend(measures.clone());
    let mut layers =
        [chain::layers(&old.document, before.dict), chain::layers(&new.document, after.dict)];
    // An inline image may have been wrapped, to hide a false end.
    if before.place.inline.is_some() && layers[1].len() > layers[0].len() {
        require(layers[1].remove(0).name == ASCII_HEX, before.place, "has another filter")?;
    }
    let is_swapped = |(a, b): (&chain::Layer<'_>, &chain::Layer<'_>)| {
        let none = Dictionary::new();
        let [x, y] = [a, b].map(|layer| layer.parameters.unwrap_or(&none));
        b.name == if a.name == LZW { FLATE } else { a.name }
            && same_entries(x, y, |key| key == b"EarlyChange")
    };
    let is_same = same_entries(&expected, after.dict, may_change)
        && layers[0].len() == layers[1].len()
        && layers[0].iter().zip(&layers[1]).all(is_swapped);
    require(is_same, before.place, "has another dictionary")
}

/// Down to the innermost LZW. The same dictionary reads the same bytes alike from there on.
fn compare_data(before: &Encoded<'_>, after: &Encoded<'_>) -> Result<(), Error> {
    let (place, depth, mut theirs) = (before.place, before.lzw_depth(), Vec::new());
    let mut result =
        after.reader(depth + after.steps.len() - before.steps.len(), &OddityLog::default());
    // Asking for a byte where none is expected finds surplus, and checks Flate's checksum.
    let mut expect = |block: &[u8]| {
        theirs.clear();
        let read = result.by_ref().take(block.len().max(1) as u64).read_to_end(&mut theirs);
        read.map_err(|error| in_result(Error::of_filter(place, error)))?;
        require(theirs == block, place, "decodes to other bytes")
    };
    before.for_each_block(depth, |block, _| expect(block))?;
    expect(&[])
}

fn same_entries(a: &Dictionary, b: &Dictionary, is_exempt: impl Fn(&[u8]) -> bool) -> bool {
    let is_within = |a: &Dictionary, b: &Dictionary| {
        a.iter().all(|(key, value)| is_exempt(key) || b.get(key).is_ok_and(|other| other == value))
    };
    is_within(a, b) && is_within(b, a)
}

fn require(is_same: bool, place: Place, otherwise: &str) -> Result<(), Error> {
    if is_same { Ok(()) } else { Err(Error::Mismatch(format!("{place} {otherwise}"))) }
}

/// Trouble with the result must not read as damage in the original.
pub(crate) fn in_result(error: Error) -> Error {
    match error {
        Error::Cancelled => error,
        error => Error::Mismatch(error.to_string()),
    }
}
