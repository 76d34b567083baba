//! Whole values, such as arrays and dictionaries.

use std::ops::Range;

use lopdf::{Dictionary, Object};

use super::{Lexer, Token};
use crate::memory::{Charge, Memory, Purpose};

/// A key and its value, and where the two stand.
pub(crate) struct Entry {
    pub key: Vec<u8>,
    pub value: Object,
    pub span: Range<usize>,
}

/// The memory of a value while it is parsed. Whoever keeps the value counts it anew.
struct Growth {
    values: usize,
    charge: Charge,
}

const MAX_DEPTH: usize = 200;

impl Lexer<'_> {
    /// `None` if it does not end, or passes the limit of `memory` before it does. As in viewers, an
    /// unknown word counts as null.
    pub(crate) fn value(&mut self, memory: &Memory) -> Option<Object> {
        self.nested_value(0, &mut Growth::new(memory))
    }

    /// The entries of a dictionary whose opening has been passed, up to the word `end`.
    pub(crate) fn entries(&mut self, end: &str, memory: &Memory) -> Option<Vec<Entry>> {
        self.nested_entries(end, 0, &mut Growth::new(memory))
    }

    fn nested_value(&mut self, depth: usize, growth: &mut Growth) -> Option<Object> {
        growth.add_value()?;
        Some(match self.token().filter(|_| depth < MAX_DEPTH)? {
            Token::Atom(Object::Integer(number)) => {
                self.reference(number).unwrap_or(Object::Integer(number))
            }
            Token::Atom(atom) => atom,
            Token::Word(b"[") => {
                let mut items = Vec::new();
                while !self.eat("]") {
                    items.push(self.nested_value(depth + 1, growth)?);
                }
                items.shrink_to_fit();
                Object::Array(items)
            }
            Token::Word(b"<<") => {
                let entries = self.nested_entries(">>", depth + 1, growth)?;
                dictionary(entries.into_iter().map(|entry| (entry.key, entry.value))).into()
            }
            Token::Word(b"true") => Object::Boolean(true),
            Token::Word(b"false") => Object::Boolean(false),
            Token::Word(b"obj" | b"endobj" | b"stream" | b"endstream" | b"BI" | b"ID") => {
                return None;
            }
            Token::Word(_) => Object::Null,
        })
    }

    fn nested_entries(
        &mut self,
        end: &str,
        depth: usize,
        growth: &mut Growth,
    ) -> Option<Vec<Entry>> {
        let mut entries = Vec::new();
        while !self.eat(end) {
            let start = self.at;
            let Object::Name(key) = self.nested_value(depth, growth)? else { continue };
            if self.eat(end) {
                break;
            }
            let value = self.nested_value(depth, growth)?;
            entries.push(Entry { key, value, span: start..self.at });
        }
        Some(entries)
    }

    fn reference(&mut self, number: i64) -> Option<Object> {
        let mut ahead = Self::new(self.bytes, self.at);
        let id = (number.try_into().ok()?, ahead.unsigned()?);
        ahead.eat("R").then(|| {
            self.at = ahead.at;
            Object::Reference(id)
        })
    }
}

impl Growth {
    fn new(memory: &Memory) -> Self {
        Self { values: 0, charge: memory.charge(Purpose::Objects) }
    }

    fn add_value(&mut self) -> Option<()> {
        /// Most objects end before they are counted at all.
        const STEP: usize = 256;
        self.values += 1;
        // A vector that grows may be half empty.
        let bytes = STEP * 2 * size_of::<Object>();
        if self.values.is_multiple_of(STEP) { self.charge.add(bytes).ok() } else { Some(()) }
    }
}

/// A dictionary with no room to spare.
pub(crate) fn dictionary(entries: impl ExactSizeIterator<Item = (Vec<u8>, Object)>) -> Dictionary {
    let mut dict = Dictionary::new();
    dict.as_hashmap_mut().reserve_exact(entries.len());
    entries.for_each(|(key, value)| dict.set(key, value));
    dict
}
