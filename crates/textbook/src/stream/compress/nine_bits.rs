//! What follows a full table in a file of at most 9 bits. Programs disagree.
//!
//! `gzip` and `compress -d` widen to 10 bits, although the table has no use for the tenth.
//! The writer of ncompress 4.2 stays at 9 bits, and also makes an entry 512. That code comes out
//! as 0, with its top bit merged into the next code, and cannot be told from a true 0.

use std::io::{self, Read};

use crate::stream::CLEAR;
use crate::stream::bits::BitReader;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FullWidth {
    Nine,
    Ten,
}

/// Each code halves the chance that 9-bit codes pass for 10-bit ones.
const CODES_TO_JUDGE_BY: usize = 64;

impl FullWidth {
    /// Ten, unless the coming codes make no sense at that width. If the file ends within a few
    /// codes, both widths may make sense, and then we read what `gzip` does.
    pub(super) fn judge(bits: &mut BitReader<impl Read>) -> io::Result<Self> {
        let available = bits.request(10 * CODES_TO_JUDGE_BY)?;
        for index in 0..available / 10 {
            match bits.peek(10 * index, 10) {
                CLEAR => return Ok(Self::Ten),
                512.. => return Ok(Self::Nine),
                _ => {}
            }
        }
        let left = available % 10;
        let ends_well = left < 8 && bits.peek(available - left, left as u8) == 0;
        Ok(if ends_well { Self::Ten } else { Self::Nine })
    }
}

/// Whether the next 9-bit code could be a 512 that overflowed.
pub(super) fn is_ambiguous(bits: &mut BitReader<impl Read>) -> io::Result<bool> {
    Ok(match bits.request(10)? {
        10 => bits.peek(0, 10) == 512,
        9 => bits.peek(0, 9) == 0,
        _ => false,
    })
}
