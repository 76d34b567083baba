//! Predictor 3: a row is split into byte planes, the most significant first whatever the byte
//! order, and predictor 2 then runs over the bytes.

use super::{ByteOrder, RowFormat, horizontal};

pub(super) fn apply(format: RowFormat, rows: &mut [u8]) {
    let split = match format.bits {
        16 => split::<2>,
        24 => split::<3>,
        32 => split::<4>,
        _ => split::<8>,
    };
    rearrange(format, rows, split);
    horizontal::apply(as_bytes(format), rows);
}

pub(super) fn undo(format: RowFormat, rows: &mut [u8]) {
    let join = match format.bits {
        16 => join::<2>,
        24 => join::<3>,
        32 => join::<4>,
        _ => join::<8>,
    };
    horizontal::undo(as_bytes(format), rows);
    rearrange(format, rows, join);
}

fn as_bytes(format: RowFormat) -> RowFormat {
    RowFormat { pixels: format.pixels * format.bits / 8, bits: 8, ..format }
}

fn rearrange(format: RowFormat, rows: &mut [u8], move_bytes: fn(&[u8], &mut [u8], ByteOrder)) {
    let mut copy = Vec::new();
    for row in rows.chunks_mut(format.row_len()) {
        copy.clear();
        copy.extend_from_slice(row);
        move_bytes(&copy, row, format.order);
    }
}

fn split<const N: usize>(samples: &[u8], planes: &mut [u8], order: ByteOrder) {
    let samples = samples.as_chunks::<N>().0;
    let mut rest = planes;
    let mut planes: [&mut [u8]; N] =
        std::array::from_fn(|_| rest.split_off_mut(..samples.len()).unwrap_or_default());
    if order == ByteOrder::Little {
        planes.reverse();
    }
    let mut planes = planes.map(|plane| &mut plane[..samples.len()]);
    for (at, sample) in samples.iter().enumerate() {
        planes.iter_mut().zip(sample).for_each(|(plane, &byte)| plane[at] = byte);
    }
}

fn join<const N: usize>(planes: &[u8], samples: &mut [u8], order: ByteOrder) {
    let samples = samples.as_chunks_mut::<N>().0;
    let planes: [&[u8]; N] = std::array::from_fn(|byte| {
        let plane = if order == ByteOrder::Big { byte } else { N - 1 - byte };
        &planes[plane * samples.len()..][..samples.len()]
    });
    for (at, sample) in samples.iter_mut().enumerate() {
        *sample = std::array::from_fn(|byte| planes[byte][at]);
    }
}
