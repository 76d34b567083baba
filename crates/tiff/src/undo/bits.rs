//! LZW codes to bytes and back, in either dialect's order of bits.

use std::io::{self, BufRead};

use super::parts::Dialect;
use super::window::{Outlet, Window};
use crate::Error;

pub(super) struct BitWriter(Queue);

pub(super) struct BitReader<'a> {
    stored: Window<'a>,
    queue: Queue,
    bytes_read: u64,
}

/// A few bits, which leave in the order in which they came.
struct Queue {
    dialect: Dialect,
    bits: u32,
    len: u32,
}

impl BitWriter {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self(Queue { dialect, bits: 0, len: 0 })
    }

    #[inline]
    pub(super) fn write(
        &mut self,
        code: u16,
        width: u32,
        to: &mut Outlet<'_>,
    ) -> Result<(), Error> {
        self.0.push(code, width);
        while self.0.len >= 8 {
            to.bytes.push(self.0.peek(8) as u8);
            self.0.skip(8);
        }
        to.flush_if_full()
    }

    pub(super) fn fill_byte(&mut self, fill: u16, to: &mut Outlet<'_>) -> Result<(), Error> {
        self.write(fill, (8 - self.0.len) % 8, to)
    }
}

impl<'a> BitReader<'a> {
    pub(super) fn new(dialect: Dialect, stored: &'a mut dyn BufRead) -> Self {
        let queue = Queue { dialect, bits: 0, len: 0 };
        Self { stored: Window::new(stored), queue, bytes_read: 0 }
    }

    /// The next code, if all its bits are there.
    #[inline]
    pub(super) fn peek(&mut self, width: u32) -> io::Result<Option<u16>> {
        while self.queue.len < width {
            let Some(&byte) = self.stored.ahead(1)?.first() else { return Ok(None) };
            self.stored.advance(1);
            self.queue.push(byte.into(), 8);
            self.bytes_read += 1;
        }
        Ok(Some(self.queue.peek(width)))
    }

    #[inline]
    pub(super) fn skip(&mut self, width: u32) {
        self.queue.skip(width);
    }

    /// How many bytes the skipped codes reach into, and the bits that fill the last of them.
    pub(super) fn finish(self) -> (u64, u16) {
        (self.bytes_read - u64::from(self.queue.len / 8), self.queue.peek(self.queue.len % 8))
    }
}

impl Queue {
    fn push(&mut self, code: u16, width: u32) {
        let code = u32::from(code) & mask(width);
        self.bits = match self.dialect {
            Dialect::Standard => self.bits << width | code,
            Dialect::Old => self.bits | code << self.len,
        };
        self.len += width;
    }

    fn peek(&self, width: u32) -> u16 {
        let shift = if self.dialect == Dialect::Standard { self.len - width } else { 0 };
        (self.bits >> shift & mask(width)) as u16
    }

    fn skip(&mut self, width: u32) {
        self.bits >>= if self.dialect == Dialect::Old { width } else { 0 };
        self.len -= width;
    }
}

fn mask(width: u32) -> u32 {
    (1 << width) - 1
}
