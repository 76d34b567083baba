//! Predictor 2: each sample minus the same channel of the pixel to its left.

use super::{ByteOrder, RowFormat};

pub(super) fn apply(format: RowFormat, rows: &mut [u8]) {
    change(format, rows, Direction::Apply);
}

pub(super) fn undo(format: RowFormat, rows: &mut [u8]) {
    change(format, rows, Direction::Undo);
}

#[derive(Clone, Copy)]
enum Direction {
    Apply,
    Undo,
}

fn change(format: RowFormat, rows: &mut [u8], direction: Direction) {
    let change_row = match format.bits {
        8 => change_words::<1, u8>,
        16 => change_words::<2, u16>,
        32 => change_words::<4, u32>,
        64 => change_words::<8, u64>,
        _ => change_packed,
    };
    rows.chunks_mut(format.row_len()).for_each(|row| change_row(format, row, direction));
}

fn change_words<const N: usize, W: Word<N>>(
    format: RowFormat,
    row: &mut [u8],
    direction: Direction,
) {
    let samples = row.as_chunks_mut::<N>().0;
    let swap = |samples: &mut [[u8; N]]| {
        if N > 1 && format.order == ByteOrder::Big {
            samples.iter_mut().for_each(|sample| *sample = W::swap(*sample));
        }
    };
    swap(samples);
    match direction {
        Direction::Apply => combine_left(samples, format.channels, W::subtract),
        Direction::Undo => add_left::<N, W>(samples, format.channels),
    }
    swap(samples);
}

fn add_left<const N: usize, W: Word<N>>(samples: &mut [[u8; N]], mut distance: usize) {
    // Small pixels would be added a byte at a time. Once each holds the sum of the last four, the
    // running sums can go four pixels at a step.
    if N == 1 && distance < 4 && samples.len() >= 256 {
        combine_left(samples, distance, W::add);
        combine_left(samples, 2 * distance, W::add);
        distance *= 4;
    }
    match distance {
        1 => add_up::<N, W, 1>(samples),
        2 => add_up::<N, W, 2>(samples),
        3 => add_up::<N, W, 3>(samples),
        4 => add_up::<N, W, 4>(samples),
        8 => add_up::<N, W, 8>(samples),
        12 => add_up::<N, W, 12>(samples),
        _ => {
            for at in distance..samples.len() {
                samples[at] = W::add(samples[at], samples[at - distance]);
            }
        }
    }
}

/// Goes from right to left in blocks, which the compiler turns into vector instructions.
fn combine_left<const N: usize>(
    samples: &mut [[u8; N]],
    distance: usize,
    combine: impl Fn([u8; N], [u8; N]) -> [u8; N],
) {
    const BLOCK: usize = 32;
    let mut end = samples.len();
    while end >= distance + BLOCK {
        end -= BLOCK;
        let mut left = [[0; N]; BLOCK];
        left.copy_from_slice(&samples[end - distance..][..BLOCK]);
        for (sample, left) in samples[end..][..BLOCK].iter_mut().zip(left) {
            *sample = combine(*sample, left);
        }
    }
    for at in (distance..end).rev() {
        samples[at] = combine(samples[at], samples[at - distance]);
    }
}

/// Keeps the running sums in registers.
fn add_up<const N: usize, W: Word<N>, const DISTANCE: usize>(samples: &mut [[u8; N]]) {
    let mut sums = [[0; N]; DISTANCE];
    let mut add = |pixel: &mut [[u8; N]]| {
        for (sum, sample) in sums.iter_mut().zip(pixel) {
            *sum = W::add(*sum, *sample);
            *sample = *sum;
        }
    };
    let (pixels, rest) = samples.as_chunks_mut::<DISTANCE>();
    pixels.iter_mut().for_each(|pixel| add(pixel));
    add(rest);
}

/// Samples of 1, 2 or 4 bits, the first in the high bits. Padding at the row's end stays as it is.
fn change_packed(format: RowFormat, row: &mut [u8], direction: Direction) {
    let RowFormat { pixels, channels, bits, .. } = format;
    let (mask, count) = ((1 << bits) - 1, (pixels * channels).min(row.len() * 8 / bits));
    let place = |index: usize| (index * bits / 8, 8 - bits - index * bits % 8);
    let mut combine = |index: usize, operation: fn(u8, u8) -> u8| {
        let ((byte, shift), (left_byte, left_shift)) = (place(index), place(index - channels));
        let sample = operation(row[byte] >> shift, row[left_byte] >> left_shift) & mask;
        row[byte] = row[byte] & !(mask << shift) | sample << shift;
    };
    match direction {
        Direction::Apply => (channels..count).rev().for_each(|at| combine(at, u8::wrapping_sub)),
        Direction::Undo => (channels..count).for_each(|at| combine(at, u8::wrapping_add)),
    }
}

/// Wrapping arithmetic on little-endian samples of `N` bytes.
trait Word<const N: usize> {
    fn add(a: [u8; N], b: [u8; N]) -> [u8; N];
    fn subtract(a: [u8; N], b: [u8; N]) -> [u8; N];
    fn swap(a: [u8; N]) -> [u8; N];
}

macro_rules! words {
    ($($word:ty: $bytes:literal),*) => {$(
        impl Word<$bytes> for $word {
            fn add(a: [u8; $bytes], b: [u8; $bytes]) -> [u8; $bytes] {
                Self::from_le_bytes(a).wrapping_add(Self::from_le_bytes(b)).to_le_bytes()
            }

            fn subtract(a: [u8; $bytes], b: [u8; $bytes]) -> [u8; $bytes] {
                Self::from_le_bytes(a).wrapping_sub(Self::from_le_bytes(b)).to_le_bytes()
            }

            fn swap(a: [u8; $bytes]) -> [u8; $bytes] {
                Self::from_le_bytes(a).to_be_bytes()
            }
        }
    )*};
}

words!(u8: 1, u16: 2, u32: 4, u64: 8);
