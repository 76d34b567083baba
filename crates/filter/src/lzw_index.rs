//! Decoding any part of a long LZW stream, from the Clear before it.

use std::io::{self, Read};
use std::ops::Range;

use lzwkit_codec::{Decoder, Scanner};

use crate::filter::too_short;
use crate::{Dialect, Error, Oddities, Oddity};

/// The places in a TIFF chunk from which it can be decoded.
#[derive(Debug)]
pub struct LzwIndex {
    /// The last stands for the end.
    starts: Vec<Start>,
    oddities: Oddities,
}

#[derive(Clone, Copy, Debug)]
struct Start {
    bit: u64,
    decoded: u64,
}

const DIALECT: Dialect = Dialect::TIFF;
const BLOCK: usize = 128 << 10;
/// The fewest decoded bytes between two starts, so that the index stays small.
const SPACING: u64 = 32 << 10;

impl LzwIndex {
    /// `None` unless `stored` decodes to just `length` bytes, with no oddity but bytes after its end.
    pub fn of(stored: &mut dyn Read, length: u64) -> io::Result<Option<Self>> {
        let (mut scanner, mut window) = (Scanner::new(DIALECT), Vec::with_capacity(2 * BLOCK));
        let mut read_on = |window: &mut _| (&mut *stored).take(BLOCK as u64).read_to_end(window);
        read_on(&mut window)?;
        let Some(mut bit) = scanner.first_bit(&window) else { return Ok(None) };
        let mut starts = vec![Start { bit: bit as u64, decoded: 0 }];
        let (mut passed, mut decoded, mut next) = (0, 0, SPACING);
        while let Some((segment, segment_len)) = scanner.scan(&window, bit) {
            (bit, decoded) = (segment.end_bit, decoded + segment_len as u64);
            if decoded >= next || segment.is_last {
                starts.push(Start { bit: passed + bit as u64, decoded });
                next = decoded + SPACING;
            }
            if window.len() - bit / 8 < Scanner::LONGEST_SEGMENT {
                window.drain(..bit / 8);
                (passed, bit) = (passed + (bit - bit % 8) as u64, bit % 8);
                read_on(&mut window)?;
            }
            if segment.is_last || decoded > length {
                let has_junk = window.len() > bit.div_ceil(8);
                let oddities =
                    if has_junk { Oddity::JunkAfterEnd.into() } else { Oddities::default() };
                return Ok((decoded == length).then_some(Self { starts, oddities }));
            }
        }
        Ok(None)
    }

    /// Those of the whole chunk.
    pub fn oddities(&self) -> Oddities {
        self.oddities
    }

    /// The stored bytes that these decoded ones take.
    pub fn stored_range(&self, decoded: Range<u64>) -> Range<u64> {
        let after = self.starts.partition_point(|start| start.decoded < decoded.end);
        let end = self.starts[after.min(self.starts.len() - 1)];
        self.start_for(decoded.start).bit / 8..end.bit.div_ceil(8)
    }

    /// Fills `plain` with the bytes from `position` on, given their [stored ones](Self::stored_range).
    pub fn decode(&self, stored: &[u8], position: u64, plain: &mut [u8]) -> Result<(), Error> {
        let Start { bit, mut decoded } = self.start_for(position);
        let Some((&first, mut rest)) = stored.split_first() else {
            return Err(too_short(0, plain.len()));
        };
        let mut fill = |decoder: &mut Decoder, plain: &mut [u8]| {
            let step = decoder.step(rest, plain);
            rest = &rest[step.read..];
            step.status?;
            if step.written < plain.len() {
                Err(too_short(step.written, plain.len()))
            } else {
                Ok(())
            }
        };
        crate::lzw::DECODER.with_borrow_mut(|decoder| {
            decoder.resume(DIALECT, first, (bit % 8) as usize);
            while decoded < position && !plain.is_empty() {
                let skipped = (position - decoded).min(plain.len().min(BLOCK) as u64);
                fill(decoder, &mut plain[..skipped as usize])?;
                decoded += skipped;
            }
            fill(decoder, plain)
        })
    }

    fn start_for(&self, position: u64) -> Start {
        self.starts[self.starts.partition_point(|start| start.decoded <= position) - 1]
    }
}
