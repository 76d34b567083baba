//! Building blocks for decoders.

use std::io::{self, BufRead, Read};

use crate::Error;

/// Bytes on their way through a chain of filters.
pub type Stream<'a> = Box<dyn BufRead + 'a>;

/// Whether a stream made by [`from_blocks`] goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// There may be more.
    More,
    /// That was all.
    End,
}

/// A stream of what `next_block` appends to the empty vector that it is given, call after call.
///
/// What it appends before an error is read before that error.
pub fn from_blocks<'a>(
    next_block: impl FnMut(&mut Vec<u8>) -> Result<Flow, Error> + 'a,
) -> Stream<'a> {
    Box::new(Blocks { next_block, block: Vec::new(), taken: 0, state: State::Flowing })
}

/// A stream that fails with [`Error::TooLong`] if `stream` goes on past `limit` bytes.
pub fn limit(stream: Stream<'_>, limit: u64) -> Stream<'_> {
    Box::new(Limited { stream, limit, left: limit })
}

/// The size that decoders aim for in one block: small enough to stay in the cache.
pub(crate) const BLOCK: usize = 32 << 10;

pub(crate) fn read_buffered(stream: &mut impl BufRead, output: &mut [u8]) -> io::Result<usize> {
    let length = stream.fill_buf()?.read(output)?;
    stream.consume(length);
    Ok(length)
}

struct Blocks<F> {
    next_block: F,
    block: Vec<u8>,
    taken: usize,
    state: State,
}

enum State {
    Flowing,
    Ended,
    Failing(Error),
    /// Reading on must not look like a clean end.
    Failed(String),
}

impl<F: FnMut(&mut Vec<u8>) -> Result<Flow, Error>> BufRead for Blocks<F> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.block.len() {
            match std::mem::replace(&mut self.state, State::Ended) {
                State::Flowing => {
                    self.block.clear();
                    self.taken = 0;
                    self.state = match (self.next_block)(&mut self.block) {
                        Ok(Flow::More) => State::Flowing,
                        Ok(Flow::End) => State::Ended,
                        Err(error) => State::Failing(error),
                    };
                }
                State::Ended => break,
                State::Failing(error) => {
                    self.state = State::Failed(error.to_string());
                    return Err(error.into());
                }
                State::Failed(message) => {
                    self.state = State::Failed(message.clone());
                    return Err(io::Error::new(io::ErrorKind::InvalidData, message));
                }
            }
        }
        Ok(&self.block[self.taken..])
    }

    fn consume(&mut self, length: usize) {
        self.taken = self.block.len().min(self.taken + length);
    }
}

impl<F: FnMut(&mut Vec<u8>) -> Result<Flow, Error>> Read for Blocks<F> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, output)
    }
}

struct Limited<'a> {
    stream: Stream<'a>,
    limit: u64,
    left: u64,
}

impl BufRead for Limited<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let block = self.stream.fill_buf()?;
        if self.left == 0 && !block.is_empty() {
            return Err(Error::TooLong { limit: self.limit }.into());
        }
        Ok(&block[..self.left.min(block.len() as u64) as usize])
    }

    fn consume(&mut self, length: usize) {
        self.left = self.left.saturating_sub(length as u64);
        self.stream.consume(length);
    }
}

impl Read for Limited<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, output)
    }
}
