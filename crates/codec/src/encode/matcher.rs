//! Bytes to codes, for several streams in lock step.
//!
//! Each byte is one table look-up that depends on the one before, with no branch on hit or miss.
//! Alone, a stream would leave the processor waiting; side by side, the waits overlap.

use super::clearing::LAST_CHECKPOINT;
use super::lane::Lane;
use super::runs::BLOCK;

/// More lanes measure no faster: three keep the processor busy, and fill its registers.
pub(super) const LANES: usize = 3;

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
        let steps = advance(lanes, inputs);
        for (lane, input) in lanes.iter_mut().zip(&mut *inputs) {
            *input = input.get(steps..).unwrap_or_default();
            lane.pass_checkpoint();
        }
    }
}

/// Takes a byte of each input that has any, and again, until one runs out, a lane is at its
/// checkpoint, or a block is done. Returns how many that was.
pub(super) fn advance(lanes: &mut [Lane], inputs: &[&[u8]]) -> usize {
    let lengths = inputs.iter().map(|input| input.len()).filter(|&length| length > 0);
    let length = lengths.fold(BLOCK, usize::min);
    let mut count = 0;
    for (lane, input) in lanes.iter_mut().zip(inputs).filter(|(_, input)| !input.is_empty()) {
        lane.block[..length].copy_from_slice(&input[..length]);
        count += 1;
    }
    if count == LANES
        && let Some(all) = lanes.first_chunk_mut()
    {
        return all_in_lock_step(all, length);
    }
    let mut busy = lanes.iter_mut().zip(inputs).filter(|(_, input)| !input.is_empty());
    match (busy.next(), busy.next()) {
        (Some((one, _)), Some((other, _))) => lock_step([one, other], length),
        (Some((one, _)), None) => lock_step([one], length),
        _ => 0,
    }
}

/// One register reaches all the lanes, which leaves enough for their cursors.
#[inline(never)]
fn all_in_lock_step(lanes: &mut [Lane; LANES], length: usize) -> usize {
    lock_step(lanes.each_mut(), length)
}

#[inline(always)]
fn lock_step<const N: usize>(mut lanes: [&mut Lane; N], length: usize) -> usize {
    let mut cursors = lanes.each_ref().map(|lane| lane.cursor);
    // The limits change nothing, but show the compiler that no index is out of bounds.
    let checkpoints = lanes.each_ref().map(|lane| lane.checkpoint.min(LAST_CHECKPOINT));
    let mut at = 0;
    while at < length.min(BLOCK) && (0..N).all(|lane| cursors[lane].entry < checkpoints[lane]) {
        for (lane, cursor) in lanes.iter_mut().zip(&mut cursors) {
            lane.table.step(cursor, lane.block[at]);
        }
        at += 1;
    }
    for (lane, cursor) in lanes.into_iter().zip(cursors) {
        lane.cursor = cursor;
        lane.position += at as u64;
    }
    at
}
