use std::io::{self, Read};
use std::ops::Range;

use super::{Digest, END, FIRST_ENTRY, Growth, VERSION};
use crate::stream::bits::BitReader;
use crate::stream::output::Output;
use crate::stream::{CLEAR, Code, Error, Format, Kind, Meaning};

pub(crate) struct Decoder {
    pub(crate) format: Format,
    growth: Growth,
    /// The data from the last Clear until the table was full. Every entry is a part of it.
    history: Vec<u8>,
    entries: Vec<Range<u32>>,
    /// Where the previous match starts in the history.
    previous: u32,
    digest: Digest,
    stage: Stage,
}

#[derive(Clone, Copy)]
enum Stage {
    Codes,
    Trailer,
    AfterTrailer([u8; 12]),
}

impl Decoder {
    /// Reads the rest of the header.
    pub(crate) fn start(kind: Kind, bits: &mut BitReader<impl Read>) -> io::Result<Self> {
        let [version, max_bits] = bits.bytes()?;
        if version != VERSION {
            return Err(Error::UnknownVersion { version }.into());
        }
        let format =
            Format::new(kind).with_max_bits(max_bits).ok_or(Error::MaxBits { max_bits })?;
        Ok(Self {
            format,
            growth: Growth::new(format),
            history: Vec::new(),
            entries: Vec::new(),
            previous: 0,
            digest: Digest::default(),
            stage: Stage::Codes,
        })
    }

    pub(crate) fn next(
        &mut self,
        bits: &mut BitReader<impl Read>,
        output: &mut Output,
    ) -> io::Result<Option<Code>> {
        loop {
            match self.stage {
                Stage::Codes => return self.decode_code(bits, output).map(Some),
                Stage::Trailer => self.stage = Stage::AfterTrailer(bits.bytes()?),
                Stage::AfterTrailer(trailer) if trailer != self.digest.trailer() => {
                    return Err(Error::Checksum.into());
                }
                Stage::AfterTrailer(_) if bits.request(8)? > 0 => {
                    return Err(Error::TrailingData { length: bits.position() / 8 }.into());
                }
                Stage::AfterTrailer(_) => return Ok(None),
            }
        }
    }

    fn decode_code(
        &mut self,
        bits: &mut BitReader<impl Read>,
        output: &mut Output,
    ) -> io::Result<Code> {
        let (width, entry) = (self.growth.width(), self.growth.next_entry);
        bits.require(width.into())?;
        let (value, bit_position) = (bits.peek(0, width), bits.position());
        let meaning = match value {
            ..CLEAR => {
                self.learn(output.append(&[value as u8]));
                Meaning::Literal
            }
            CLEAR => {
                self.growth = Growth::new(self.format);
                self.history.clear();
                self.entries.clear();
                Meaning::Clear
            }
            END => {
                self.stage = Stage::Trailer;
                Meaning::End
            }
            _ if value < entry => {
                let Range { start, end } = self.entries[(value - FIRST_ENTRY) as usize];
                self.learn(output.append(&self.history[start as usize..end as usize]));
                Meaning::Entry
            }
            code => {
                let (highest_valid, written) = (entry - 1, output.written());
                Err(Error::InvalidCode { code, bit_position, highest_valid, written })?
            }
        };
        bits.skip(width.into());
        let completes = entry..self.growth.next_entry.max(entry);
        Ok(Code { value, bit_position, width, meaning, completes })
    }

    fn learn(&mut self, string: &[u8]) {
        self.digest.update(string);
        if !self.growth.is_full() {
            let start = self.history.len() as u32;
            self.history.extend_from_slice(string);
            let prefixes = self.growth.advance(string.len());
            self.entries.extend(prefixes.map(|len| self.previous..start + len as u32));
            self.previous = start;
        }
    }
}
