//! Codes of up to 24 bits, packed low bit first.

use std::io::{self, ErrorKind, Read};

use super::{BLOCK, Error};

pub(super) struct BitReader<R> {
    source: R,
    /// Longer than a block, so that a whole word can be loaded at any bit of it.
    buffer: Box<[u8; BLOCK + 4]>,
    /// The bits of the buffer that are still to be read.
    start: usize,
    end: usize,
    /// The bits that came before the buffer.
    passed: u64,
    is_exhausted: bool,
}

#[derive(Default)]
pub(super) struct BitWriter {
    pub(super) bytes: Vec<u8>,
    pending: u64,
    pending_len: u8,
    position: u64,
}

impl<R: Read> BitReader<R> {
    pub(super) fn new(source: R) -> Self {
        let buffer = Box::new([0; BLOCK + 4]);
        Self { source, buffer, start: 0, end: 0, passed: 0, is_exhausted: false }
    }

    pub(super) fn position(&self) -> u64 {
        self.passed + self.start as u64
    }

    /// Gets `wanted` bits ready, and returns how many of them the source had.
    #[inline]
    pub(super) fn request(&mut self, wanted: usize) -> io::Result<usize> {
        if self.start + wanted <= self.end { Ok(wanted) } else { self.refill(wanted) }
    }

    /// Like [`Self::request`], for bits that must be there.
    pub(super) fn require(&mut self, wanted: usize) -> io::Result<()> {
        if self.request(wanted)? < wanted { Err(self.truncated()) } else { Ok(()) }
    }

    pub(super) fn truncated(&self) -> io::Error {
        Error::Truncated { length: (self.passed + self.end as u64) / 8 }.into()
    }

    /// The code that starts `ahead` bits from here, among the bits that are ready.
    #[inline]
    pub(super) fn peek(&self, ahead: usize, width: u8) -> u32 {
        code_at(&self.buffer, self.start + ahead, width)
    }

    /// All the codes that are ready, without passing over them.
    #[inline]
    pub(super) fn peek_all(&self, width: u8) -> impl Iterator<Item = u32> {
        let (buffer, start, step) = (&*self.buffer, self.start, usize::from(width));
        (0..(self.end - start) / step)
            .map(move |index| code_at(buffer, start + index * step, width))
    }

    /// Passes over bits that are ready.
    #[inline]
    pub(super) fn skip(&mut self, bits: usize) {
        self.start += bits;
    }

    /// Takes whole bytes, from the next byte boundary.
    pub(super) fn bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        self.start = self.start.next_multiple_of(8);
        self.require(8 * N)?;
        let bytes = std::array::from_fn(|index| self.buffer[self.start / 8 + index]);
        self.skip(8 * N);
        Ok(bytes)
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> io::Result<usize> {
        let done = self.start / 8 * 8;
        self.buffer.copy_within(done / 8..self.end / 8, 0);
        (self.start, self.end) = (self.start - done, self.end - done);
        self.passed += done as u64;
        while self.start + wanted > self.end && !self.is_exhausted {
            match self.source.read(&mut self.buffer[self.end / 8..BLOCK]) {
                Ok(0) => self.is_exhausted = true,
                Ok(length) => self.end += 8 * length,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(wanted.min(self.end - self.start))
    }
}

impl BitWriter {
    /// The bits of all codes so far.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    #[inline]
    pub(super) fn put(&mut self, code: u32, width: u8) {
        self.pending |= u64::from(code) << self.pending_len;
        self.pending_len += width;
        self.position += u64::from(width);
        if self.pending_len >= 32 {
            self.bytes.extend_from_slice(&(self.pending as u32).to_le_bytes());
            (self.pending, self.pending_len) = (self.pending >> 32, self.pending_len - 32);
        }
    }

    /// Moves the last bits to `bytes`, with zeros up to a byte boundary.
    pub(super) fn pad(&mut self) {
        let length = usize::from(self.pending_len.div_ceil(8));
        self.bytes.extend_from_slice(&self.pending.to_le_bytes()[..length]);
        (self.pending, self.pending_len) = (0, 0);
    }
}

#[inline]
fn code_at(buffer: &[u8; BLOCK + 4], bit: usize, width: u8) -> u32 {
    let word = std::array::from_fn(|index| buffer[bit / 8 % BLOCK + index]);
    u32::from_le_bytes(word) >> (bit % 8) & ((1 << width) - 1)
}
