//! Bytes to codes, for several streams in lock step.
//!
//! Each byte is one table look-up that depends on the one before, with no branch on hit or miss.
//! Alone, a stream would leave the processor waiting; side by side, the waits overlap.

use core::ops::Range;

use super::clearing::LAST_CHECKPOINT;
use super::lane::Lane;
use super::runs::BLOCK;
use crate::prefetch::prefetch;

/// Four keep the processor busy and fill its registers, and their tables fit its second cache.
pub(crate) const LANES: usize = 4;

/// Feeds each lane that has any input, until one has taken all of its own.
pub(super) fn feed(lanes: &mut [Lane], inputs: &mut [&[u8]]) {
    let busy = |inputs: &[&[u8]]| inputs.iter().filter(|input| !input.is_empty()).count();
    let at_first = busy(inputs);
    lanes.iter_mut().zip(&mut *inputs).for_each(|(lane, input)| lane.take_first_byte(input));
    loop {
        lanes.iter_mut().zip(&mut *inputs).for_each(|(lane, input)| lane.take_flat_blocks(input));
        if busy(inputs) < at_first.max(1) {
            break;
        }
        let mut rest = 0..load_blocks(lanes, inputs);
        while !rest.is_empty() {
            rest.start = take_bytes(lanes, inputs, rest.clone());
            lanes.iter_mut().for_each(Lane::pass_checkpoint);
        }
        inputs.iter_mut().for_each(|input| *input = input.get(rest.end..).unwrap_or_default());
    }
}

/// Takes a byte of each input that has any, and again, until one runs out, a lane is at its
/// checkpoint, or a block is done. Returns how many that was.
pub(super) fn advance(lanes: &mut [Lane], inputs: &[&[u8]]) -> usize {
    let length = load_blocks(lanes, inputs);
    take_bytes(lanes, inputs, 0..length)
}

/// Returns the length of the blocks.
fn load_blocks(lanes: &mut [Lane], inputs: &[&[u8]]) -> usize {
    let lengths = inputs.iter().map(|input| input.len()).filter(|&length| length > 0);
    let length = lengths.fold(BLOCK, usize::min);
    for (lane, input) in lanes.iter_mut().zip(inputs).filter(|(_, input)| !input.is_empty()) {
        lane.block[..length].copy_from_slice(&input[..length]);
        // The reads come too far apart for the processor to see the next coming.
        (1..=BLOCK / 64).for_each(|line| prefetch(input.as_ptr().addr() + BLOCK + 64 * line));
    }
    length
}

/// Takes this part of the blocks, or stops where a lane is at its checkpoint. Returns that place.
fn take_bytes(lanes: &mut [Lane], inputs: &[&[u8]], part: Range<usize>) -> usize {
    if inputs.iter().filter(|input| !input.is_empty()).count() == LANES
        && let Some(all) = lanes.first_chunk_mut()
    {
        return all_in_lock_step(all, part);
    }
    let busy = lanes.iter_mut().zip(inputs).filter(|(_, input)| !input.is_empty());
    let mut busy = busy.map(|(lane, _)| lane);
    match (busy.next(), busy.next(), busy.next()) {
        (Some(one), Some(two), Some(three)) => some_in_lock_step([one, two, three], part),
        (Some(one), Some(two), None) => some_in_lock_step([one, two], part),
        (Some(one), ..) => some_in_lock_step([one], part),
        _ => part.start,
    }
}

/// One register reaches all the lanes, which leaves enough for their cursors.
#[inline(never)]
fn all_in_lock_step(lanes: &mut [Lane; LANES], part: Range<usize>) -> usize {
    lock_step(lanes.each_mut(), part)
}

#[inline(never)]
fn some_in_lock_step<const N: usize>(lanes: [&mut Lane; N], part: Range<usize>) -> usize {
    lock_step(lanes, part)
}

#[inline(always)]
fn lock_step<const N: usize>(mut lanes: [&mut Lane; N], part: Range<usize>) -> usize {
    let mut cursors = lanes.each_ref().map(|lane| lane.cursor);
    // The limits change nothing, but show the compiler that no index is out of bounds.
    let checkpoints = lanes.each_ref().map(|lane| lane.checkpoint.min(LAST_CHECKPOINT));
    let mut at = part.start;
    while at < part.end.min(BLOCK) && (0..N).all(|lane| cursors[lane].entry < checkpoints[lane]) {
        for (lane, cursor) in lanes.iter_mut().zip(&mut cursors) {
            lane.table.step(cursor, lane.block[at]);
        }
        at += 1;
    }
    for (lane, cursor) in lanes.into_iter().zip(cursors) {
        lane.cursor = cursor;
        lane.position += (at - part.start) as u64;
    }
    at
}
