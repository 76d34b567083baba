//! LZMW and LZAP streams, version 1. `docs/lzmw-lzap.md` defines the format.
//!
//! The header is the magic, the version and the widest code's width. Then come the codes up to an
//! end code, and a trailer with the length and the CRC-32 of the data.

mod decode;
mod encode;

use std::ops::Range;

pub(super) use decode::Decoder;
pub(super) use encode::Encoder;

use super::{Format, Kind};
use crate::Variant;

const VERSION: u8 = 1;
const END: u32 = 257;
const FIRST_ENTRY: u32 = 258;
/// Entries are made only from this many bytes after a Clear. On a long run they grow
/// exponentially, so their number alone would not bound the memory.
const WINDOW: usize = 1 << 20;

/// The rules that the encoder and the decoder must apply alike.
struct Growth {
    format: Format,
    next_entry: u32,
    /// The bytes since the last Clear, counted only until the table is full.
    seen: usize,
}

/// Sums up the data for the trailer.
#[derive(Default)]
struct Digest {
    length: u64,
    crc: crc32fast::Hasher,
}

impl Growth {
    fn new(format: Format) -> Self {
        Self { format, next_entry: FIRST_ENTRY, seen: 0 }
    }

    /// The width of the next code: just enough for the last entry.
    fn width(&self) -> u8 {
        (self.next_entry - 1).ilog2() as u8 + 1
    }

    fn is_full(&self) -> bool {
        self.next_entry == self.format.capacity() || self.seen > WINDOW
    }

    /// Takes note of a match, and returns the lengths of those of its prefixes that make entries.
    fn advance(&mut self, match_len: usize) -> Range<usize> {
        if self.is_full() {
            return 0..0;
        }
        let is_first = self.seen == 0;
        self.seen += match_len;
        if is_first || self.is_full() {
            return 0..0;
        }
        let variant = if self.format.kind() == Kind::Lzmw { Variant::Lzmw } else { Variant::Lzap };
        let room = self.format.capacity() - self.next_entry;
        let prefixes = variant.prefixes(match_len, room as usize);
        self.next_entry += prefixes.len() as u32;
        prefixes
    }
}

impl Digest {
    fn update(&mut self, data: &[u8]) {
        self.length += data.len() as u64;
        self.crc.update(data);
    }

    fn trailer(&self) -> [u8; 12] {
        let mut trailer = [0; 12];
        trailer[..8].copy_from_slice(&self.length.to_le_bytes());
        trailer[8..].copy_from_slice(&self.crc.clone().finalize().to_le_bytes());
        trailer
    }
}
