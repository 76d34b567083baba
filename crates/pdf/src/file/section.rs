//! One cross-reference table or stream.

use lopdf::{Dictionary, Document, Object};

use super::{extent, object};
use crate::Options;
use crate::decode::Encoded;
use crate::lookup::{Lookup, entry, visit};
use crate::memory::{Charge, Memory, Purpose};
use crate::syntax::Lexer;

pub(super) struct Section {
    pub rows: Rows,
    pub trailer: Dictionary,
}

pub(super) type Rows = Vec<(u32, Listed)>;

/// The memory of a row, in its section and in the maps that are made of it.
pub(super) const ROW_SIZE: usize = 128;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listed {
    Free,
    /// In use, at offset 0. Some writers list so the numbers that they never used.
    Nowhere,
    At(usize),
    /// In the object stream with this number.
    Packed(u32),
}

pub(super) fn read_table(bytes: &[u8], offset: usize, memory: &Memory) -> Option<Section> {
    let mut lexer = Lexer::new(bytes, offset);
    let rows = lexer.eat("xref").then(|| read_rows(&mut lexer))??;
    lexer.eat("trailer");
    let Object::Dictionary(trailer) = lexer.value(memory)? else { return None };
    Some(Section { rows, trailer })
}

/// The subsections of a table, up to the word `trailer`.
pub(super) fn read_rows(lexer: &mut Lexer<'_>) -> Option<Rows> {
    let mut rows = Vec::new();
    loop {
        lexer.skip_space();
        if lexer.rest().starts_with(b"trailer") {
            return Some(rows);
        }
        let (mut first, count): (u32, u32) = (lexer.unsigned()?, lexer.unsigned()?);
        for index in 0..count {
            let (offset, generation): (usize, u32) = (lexer.unsigned()?, lexer.unsigned()?);
            let is_used = lexer.eat("n");
            (is_used || lexer.eat("f")).then_some(())?;
            // Some writers number the head of the free list 1.
            if matches!((first, count, generation, is_used), (1, 2.., 65535.., false))
                && rows.is_empty()
            {
                first = 0;
            }
            rows.push((first.checked_add(index)?, if is_used { at(offset) } else { Listed::Free }));
        }
    }
}

/// Reads a file's cross-reference streams, within one limit for them all.
pub(super) struct Streams<'a> {
    bytes: &'a [u8],
    options: &'a Options<'a>,
    /// How many more decoded bytes they may have, whatever well-compressed streams claim.
    allowance: usize,
    /// No file lists many more objects than it has bytes.
    rows_left: usize,
    /// For the rows that were read.
    pub charge: Charge,
}

impl<'a> Streams<'a> {
    pub(super) fn new(bytes: &'a [u8], options: &'a Options<'a>) -> Self {
        let rows_left = bytes.len().saturating_mul(2);
        let charge = options.memory.charge(Purpose::Objects);
        Self { bytes, options, allowance: rows_left.saturating_mul(3 * 8), rows_left, charge }
    }

    pub(super) fn read(&mut self, offset: usize) -> Option<Section> {
        let (id, body) = object::header(self.bytes, offset).filter(|_| self.allowance > 0)?;
        let parsed = object::parse(self.bytes, body, &self.options.memory)?;
        let Object::Stream(stream) = parsed.value else { return None };
        let (direct, dict, mut has_reference) = (Document::new(), stream.dict, false);
        visit(["Filter", "DecodeParms"].map(|key| entry(&dict, key)), |value| {
            has_reference |= value.as_reference().is_ok();
        });
        if has_reference {
            return None;
        }
        let data = extent::measure(self.bytes, parsed.end, direct.size(&dict, "Length")).data;
        let encoded =
            Encoded::new(&direct, self.options, id.into(), &dict, self.bytes[data].into()).ok()?;
        let (plain, held) = encoded.hold();
        self.allowance = self.allowance.saturating_sub(plain.len().max(encoded.data.len()));
        held.ok()?;
        Some(Section { rows: self.unpack(&dict, &plain)?, trailer: dict })
    }

    fn unpack(&mut self, dict: &Dictionary, plain: &[u8]) -> Option<Rows> {
        let direct = Document::new();
        let sizes = |key| direct.numbers(dict, key).into_iter().map(|number| number as usize);
        let widths @ [0..=8, 1..=8, 0..=8]: [usize; 3] =
            sizes("W").collect::<Vec<_>>().try_into().ok()?
        else {
            return None;
        };
        let mut ranges: Vec<_> = sizes("Index").collect();
        if ranges.is_empty() {
            ranges = vec![0, direct.size(dict, "Size")?];
        }
        let (mut packed, mut rows) = (plain.chunks_exact(widths.iter().sum()), Vec::new());
        self.rows_left = self.rows_left.checked_sub(packed.len())?;
        self.charge.add(packed.len().saturating_mul(ROW_SIZE)).ok()?;
        for &[first, count] in ranges.as_chunks().0 {
            for number in first..first.checked_add(count)? {
                rows.push((number.try_into().ok()?, read_row(packed.next()?, widths)?));
            }
        }
        Some(rows)
    }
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

fn at(offset: usize) -> Listed {
    if offset == 0 { Listed::Nowhere } else { Listed::At(offset) }
}
