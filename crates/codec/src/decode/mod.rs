//! Decoding has two stages: `unpack` turns bits into a batch of codes, and `table` turns the codes
//! into bytes in a `window`. `stream` steers them and deals with everything unusual.
//!
//! `flat` and its kernel `copy` are a faster way through whole strips of flat pictures. They and
//! the scanner take a regular stream one `segment` at a time.

mod carry;
mod copy;
mod flat;
mod segment;
mod stream;
mod table;
mod unpack;
mod window;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use crate::{DecodeError, Dialect, Oddities, Oddity};
use flat::Flat;
pub use segment::{Scanner, Segment};
pub(crate) use stream::Ending;
use stream::Stream;

/// Decodes LZW streams, one after another, in memory that it keeps.
///
/// That memory follows the longest stretch between two Clear codes, and stays below 16 MiB.
pub struct Decoder {
    pub(crate) stream: Stream,
    /// Made when it is first needed.
    flat: Option<Box<Flat>>,
}

/// The outcome of decoding a whole stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// Bytes of input used, up to and including the end code.
    pub read: usize,
    /// Bytes of output produced.
    pub written: usize,
    /// What was unusual about the stream.
    pub oddities: Oddities,
}

/// The outcome of one [`Decoder::step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Bytes of input used. Nothing past the end code is ever used.
    pub read: usize,
    /// Bytes of output produced, also before an error.
    pub written: usize,
    /// Why the step stopped.
    pub status: Result<Status, DecodeError>,
}

/// Why a [`Step`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The input is used up. Step again with more, or call [`Decoder::end_input`] first.
    NeedsInput,
    /// The output is full, and there is more to come.
    NeedsOutput,
    /// The stream is complete.
    Done,
}

impl Decoder {
    /// A decoder for streams in `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        Self { stream: Stream::new(dialect), flat: None }
    }

    /// Gets ready for a new stream, in this dialect from now on.
    pub fn reset(&mut self, dialect: Dialect) {
        self.stream.reset(dialect);
    }

    /// Gets ready for the rest of a stream from a [`Segment`] on, which starts in `first_byte` after
    /// `skipped` bits. The input goes on with the next byte.
    #[doc(hidden)]
    pub fn resume(&mut self, dialect: Dialect, first_byte: u8, skipped: usize) {
        self.stream.resume(dialect, first_byte, skipped % 8);
    }

    /// Decodes a whole stream into a slice of the expected size.
    ///
    /// Decoding stops when `output` is full, and whatever follows is only an [`Oddity`]. A stream
    /// that ends early is no error here: see [`Decoded::written`]. After an error, `output` starts
    /// with the good prefix.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Decoded, DecodeError> {
        let dialect = self.stream.dialect;
        if Flat::suits(dialect, input.len(), output.len())
            && let Some(read) =
                self.flat.get_or_insert_with(Flat::new).decode(dialect, input, output)
        {
            self.stream.skip_to_end();
            if read < input.len() {
                self.stream.oddities.insert(Oddity::JunkAfterEnd);
            }
            return Ok(Decoded { read, written: output.len(), oddities: self.oddities() });
        }
        let length = Length::Expected { address: output.as_ptr().addr() };
        self.decode_whole(input, output.len(), length, |at, bytes| {
            output[at..at + bytes.len()].copy_from_slice(bytes);
        })
    }

    /// Decodes a whole stream of unknown size, and appends at most `limit` bytes to `output`.
    ///
    /// A longer stream is cut there and has [`Oddity::SurplusData`]. After an error, `output` ends
    /// with the good prefix.
    pub fn decode_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        limit: usize,
    ) -> Result<Decoded, DecodeError> {
        self.decode_whole(input, limit, Length::AtMost, |_, bytes| output.extend_from_slice(bytes))
    }

    /// Decodes the next piece of the current stream, with buffers of any size.
    pub fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        let (mut read, mut written) = (0, 0);
        let status = loop {
            let ready = self.stream.ready();
            let length = ready.len().min(output.len() - written);
            output[written..written + length].copy_from_slice(&ready[..length]);
            self.stream.consume(length);
            written += length;

            match self.stream.ending() {
                _ if !self.stream.ready().is_empty() => break Ok(Status::NeedsOutput),
                Some(Ending::Complete) => break Ok(Status::Done),
                Some(Ending::Invalid(error)) => break Err(error),
                None => {
                    self.stream.aim_at(output[written..].as_ptr().addr());
                    read += self.stream.advance(&input[read..]);
                }
            }
            if self.stream.ready().is_empty() && self.stream.ending().is_none() {
                break Ok(Status::NeedsInput);
            }
        };
        Step { read, written, status }
    }

    /// Tells the decoder, after [`Status::NeedsInput`], that there is no more.
    pub fn end_input(&mut self) {
        self.stream.end_input();
    }

    /// What was unusual about the current stream so far.
    pub fn oddities(&self) -> Oddities {
        self.stream.oddities
    }

    fn decode_whole(
        &mut self,
        input: &[u8],
        limit: usize,
        length: Length,
        mut deliver: impl FnMut(usize, &[u8]),
    ) -> Result<Decoded, DecodeError> {
        let stream = &mut self.stream;
        stream.reset(stream.dialect);
        let (mut read, mut written) = (0, 0);
        while stream.ending().is_none() {
            if let Length::Expected { address } = length {
                stream.aim_at(address + written);
            }
            if read < input.len() {
                read += stream.advance(&input[read..]);
            } else if length != Length::AtMost && written < limit {
                stream.end_short_input();
            } else {
                stream.end_input();
            }
            let ready = stream.ready();
            let wanted = ready.len().min(limit - written);
            deliver(written, &ready[..wanted]);
            stream.consume(wanted);
            written += wanted;
            if !stream.ready().is_empty() {
                stream.oddities.insert(Oddity::SurplusData);
                return Ok(Decoded { read, written, oddities: stream.oddities });
            }
        }

        if let Some(Ending::Invalid(error)) = stream.ending() {
            if length == Length::AtMost || written < limit {
                return Err(error);
            }
            stream.oddities.insert(Oddity::NoEndCode);
            stream.oddities.insert(Oddity::JunkAfterEnd);
        } else if read < input.len() {
            stream.oddities.insert(Oddity::JunkAfterEnd);
        }
        Ok(Decoded { read, written, oddities: stream.oddities })
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("dialect", &self.stream.dialect).finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Length {
    /// That of the slice at this address.
    Expected {
        address: usize,
    },
    AtMost,
}
