//! A matcher for flat pictures, such as scans of text and class maps.
//!
//! Most of their strings begin with a run of one byte. The codes of such runs are kept by length,
//! so one look-up takes the place of a walk through the table. The codes are the same either way.

use super::lane::Lane;
use super::matcher::step;
use super::table::Table;

/// How much input is judged at a time.
pub(super) const BLOCK: usize = 1024;

/// The length of the blocks at the start of `input` that are mostly runs.
pub(super) fn flat_len(input: &[u8]) -> usize {
    let is_flat = |block: &&[u8]| {
        let words =
            block.as_chunks::<8>().0.iter().step_by(8).map(|&word| u64::from_le_bytes(word));
        let (all, flat) = (words.len(), words.filter(|&word| word == word.rotate_left(8)).count());
        2 * flat > all
    };
    input.chunks(BLOCK).take_while(is_flat).map(<[u8]>::len).sum()
}

pub(super) fn feed(lane: &mut Lane, mut input: &[u8]) {
    while !input.is_empty() {
        let rest = advance(lane, input);
        lane.position += (input.len() - rest.len()) as u64;
        input = rest;
        if lane.entry == lane.checkpoint {
            lane.pass_checkpoint();
        }
    }
}

/// The codes of the runs that have been found in the table, for a few bytes at a time.
pub(super) struct Runs([Ladder; LADDERS]);

struct Ladder {
    byte: u8,
    /// `codes[n]` stands for `n + 1` of the byte, if `n` is below this.
    height: usize,
    codes: [u16; TALLEST],
}

const LADDERS: usize = 16;
const TALLEST: usize = 512;

impl Runs {
    pub(super) const NEW: Self =
        Self([const { Ladder { byte: 0, height: 0, codes: [0; TALLEST] } }; LADDERS]);

    pub(super) fn forget(&mut self) {
        self.0.iter_mut().for_each(|ladder| ladder.height = 0);
    }

    /// The code of `byte` and as many more of it as `input` starts with and the table knows; and
    /// that number.
    #[inline(always)]
    fn climb(&mut self, table: &Table, byte: u8, input: &[u8]) -> (u32, usize) {
        let ladder = &mut self.0[usize::from(byte) % LADDERS];
        if ladder.byte != byte || ladder.height == 0 {
            (ladder.byte, ladder.height, ladder.codes[0]) = (byte, 1, byte.into());
        }
        let wanted = run_len(byte, input, ladder.height).min(TALLEST - 1);
        while ladder.height <= wanted
            && let Some(code) = table.find(ladder.codes[ladder.height - 1].into(), byte)
        {
            ladder.codes[ladder.height] = code as u16;
            ladder.height += 1;
        }
        let length = wanted.min(ladder.height - 1);
        (ladder.codes[length].into(), length)
    }
}

/// Encodes until the input ends or the lane is at its checkpoint, and returns what is left.
fn advance<'a>(lane: &mut Lane, mut input: &'a [u8]) -> &'a [u8] {
    let (mut prefix, mut entry) = (lane.prefix, lane.entry);
    while let Some(&byte) = input.split_off_first() {
        if let Some(code) = lane.table.find(prefix, byte) {
            prefix = code;
            continue;
        }
        let before = entry;
        step(&mut lane.table, &mut prefix, &mut entry, byte);
        if entry == lane.checkpoint {
            break;
        }
        if entry > before && input.starts_with(&[byte; 2]) {
            let length;
            (prefix, length) = lane.runs.climb(&lane.table, byte, input);
            input = &input[length..];
        }
    }
    (lane.prefix, lane.entry) = (prefix, entry);
    input
}

/// How many of `byte` the input starts with. The count may stop once it has passed `enough`, and
/// may fall short near the end.
#[inline(always)]
fn run_len(byte: u8, input: &[u8], enough: usize) -> usize {
    let mut length = 0;
    for &piece in input.as_chunks::<16>().0 {
        let differences = u128::from_le_bytes(piece) ^ u128::from_le_bytes([byte; 16]);
        length += differences.trailing_zeros() as usize / 8;
        if differences != 0 || length > enough {
            break;
        }
    }
    length
}
