//! The segments of a regular stream: the codes from one Clear to the next, or to the end code.
//!
//! A stream is regular if it has no [`Oddity`](crate::Oddity) and no error. Whatever is built on
//! this gives up on any other, and leaves it to `stream`.

use super::unpack::{BATCH, unpack};
use crate::Dialect;
use crate::dialect::{MAX_WIDTH, TABLE_SIZE};

/// Two codes may begin entries past the table's end before one makes the stream odd.
pub(super) const ENTRIES: usize = TABLE_SIZE + 2;

/// A stretch of a stream that can be decoded without what comes before it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    /// The position just past the Clear or end code that closes it.
    pub end_bit: usize,
    /// Whether that was the end code.
    pub is_last: bool,
}

/// Finds the segments of a stream and their lengths, in a fraction of the time of decoding them.
#[doc(hidden)]
#[derive(Debug)]
pub struct Scanner {
    dialect: Dialect,
    codes: [u16; BATCH],
    /// The Clear and end codes have a length of 0.
    lengths: [u32; ENTRIES],
}

impl Scanner {
    /// No segment takes more bytes than this.
    pub const LONGEST_SEGMENT: usize = ENTRIES * MAX_WIDTH / 8 + 2;

    pub fn new(dialect: Dialect) -> Self {
        let mut lengths = [0; ENTRIES];
        lengths[..dialect.clear_code()].fill(1);
        Self { dialect, codes: [0; BATCH], lengths }
    }

    /// Where the first segment starts, if `input` has a leading Clear.
    pub fn first_bit(&mut self, input: &[u8]) -> Option<usize> {
        first_bit(self.dialect, input, &mut self.codes)
    }

    /// The segment that starts at `bit` and the bytes that it decodes to, if it is regular.
    pub fn scan(&mut self, input: &[u8], bit: usize) -> Option<(Segment, usize)> {
        let mut total = 0;
        let segment = walk(self.dialect, input, bit, &mut self.codes, |codes, first| {
            let (done, length) = measure(&mut self.lengths, codes, first);
            total += length;
            Some(done)
        })?;
        Some((segment, total))
    }
}

/// Enters the codes up to the first that is not data. Returns their number and their bytes.
fn measure(lengths: &mut [u32; ENTRIES], codes: &[u16], first: usize) -> (usize, usize) {
    let mut total = 0;
    for (&code, entry) in codes.iter().zip(first..ENTRIES) {
        let length = if usize::from(code) < entry { lengths[usize::from(code)] } else { 0 };
        if length == 0 {
            return (entry - first, total);
        }
        lengths[entry] = length + 1;
        total += length as usize;
    }
    (codes.len(), total)
}

pub(super) fn first_bit(dialect: Dialect, input: &[u8], codes: &mut [u16; BATCH]) -> Option<usize> {
    let width = dialect.width(dialect.first_entry());
    let first = unpack(dialect.order, input.get(..2)?, 0, width, 1, codes)[0];
    (usize::from(first) == dialect.clear_code()).then_some(width)
}

/// Gives `take` each batch of the segment at `bit`, and the entry that its first code begins.
/// `take` returns how many codes it found before one that is not data.
#[inline(always)]
pub(super) fn walk(
    dialect: Dialect,
    input: &[u8],
    mut bit: usize,
    codes: &mut [u16; BATCH],
    mut take: impl FnMut(&[u16], usize) -> Option<usize>,
) -> Option<Segment> {
    let mut entry = dialect.first_entry();
    loop {
        let width = dialect.width(entry);
        let wider =
            if width == MAX_WIDTH { ENTRIES } else { dialect.first_entry_wider_than(width) };
        let count = (wider - entry).min((input.len() * 8).checked_sub(bit)? / width);
        if count == 0 {
            return None;
        }
        let batch = unpack(dialect.order, input, bit, width, count, codes);
        let done = take(batch, entry)?;
        (entry, bit) = (entry + done, bit + done * width);
        if let Some(&code) = batch.get(done) {
            let is_last = usize::from(code) == dialect.end_code();
            let is_closed = is_last || usize::from(code) == dialect.clear_code();
            let segment = Segment { end_bit: bit + width, is_last };
            return (is_closed && entry > dialect.first_entry()).then_some(segment);
        }
    }
}
