//! What a decoder gives: codes, and their bytes.

use std::ops::Range;

use lzwkit_codec::trace::Meaning;

/// One code of a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Code {
    /// Its number.
    pub value: u32,
    /// Where it starts, in bits from the start of the header.
    pub bit_position: u64,
    /// Its width in bits.
    pub width: u8,
    /// What kind of code it is.
    pub meaning: Meaning,
    /// The table entries that it completes.
    pub completes: Range<u32>,
}

/// Decoded bytes that wait to be consumed.
#[derive(Default)]
pub(super) struct Output {
    pub(super) buffer: Vec<u8>,
    pub(super) ready: Range<usize>,
    pub(super) before_buffer: u64,
}

impl Output {
    /// The length of everything decoded so far.
    pub(super) fn written(&self) -> u64 {
        self.before_buffer + self.ready.end as u64
    }

    /// Space for the next `length` bytes, which count only after [`Self::advance`].
    #[inline]
    pub(super) fn room(&mut self, length: usize) -> &mut [u8] {
        let room = self.ready.end..self.ready.end + length;
        if self.buffer.len() < room.end {
            self.buffer.resize(room.end, 0);
        }
        &mut self.buffer[room]
    }

    #[inline]
    pub(super) fn advance(&mut self, length: usize) {
        self.ready.end += length;
    }

    /// Adds `string`, and returns the copy.
    pub(super) fn append(&mut self, string: &[u8]) -> &[u8] {
        self.room(string.len()).copy_from_slice(string);
        self.advance(string.len());
        &self.buffer[self.ready.end - string.len()..self.ready.end]
    }

    pub(super) fn recycle(&mut self) {
        if self.ready.is_empty() {
            (self.before_buffer, self.ready) = (self.written(), 0..0);
        }
    }
}
