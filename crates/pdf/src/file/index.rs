//! The chain of cross-reference sections, from the newest back to the oldest.

use std::collections::{BTreeMap, BTreeSet};

use lopdf::{Dictionary, Document, Object};
use memchr::memmem;

use super::object;
use super::section::{self, Listed, Section, Streams};
use crate::Options;
use crate::lookup::{Lookup, entry};
use crate::memory::{Charge, Purpose, size_of_dict};
use crate::syntax::{Lexer, token_start};

#[derive(Default)]
pub(super) struct Index {
    pub entries: BTreeMap<u32, Listed>,
    pub trailer: Dictionary,
    /// Where its sections start.
    pub sections: BTreeSet<usize>,
    /// For each number that an update lists, where the newest such section starts.
    pub updated: BTreeMap<u32, usize>,
    pub _charge: Option<Charge>,
}

/// `None` if any section cannot be read.
pub(super) fn read(bytes: &[u8], options: &Options<'_>) -> Option<Index> {
    let mut tail = Lexer::new(bytes, memmem::rfind(bytes, b"startxref")? + b"startxref".len());
    let (mut next, mut index) = (Some(tail.unsigned()?), Index::default());
    let (direct, mut streams) = (Document::new(), Streams::new(bytes, options));
    let (mut own_entries, mut charge) = (Vec::new(), options.memory.charge(Purpose::Objects));
    let mut read_stream = |offset| {
        let section = streams.read(offset)?;
        own_entries.push((object::header(bytes, offset)?.0.0, Listed::At(offset)));
        Some(section)
    };
    while let Some(offset) = next.map(|offset| token_start(bytes, offset))
        && index.sections.insert(offset)
    {
        let table = section::read_table(bytes, offset, &options.memory);
        charge.add(table.as_ref().map_or(0, |table| table.rows.len() * section::ROW_SIZE)).ok()?;
        let mut section = table.or_else(|| read_stream(offset))?;
        charge.add(size_of_dict(&section.trailer)).ok()?;
        // A hybrid file's table hides the objects that only newer readers can reach.
        if let Some(offset) = direct.size(&section.trailer, "XRefStm") {
            let (free, used) = section.rows.into_iter().partition(|row| row.1 == Listed::Free);
            section.rows = [free, read_stream(offset)?.rows, used].concat();
        }
        next = match entry(&section.trailer, "Prev") {
            Object::Null | Object::Integer(0) => None,
            _ => Some(direct.size(&section.trailer, "Prev")?),
        };
        for &(number, _) in section.rows.iter().filter(|_| next.is_some()) {
            index.updated.entry(number).or_insert(offset);
        }
        index.add_older(section);
    }
    // Not every writer lists a stream in itself. Its number may then be a real object's too.
    for (number, listed) in own_entries {
        index.entries.entry(number).or_insert(listed);
    }
    index.entries.remove(&0);
    charge.absorb(streams.charge);
    Some(Index { _charge: Some(charge), ..index })
}

impl Index {
    /// Of a section's rows for one number, the last counts.
    fn add_older(&mut self, older: Section) {
        for (number, listed) in older.rows.into_iter().rev() {
            self.entries.entry(number).or_insert(listed);
        }
        // Only the newest trailer counts, but some writers leave the catalogue out of it.
        if !self.trailer.has(b"Root") {
            let newer = std::mem::replace(&mut self.trailer, older.trailer);
            self.trailer.as_hashmap_mut().extend(newer);
        }
    }
}
