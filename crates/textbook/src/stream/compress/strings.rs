//! The decoder's table.
//!
//! An entry holds the last one to eight bytes of its string and links to the rest, so that strings
//! are copied a word at a time while the table stays the same size however long they grow.

use std::hint::select_unpredictable;

use super::{ByCode, filled};

pub(super) struct Strings(ByCode<Entry>);

#[derive(Clone, Copy, Default)]
struct Entry {
    tail: [u8; WORD],
    /// The code for all that comes before the tail, which is a whole number of words.
    head: u16,
    len: u16,
}

const WORD: usize = 8;

impl Strings {
    /// Enough for any string, and for the rest of its last word.
    pub(super) const ROOM: usize = 1 << 16;

    pub(super) fn new() -> Self {
        let mut entries: ByCode<Entry> = filled(Entry::default());
        for (entry, byte) in entries.iter_mut().zip(0..256_u64) {
            *entry = Entry { tail: byte.to_le_bytes(), head: 0, len: 1 };
        }
        Self(entries)
    }

    /// Makes `code` stand for the string of `prefix` followed by `byte`.
    #[inline]
    pub(super) fn define(&mut self, code: u16, prefix: u16, byte: u8) {
        let old = self.0[usize::from(prefix)];
        let used = usize::from(old.len) % WORD;
        let kept = (u64::from_le_bytes(old.tail), old.head);
        let (tail, head) = select_unpredictable(used == 0, (0, prefix), kept);
        let tail = (tail | u64::from(byte) << (8 * used)).to_le_bytes();
        self.0[usize::from(code)] = Entry { tail, head, len: old.len + 1 };
    }

    /// Writes the string of `code` at the start of `room`, and returns its length and first byte.
    #[inline]
    pub(super) fn expand(&self, code: u16, room: &mut [u8]) -> (usize, u8) {
        let mut entry = &self.0[usize::from(code)];
        let len = usize::from(entry.len);
        let mut at = (len - 1) / WORD * WORD;
        while at > 0 {
            room[at..at + WORD].copy_from_slice(&entry.tail);
            (entry, at) = (&self.0[usize::from(entry.head)], at - WORD);
        }
        room[..WORD].copy_from_slice(&entry.tail);
        (len, entry.tail[0])
    }
}
