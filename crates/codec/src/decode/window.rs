//! Codes to bytes.
//!
//! Every table entry is a run of bytes that was already decoded, so the table holds positions and
//! lengths, and most codes are one fixed-size copy. The literals stand in front of the output and
//! need no case of their own.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::Dialect;
use crate::dialect::TABLE_SIZE;

/// The output since the last Clear, and the table that points into it.
pub(super) struct Window {
    bytes: Vec<u8>,
    /// The bytes from `start` to `end` are decoded and not yet consumed.
    start: usize,
    end: usize,
    table: Box<Table>,
    /// The entry that the next code begins; all lower codes are valid. It stops at `FROZEN`.
    entry: usize,
    first_entry: usize,
}

impl Window {
    pub(super) fn new(dialect: Dialect) -> Self {
        let mut bytes = Vec::with_capacity(4096);
        bytes.extend(0..=u8::MAX);
        let table = Box::new(Table { starts: [0; FROZEN + 1], lengths: [0; FROZEN + 1] });
        let mut window = Self { bytes, start: 0, end: 0, table, entry: 0, first_entry: 0 };
        window.reset(dialect);
        window
    }

    pub(super) fn reset(&mut self, dialect: Dialect) {
        if self.first_entry != dialect.first_entry() {
            self.first_entry = dialect.first_entry();
            for literal in 0..dialect.clear_code() {
                self.table.starts[literal] = literal as u32;
                self.table.lengths[literal] = 1;
            }
            self.table.lengths[dialect.clear_code()..self.first_entry].fill(NOT_DATA);
        }
        (self.start, self.end) = (LITERALS, LITERALS);
        self.clear();
    }

    pub(super) fn clear(&mut self) {
        self.entry = self.first_entry;
        self.rewind();
    }

    pub(super) fn entry(&self) -> usize {
        self.entry
    }

    pub(super) fn ready(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub(super) fn consume(&mut self, length: usize) {
        self.start = self.end.min(self.start + length);
        self.rewind();
    }

    /// Whether to stop decoding until the ready bytes are consumed.
    ///
    /// Draining at a Clear lets the window start again at the front, where it is in the cache.
    pub(super) fn should_drain(&self) -> bool {
        let ready = self.end - self.start;
        ready >= BLOCK || (self.entry == self.first_entry && ready > 0 && self.end > SHORT_SEGMENT)
    }

    /// Appends the bytes of `codes`, up to the first that is not data. Returns how many were.
    pub(super) fn expand(&mut self, codes: &[u16]) -> usize {
        let mut done = 0;
        let mut room = 0;
        while done < codes.len() {
            room += (codes.len() - done + 1) * COPY;
            if self.bytes.len() < self.end + room {
                self.bytes.resize(self.end + room.next_multiple_of(1024), 0);
            }
            done += if self.entry < FROZEN {
                let growing = (codes.len() - done).min(FROZEN - self.entry);
                self.expand_while_room::<1>(&codes[done..done + growing])
            } else {
                self.expand_while_room::<0>(&codes[done..])
            };
            let Some(&code) = codes.get(done) else { break };
            let code = usize::from(code) % TABLE_SIZE;
            if code >= self.entry || self.table.lengths[code] == NOT_DATA {
                break;
            }
            room = usize::from(self.table.lengths[code]) + BLOCK / 4;
        }
        done
    }

    /// The kernel. Each code adds `GROWTH` entries to the table.
    ///
    /// Bounds checks on the copies would cost about a third of the speed.
    #[allow(unsafe_code)]
    fn expand_while_room<const GROWTH: usize>(&mut self, codes: &[u16]) -> usize {
        // While `end` is at most `last_end` plus COPY for each code done, short copies fit.
        let last_end = self.bytes.len().checked_sub((codes.len() + 1) * COPY);
        let Some(last_end) = last_end.filter(|&last_end| last_end >= self.end) else { return 0 };
        assert!(self.entry + codes.len() * GROWTH <= FROZEN);

        let (bytes, table) = (self.bytes.as_mut_ptr(), &mut *self.table);
        let (mut end, mut entry) = (self.end, self.entry);
        let mut done = 0;
        while let Some(&code) = codes.get(done) {
            let code = usize::from(code);
            if code >= entry {
                break;
            }
            // SAFETY: `code < entry <= FROZEN` indexes the table. An entry below `entry` starts
            // before `end` and ends at most one byte after it, so a copy reads no further than it
            // writes; and it writes less than COPY bytes past the string, for which there is room.
            unsafe {
                let length = usize::from(*table.lengths.get_unchecked(code));
                let from = bytes.add(*table.starts.get_unchecked(code) as usize);
                let to = bytes.add(end);
                let copy = |at: usize| {
                    let piece = from.add(at).cast::<[u8; COPY]>().read();
                    to.add(at).cast::<[u8; COPY]>().write(piece);
                };
                copy(0);
                if length > COPY {
                    if length == usize::from(NOT_DATA) || end + length > last_end + done * COPY {
                        break;
                    }
                    (COPY..length).step_by(COPY).for_each(copy);
                }
                // The last byte of a code that refers to itself has only just been written.
                *to.add(length - 1) = *from.add(length - 1);
                *table.starts.get_unchecked_mut(entry) = end as u32;
                *table.lengths.get_unchecked_mut(entry) = length as u16 + 1;
                end += length;
            }
            entry += GROWTH;
            done += 1;
        }
        (self.end, self.entry) = (end, entry);
        done
    }

    /// Reuses the room of consumed bytes that no entry points to.
    fn rewind(&mut self) {
        let needed = match self.entry {
            _ if self.start < self.end => return,
            entry if entry == self.first_entry => LITERALS,
            FROZEN => self.table.starts[TABLE_SIZE] as usize + 1,
            _ => return,
        };
        (self.start, self.end) = (needed, needed);
    }
}

/// The last two places take the entries that codes begin once the table is full.
struct Table {
    starts: [u32; FROZEN + 1],
    lengths: [u16; FROZEN + 1],
}

const FROZEN: usize = TABLE_SIZE + 1;
/// The length of the Clear and end codes, so that they leave the fast path with the long strings.
const NOT_DATA: u16 = u16::MAX;
const LITERALS: usize = 256;
const COPY: usize = 16;
const BLOCK: usize = 16 << 10;
const SHORT_SEGMENT: usize = 3 << 10;
