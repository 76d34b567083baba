//! The cross-reference tables and streams, from the newest back to the oldest.

use std::collections::{BTreeMap, BTreeSet};

use lopdf::{Dictionary, Document, Object};
use memchr::memmem;

use super::object;
use crate::Options;
use crate::lookup::{Lookup, entry};
use crate::store::Store;
use crate::syntax::Lexer;

#[derive(Default)]
pub(super) struct Index {
    pub entries: BTreeMap<u32, Listed>,
    pub trailer: Dictionary,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listed {
    Free,
    At(usize),
    /// In the object stream with this number.
    Packed(u32),
}

/// `None` if any section cannot be read, or objects follow the last.
pub(super) fn read(bytes: &[u8], options: &Options<'_>) -> Option<Index> {
    let mut tail = Lexer::new(bytes, memmem::rfind(bytes, b"startxref")? + b"startxref".len());
    let mut next = Some(tail.unsigned()?);
    if memmem::find(tail.rest(), b" obj").is_some() {
        return None;
    }
    let (mut index, mut seen) = (Index::default(), BTreeSet::new());
    let (direct, mut streams) = (Document::new(), Vec::new());
    // No file lists many more objects than it has bytes, whatever well-compressed streams claim.
    let mut rows_left = bytes.len().saturating_mul(2);
    let mut read_stream = |offset| {
        let section = read_stream(bytes, offset, &mut rows_left, options)?;
        streams.push((object::header(bytes, offset)?.0.0, Listed::At(offset)));
        Some(section)
    };
    while let Some(offset) = next.filter(|&offset| seen.insert(offset)) {
        let mut section = read_table(bytes, offset).or_else(|| read_stream(offset))?;
        // A hybrid file's table hides the objects that only newer readers can reach.
        if let Some(offset) = direct.size(&section.trailer, "XRefStm") {
            let hidden = read_stream(offset)?;
            let is_hidden = |number| hidden.entries.contains_key(&number);
            section.entries.retain(|&number, listed| *listed != Listed::Free || !is_hidden(number));
            section.add_older(hidden);
        }
        next = match entry(&section.trailer, "Prev") {
            Object::Null | Object::Integer(0) => None,
            _ => Some(direct.size(&section.trailer, "Prev")?),
        };
        index.add_older(section);
    }
    // Not every writer lists a stream in itself. Its number may then be a real object's too.
    for (number, listed) in streams {
        index.entries.entry(number).or_insert(listed);
    }
    index.entries.remove(&0);
    Some(index)
}

impl Index {
    fn add_older(&mut self, older: Self) {
        for (number, listed) in older.entries {
            self.entries.entry(number).or_insert(listed);
        }
        // Only the newest trailer counts, but some writers leave the catalogue out of it.
        if !self.trailer.has(b"Root") {
            let newer = std::mem::replace(&mut self.trailer, older.trailer);
            newer.into_iter().for_each(|(key, value)| self.trailer.set(key, value));
        }
    }
}

fn read_table(bytes: &[u8], offset: usize) -> Option<Index> {
    let (mut lexer, mut entries) = (Lexer::new(bytes, offset), BTreeMap::new());
    lexer.eat("xref").then_some(())?;
    while !lexer.eat("trailer") {
        let (mut first, count): (u32, u32) = (lexer.unsigned()?, lexer.unsigned()?);
        for index in 0..count {
            let (offset, generation): (usize, u32) = (lexer.unsigned()?, lexer.unsigned()?);
            let is_used = lexer.eat("n");
            (is_used || lexer.eat("f")).then_some(())?;
            // Some writers number the head of the free list 1.
            if matches!((first, generation, is_used), (1, 65535.., false)) && entries.is_empty() {
                first = 0;
            }
            entries
                .insert(first.checked_add(index)?, if is_used { at(offset) } else { Listed::Free });
        }
    }
    let Object::Dictionary(trailer) = lexer.value()? else { return None };
    Some(Index { entries, trailer })
}

fn read_stream(
    bytes: &[u8],
    offset: usize,
    rows_left: &mut usize,
    options: &Options<'_>,
) -> Option<Index> {
    let (id, body) = object::header(bytes, offset)?;
    let parsed = object::parse(bytes, body)?;
    let Object::Stream(stream) = parsed.value else { return None };
    let (direct, dict) = (Document::new(), stream.dict);
    if ["Filter", "DecodeParms"].iter().any(|key| has_reference(entry(&dict, key))) {
        return None;
    }
    let data = &bytes[object::extent(bytes, parsed.end, direct.size(&dict, "Length")).data];
    let (store, mut rows) = (Store::of_document(&direct, options), Vec::new());
    store.encoded_as(id.into(), &dict, data.into()).ok()?.hold(&mut rows).ok()?;

    let sizes = |key| direct.numbers(&dict, key).into_iter().map(|number| number as usize);
    let widths @ [0..=8, 1..=8, 0..=8]: [usize; 3] =
        sizes("W").collect::<Vec<_>>().try_into().ok()?
    else {
        return None;
    };
    let mut ranges: Vec<_> = sizes("Index").collect();
    if ranges.is_empty() {
        ranges = vec![0, direct.size(&dict, "Size")?];
    }
    let (mut rows, mut entries) = (rows.chunks_exact(widths.iter().sum()), BTreeMap::new());
    *rows_left = rows_left.checked_sub(rows.len())?;
    for &[first, count] in ranges.as_chunks().0 {
        for number in first..first.checked_add(count)? {
            entries.insert(number.try_into().ok()?, read_row(rows.next()?, widths)?);
        }
    }
    Some(Index { entries, trailer: dict })
}

fn read_row(row: &[u8], [kind_len, place_len, _]: [usize; 3]) -> Option<Listed> {
    let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let place = number(&row[kind_len..][..place_len]);
    Some(match if kind_len == 0 { 1 } else { number(&row[..kind_len]) } {
        1 => at(place.try_into().ok()?),
        2 => Listed::Packed(place.try_into().ok()?),
        _ => Listed::Free,
    })
}

/// Some writers list the numbers that they never used at offset 0.
fn at(offset: usize) -> Listed {
    if offset == 0 { Listed::Free } else { Listed::At(offset) }
}

fn has_reference(object: &Object) -> bool {
    match object {
        Object::Reference(_) => true,
        Object::Array(items) => items.iter().any(has_reference),
        Object::Dictionary(dict) => dict.iter().any(|(_, value)| has_reference(value)),
        _ => false,
    }
}
