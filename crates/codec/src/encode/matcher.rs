//! Bytes to codes.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::table::{EMPTY, KEYS, Table};
use super::track::Track;
use crate::dialect::TABLE_SIZE;

pub(super) const LANES: usize = 4;

#[derive(Default)]
pub(super) struct Matcher {
    tables: Vec<Table>,
}

impl Matcher {
    /// Feeds each track its input. The inputs come longest first.
    pub(super) fn feed(&mut self, tracks: &mut [Track], inputs: &mut [&[u8]]) {
        while self.tables.len() < tracks.len() {
            self.tables.push(Table::NEW);
        }
        for (track, input) in tracks.iter_mut().zip(&mut *inputs) {
            if let (0, Some((&first, rest))) = (track.position, input.split_first()) {
                (track.prefix, track.position, *input) = (first.into(), 1, rest);
            }
        }
        loop {
            let busy = inputs[..tracks.len()].iter().take_while(|input| !input.is_empty()).count();
            let steps = match busy {
                0 => return,
                1 => lock_step::<1>(&mut self.tables, tracks, inputs),
                2 => lock_step::<2>(&mut self.tables, tracks, inputs),
                3 => lock_step::<3>(&mut self.tables, tracks, inputs),
                _ => lock_step::<4>(&mut self.tables, tracks, inputs),
            };
            for lane in 0..busy {
                inputs[lane] = &inputs[lane][steps..];
                tracks[lane].position += steps as u64;
                if tracks[lane].entry == tracks[lane].checkpoint {
                    tracks[lane].pass_checkpoint(&mut self.tables[lane]);
                }
            }
        }
    }

    pub(super) fn finish(&mut self, lane: usize, track: &mut Track) {
        track.finish(&mut self.tables[lane]);
    }
}

fn lock_step<const N: usize>(
    tables: &mut [Table],
    tracks: &mut [Track],
    inputs: &[&[u8]],
) -> usize {
    let tables: &mut [Table; N] = tables.first_chunk_mut().expect("a table for each lane");
    let length = inputs[N - 1].len();
    let inputs: [&[u8]; N] = core::array::from_fn(|lane| &inputs[lane][..length]);
    let mut prefixes: [u32; N] = core::array::from_fn(|lane| tracks[lane].prefix);
    let mut entries: [usize; N] = core::array::from_fn(|lane| tracks[lane].entry);
    let checkpoints: [usize; N] = core::array::from_fn(|lane| tracks[lane].checkpoint);

    let mut at = 0;
    while at < length {
        for lane in 0..N {
            step(&mut tables[lane], &mut prefixes[lane], &mut entries[lane], inputs[lane][at]);
        }
        at += 1;
        if (0..N).any(|lane| entries[lane] == checkpoints[lane]) {
            break;
        }
    }
    for lane in 0..N {
        (tracks[lane].prefix, tracks[lane].entry) = (prefixes[lane], entries[lane]);
    }
    at
}

#[inline(always)]
fn step(table: &mut Table, prefix: &mut u32, entry: &mut usize, byte: u8) {
    let [spread, tag] = KEYS[usize::from(byte)];
    let place = (*prefix ^ spread) as u16;
    let held = table.slots[usize::from(place)];
    let code = u32::from(held) ^ tag;
    let found = code < 0xFFF;
    table.codes[*entry % TABLE_SIZE] = *prefix as u16;
    table.places[*entry % TABLE_SIZE] = place;
    if select_unpredictable(found, EMPTY, held) != EMPTY {
        let found = table.find_or_add_overflow(*prefix, byte, *entry);
        *prefix = found.unwrap_or(byte.into());
        *entry += usize::from(found.is_none());
        return;
    }
    table.slots[usize::from(place)] =
        select_unpredictable(found, held, (*entry as u32 | tag) as u16);
    *prefix = select_unpredictable(found, code, byte.into());
    *entry += usize::from(!found);
}
