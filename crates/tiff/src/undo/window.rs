//! Bytes on their way into and out of the plain coders, a bounded number at a time.

use std::io::{self, BufRead};

use crate::Error;

/// Shows the next bytes of a stream in one piece.
pub(super) struct Window<'a> {
    stream: &'a mut dyn BufRead,
    bytes: Vec<u8>,
    at: usize,
    has_ended: bool,
}

/// Gathers bytes, and passes them on in blocks that the taker may change.
pub(super) struct Outlet<'a> {
    pub(super) bytes: Vec<u8>,
    take: &'a mut dyn FnMut(&mut [u8]) -> Result<(), Error>,
}

const BLOCK: usize = 64 << 10;

impl<'a> Window<'a> {
    pub(super) fn new(stream: &'a mut dyn BufRead) -> Self {
        Self { stream, bytes: Vec::new(), at: 0, has_ended: false }
    }

    /// At least `wanted` bytes, or all that are left.
    #[inline]
    pub(super) fn ahead(&mut self, wanted: usize) -> io::Result<&[u8]> {
        if self.bytes.len() - self.at < wanted && !self.has_ended {
            self.refill(wanted)?;
        }
        Ok(&self.bytes[self.at..])
    }

    /// Goes past bytes that have been shown.
    #[inline]
    pub(super) fn advance(&mut self, length: usize) {
        self.at = self.bytes.len().min(self.at + length);
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> io::Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.at));
        while self.bytes.len() < wanted && !self.has_ended {
            let block = self.stream.fill_buf()?;
            let length = block.len().min(BLOCK);
            self.bytes.extend_from_slice(&block[..length]);
            self.stream.consume(length);
            self.has_ended = length == 0;
        }
        Ok(())
    }
}

impl<'a> Outlet<'a> {
    pub(super) fn new(take: &'a mut dyn FnMut(&mut [u8]) -> Result<(), Error>) -> Self {
        Self { bytes: Vec::new(), take }
    }

    #[inline]
    pub(super) fn flush_if_full(&mut self) -> Result<(), Error> {
        if self.bytes.len() < BLOCK { Ok(()) } else { self.flush() }
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        (self.take)(&mut self.bytes)?;
        self.bytes.clear();
        Ok(())
    }
}
