//! Bytes to codes, for several streams in lock step.
//!
//! Each byte is one table look-up that depends on the one before, with no branch on hit or miss.
//! Alone, a stream would leave the processor waiting; side by side, the waits overlap.

use core::hint::select_unpredictable;

use super::lane::Lane;
use super::runs;
use super::table::{EMPTY, Key, Table, tag};
use crate::dialect::TABLE_SIZE;

/// More lanes measure no faster: their tables crowd each other out of the cache.
pub(super) const LANES: usize = 2;

/// Feeds each lane its input.
pub(super) fn feed(lanes: &mut [Lane], inputs: &mut [&[u8]]) {
    lanes.iter_mut().zip(&mut *inputs).for_each(|(lane, input)| lane.take_first_byte(input));
    loop {
        for (lane, input) in lanes.iter_mut().zip(&mut *inputs) {
            let flat;
            (flat, *input) = input.split_at(runs::flat_len(input));
            runs::feed(lane, flat);
        }
        let busy = match inputs {
            [[_, ..], [_, ..]] => 0..2,
            [[_, ..], ..] => 0..1,
            [_, [_, ..]] => 1..2,
            _ => return,
        };
        let (lanes, inputs) = (&mut lanes[busy.clone()], &mut inputs[busy]);
        let steps = advance(lanes, inputs, runs::BLOCK);
        for (lane, input) in lanes.iter_mut().zip(inputs) {
            *input = &input[steps..];
            if lane.entry == lane.checkpoint {
                lane.pass_checkpoint();
            }
        }
    }
}

/// Takes a byte of each input at a time, until one runs out, a lane is at its checkpoint, or
/// `most` are taken. Returns how many that was.
pub(super) fn advance(lanes: &mut [Lane], inputs: &[&[u8]], most: usize) -> usize {
    match lanes.len() {
        1 => lock_step::<1>(lanes, inputs, most),
        _ => lock_step::<LANES>(lanes, inputs, most),
    }
}

fn lock_step<const N: usize>(lanes: &mut [Lane], inputs: &[&[u8]], most: usize) -> usize {
    let lanes: &mut [Lane; N] = lanes.try_into().expect("at most LANES lanes");
    let length = inputs[..N].iter().fold(most, |length, input| length.min(input.len()));
    let inputs: [&[u8]; N] = core::array::from_fn(|lane| &inputs[lane][..length]);
    let mut prefixes = lanes.each_ref().map(|lane| lane.prefix);
    let mut entries = lanes.each_ref().map(|lane| lane.entry);

    let mut at = 0;
    while at < length {
        for lane in 0..N {
            step(&mut lanes[lane].table, &mut prefixes[lane], &mut entries[lane], inputs[lane][at]);
        }
        at += 1;
        if (0..N).any(|lane| entries[lane] == lanes[lane].checkpoint) {
            break;
        }
    }
    for (index, lane) in lanes.iter_mut().enumerate() {
        (lane.prefix, lane.entry) = (prefixes[index], entries[index]);
        lane.position += at as u64;
    }
    at
}

#[inline(always)]
pub(super) fn step(table: &mut Table, prefix: &mut u32, entry: &mut usize, byte: u8) {
    let (key, tag) = (Key::new(*prefix, byte), tag(byte));
    let slot = &mut table.slots[usize::from(key.place())];
    let is_new = *slot == EMPTY;
    let holds = select_unpredictable(is_new, *entry as u32 | tag, u32::from(*slot));
    *slot = holds as u16;
    table.keys[*entry % TABLE_SIZE] = key;
    let code = holds ^ tag;
    if code < TABLE_SIZE as u32 {
        *prefix = select_unpredictable(is_new, byte.into(), code);
        *entry += usize::from(is_new);
    } else {
        let found = table.find_or_add_overflow(key.prefix().into(), byte, *entry);
        *prefix = found.unwrap_or(byte.into());
        *entry += usize::from(found.is_none());
    }
}
