//! A plain decoder that shows its work, one code at a time.
//!
//! It shares no logic with [`Decoder`](crate::Decoder), which is tested against it.
//!
//! ```
//! use lzwkit_codec::trace::{Meaning, Tracer};
//! use lzwkit_codec::{Dialect, Encoder};
//!
//! let packed = Encoder::new(Dialect::TIFF).encode_vec(b"AAA")?;
//! let mut tracer = Tracer::new(Dialect::TIFF, packed);
//! let mut meanings = Vec::new();
//! while let Some(code) = tracer.next_code()? {
//!     meanings.push(code.meaning);
//! }
//! assert_eq!(meanings, [Meaning::Clear, Meaning::Literal, Meaning::SelfReference, Meaning::End]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::vec::Vec;

use crate::dialect::{BitOrder, TABLE_SIZE};
use crate::{DecodeError, Dialect};

/// One code of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Code<'a> {
    /// Its number.
    pub value: u16,
    /// Where it starts, in bits from the start of the stream.
    pub bit_position: u64,
    /// Its width in bits.
    pub width: u8,
    /// What kind of code it is.
    pub meaning: Meaning,
    /// The bytes that it stands for.
    pub bytes: &'a [u8],
    /// The table entry that it completes.
    pub completes: Option<u16>,
}

/// The kinds of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// Empties the table.
    Clear,
    /// Ends the data.
    End,
    /// A single byte.
    Literal,
    /// A string in the table.
    Entry,
    /// The entry that this very code completes.
    SelfReference,
}

/// Walks through the codes in a sequence of bytes.
#[derive(Debug)]
pub struct Tracer<I> {
    dialect: Dialect,
    input: I,
    /// The byte after `byte`, if it has been looked at.
    ahead: Option<u8>,
    byte: u8,
    bit_position: u64,
    written: u64,
    entries: Vec<Vec<u8>>,
    previous: Vec<u8>,
    ended: bool,
}

impl<I: Iterator<Item = u8>> Tracer<I> {
    /// Starts at the first of these bytes.
    pub fn new(dialect: Dialect, input: impl IntoIterator<IntoIter = I>) -> Self {
        Self {
            dialect,
            input: input.into_iter(),
            ahead: None,
            byte: 0,
            bit_position: 0,
            written: 0,
            entries: Vec::new(),
            previous: Vec::new(),
            ended: false,
        }
    }

    /// The next code; `None` after the end code, after an error, or when the input runs out.
    pub fn next_code(&mut self) -> Result<Option<Code<'_>>, DecodeError> {
        let next_free = self.dialect.first_entry() + self.entries.len();
        let unfinished = !self.previous.is_empty() && next_free < TABLE_SIZE;
        let entry = next_free + usize::from(unfinished);
        let bit_position = self.bit_position;
        let Some(value) = self.read_code(entry) else { return Ok(None) };

        let (meaning, bytes) = match usize::from(value) {
            code if code < self.dialect.clear_code() => (Meaning::Literal, [code as u8].into()),
            code if code == self.dialect.clear_code() => (Meaning::Clear, Vec::new()),
            code if code == self.dialect.end_code() => (Meaning::End, Vec::new()),
            code if code < next_free => {
                (Meaning::Entry, self.entries[code - self.dialect.first_entry()].clone())
            }
            code if code < entry => {
                (Meaning::SelfReference, [&self.previous, &self.previous[..1]].concat())
            }
            _ => {
                self.ended = true;
                let (highest_valid, written) = (entry as u16 - 1, self.written);
                return Err(DecodeError { code: value, bit_position, highest_valid, written });
            }
        };

        let completes = (unfinished && !bytes.is_empty()).then(|| {
            self.entries.push([&self.previous, &bytes[..1]].concat());
            next_free as u16
        });
        if meaning == Meaning::Clear {
            self.entries.clear();
        }
        self.ended = meaning == Meaning::End;
        self.written += bytes.len() as u64;
        self.previous = bytes;
        let (width, bytes) = ((self.bit_position - bit_position) as u8, &self.previous);
        Ok(Some(Code { value, bit_position, width, meaning, bytes, completes }))
    }

    fn read_code(&mut self, entry: usize) -> Option<u16> {
        if self.ended {
            return None;
        }
        let (mut code, width) = (0, self.dialect.width(entry));
        let has_just_grown = entry == self.dialect.first_entry_wider_than(width - 1);
        let may_be_narrow_end = has_just_grown && self.dialect.order == BitOrder::HighFirst;
        for place in 0..width {
            if may_be_narrow_end
                && place == width - 1
                && usize::from(code) == self.dialect.end_code()
            {
                self.ahead = self.input.next();
                if self.ahead.is_none() {
                    break;
                }
            }
            let offset = self.bit_position % 8;
            if offset == 0 {
                self.byte = self.ahead.take().or_else(|| self.input.next())?;
            }
            self.bit_position += 1;
            code = match self.dialect.order {
                BitOrder::HighFirst => code << 1 | u16::from(self.byte >> (7 - offset) & 1),
                BitOrder::LowFirst => code | u16::from(self.byte >> offset & 1) << place,
            };
        }
        Some(code)
    }
}
