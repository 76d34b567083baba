//! A shortcut through flat pictures, such as scans of text and class maps.
//!
//! Most of their strings begin with a run of one byte, or of one pixel of a few bytes. The codes of
//! such runs are kept by length, so one look-up takes the place of a walk through the table. The
//! codes are the same either way.

use super::table::{Cursor, Table};

/// How much input is judged to be flat or not at a time.
pub(super) const BLOCK: usize = 256;

/// The length of what repeats in the first block of `input`, if half of that is runs.
#[inline]
pub(super) fn period(input: &[u8]) -> Option<usize> {
    let pieces = input.first_chunk::<BLOCK>()?.as_chunks::<32>().0;
    let mostly_repeat = |period: usize| {
        let repeats = |piece: &&[u8; 32]| piece[..8] == piece[period..period + 8];
        2 * pieces.iter().filter(repeats).count() >= pieces.len()
    };
    // Every period divides 24, so one test rules them all out.
    mostly_repeat(24).then(|| [1, 2, 3, 4, 6, 8].into_iter().find(|&it| mostly_repeat(it)))?
}

/// For a few runs at a time, a ladder of the codes that have been found in the table.
pub(super) struct Runs {
    /// What each run repeats: `period` bytes.
    patterns: [u64; LADDERS],
    period: usize,
    heights: [u16; LADDERS],
    /// `codes[_][n]` stands for `n + 1` bytes of the run, if `n` is below the height.
    codes: [[u16; TALLEST]; LADDERS],
}

const LADDERS: usize = 32;
const TALLEST: usize = 1024;

impl Runs {
    pub(super) const NEW: Self = Self {
        patterns: [0; LADDERS],
        period: 0,
        heights: [0; LADDERS],
        codes: [[0; TALLEST]; LADDERS],
    };

    pub(super) fn forget(&mut self) {
        self.heights = [0; LADDERS];
    }

    /// Encodes a block of `input` and the rest of its last run, or up to the `checkpoint`. Returns
    /// how many bytes that was.
    pub(super) fn encode(
        &mut self,
        table: &mut Table,
        cursor: &mut Cursor,
        input: &[u8],
        period: usize,
        checkpoint: usize,
    ) -> usize {
        if self.period != period {
            self.period = period;
            self.forget();
        }
        // The usual period is worth a loop of its own.
        match period {
            1 => self.encode_as(table, cursor, input, 1, checkpoint),
            _ => self.encode_as(table, cursor, input, period, checkpoint),
        }
    }

    #[inline(always)]
    fn encode_as(
        &mut self,
        table: &mut Table,
        saved: &mut Cursor,
        input: &[u8],
        period: usize,
        checkpoint: usize,
    ) -> usize {
        let (mut cursor, mut at) = (*saved, 0);
        while let Some(&byte) = input.get(at) {
            if let Some(code) = table.find(cursor.prefix, byte) {
                (cursor.prefix, at) = (code, at + 1);
                continue;
            }
            table.step(&mut cursor, byte);
            if cursor.entry == checkpoint {
                at += 1;
                break;
            }
            let length;
            (cursor.prefix, length) = self.climb(table, &input[at..], period);
            at += length;
            if at >= BLOCK {
                break;
            }
        }
        *saved = cursor;
        at
    }

    /// The code and length of as much of the run at the start of `input` as the table knows.
    #[inline(always)]
    fn climb(&mut self, table: &Table, input: &[u8], period: usize) -> (u32, usize) {
        let Some(head) = input.first_chunk::<16>().filter(|head| head[..2] == head[period..][..2])
        else {
            return (input[0].into(), 1);
        };
        let pattern = u128::from_le_bytes(*head) as u64 & u64::MAX >> (64 - 8 * period);
        let hash = pattern.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let ladder = (hash >> (64 - LADDERS.ilog2())) as usize;
        let (codes, mut height) = (&mut self.codes[ladder], usize::from(self.heights[ladder]));
        if self.patterns[ladder] != pattern || height == 0 {
            (self.patterns[ladder], height, codes[0]) = (pattern, 1, input[0].into());
        }
        let wanted = (period + common_len(input, &input[period..], height)).min(TALLEST);
        while height < wanted
            && let Some(code) = table.find(codes[height - 1].into(), input[height])
        {
            codes[height] = code as u16;
            height += 1;
        }
        self.heights[ladder] = height as u16;
        let length = wanted.min(height);
        (codes[(length - 1) % TALLEST].into(), length)
    }
}

/// How many bytes the two start with alike. The count may stop once it has passed `enough`, and
/// may fall short near the end.
#[inline(always)]
fn common_len(one: &[u8], other: &[u8], enough: usize) -> usize {
    let mut length = 0;
    for (&one, &other) in one.as_chunks::<16>().0.iter().zip(other.as_chunks().0) {
        let differences = u128::from_le_bytes(one) ^ u128::from_le_bytes(other);
        if differences != 0 {
            return length + differences.trailing_zeros() as usize / 8;
        }
        length += 16;
        if length > enough {
            break;
        }
    }
    length
}
