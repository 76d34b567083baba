//! The output since the last Clear, which the table points into.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::table::{LITERALS, Table};
use crate::Dialect;
use crate::dialect::TABLE_SIZE;

pub(super) struct Window {
    bytes: Vec<u8>,
    /// The bytes from here to the table's end are decoded and not yet consumed.
    start: usize,
    table: Box<Table>,
    first_entry: usize,
    /// The address to which the ready bytes will be copied, if that is known.
    pub(super) destination: Option<usize>,
}

impl Window {
    pub(super) fn new(dialect: Dialect) -> Self {
        let mut bytes = Vec::with_capacity(4096);
        bytes.extend(0..=u8::MAX);
        let mut window =
            Self { bytes, start: LITERALS, table: Table::new(), first_entry: 0, destination: None };
        window.reset(dialect);
        window
    }

    pub(super) fn reset(&mut self, dialect: Dialect) {
        self.destination = None;
        (self.first_entry, self.start) = (dialect.first_entry(), self.table.end());
        self.clear();
    }

    pub(super) fn clear(&mut self) {
        self.table.clear(self.first_entry);
        self.consume(0);
    }

    /// The entry that the next code begins. It stops just past the table's size.
    pub(super) fn entry(&self) -> usize {
        self.table.entry()
    }

    pub(super) fn ready(&self) -> &[u8] {
        &self.bytes[self.start..self.table.end()]
    }

    pub(super) fn consume(&mut self, length: usize) {
        self.start += length;
        if self.start >= self.table.end() {
            self.table.rewind();
            self.start = self.table.end();
        }
    }

    /// Whether to stop decoding until the ready bytes are consumed.
    ///
    /// Draining at a Clear lets the window start again at the front, where it is in the cache.
    pub(super) fn should_drain(&self) -> bool {
        let ready = self.table.end() - self.start;
        ready >= BLOCK || (self.table.is_empty() && ready > 0 && self.table.end() > SHORT_SEGMENT)
    }

    /// Appends the bytes of `codes`, up to the first that is not data. Returns how many were.
    pub(super) fn expand(&mut self, codes: &[u16]) -> usize {
        let (mut done, mut for_long_strings) = (0, 256);
        while codes.get(done).is_some_and(|&code| self.table.is_data(code)) {
            let needed = self.table.end() + Table::room_for(codes.len() - done) + for_long_strings;
            if self.bytes.len() < needed {
                self.bytes.resize(needed.next_multiple_of(1024), 0);
            }
            let mirror = self
                .destination
                .map_or(self.bytes.as_ptr().addr(), |address| address.wrapping_sub(self.start));
            done += self.table.expand(&codes[done..], &mut self.bytes, mirror);
            for_long_strings = 2 * TABLE_SIZE;
        }
        done
    }
}

const BLOCK: usize = 16 << 10;
const SHORT_SEGMENT: usize = 3 << 10;
