//! Predictors store each sample as its difference from a neighbour, which compresses better.

mod floating;
mod horizontal;

use std::io::Read;

use crate::stream::BLOCK;
use crate::{Flow, Stream, from_blocks};

/// The order of the bytes within a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ByteOrder {
    /// Least significant byte first.
    Little,
    /// Most significant byte first, as always in PDF.
    Big,
}

/// The shape of a row of samples. Each row starts on a new byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RowFormat {
    pixels: usize,
    channels: usize,
    bits: usize,
    order: ByteOrder,
}

impl RowFormat {
    /// Rows of `pixels` pixels, each of `channels` samples of `bits` bits.
    ///
    /// `None` if any of them is zero, or a row's bits cannot be counted.
    pub fn new(pixels: usize, channels: usize, bits: usize, order: ByteOrder) -> Option<Self> {
        let row_bits = pixels.checked_mul(channels)?.checked_mul(bits)?;
        (row_bits > 0).then_some(Self { pixels, channels, bits, order })
    }

    /// The bytes in a row.
    pub fn row_len(self) -> usize {
        (self.pixels * self.channels * self.bits).div_ceil(8)
    }
}

/// One of TIFF's predictors, for rows of one format. PDF uses the horizontal one too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TiffPredictor {
    format: RowFormat,
    scheme: Scheme,
}

impl TiffPredictor {
    /// Predictor 2. `None` unless samples have 1, 2, 4, 8, 16, 32 or 64 bits.
    pub fn horizontal(format: RowFormat) -> Option<Self> {
        let supported = format.bits.is_power_of_two() && format.bits <= 64;
        supported.then_some(Self { format, scheme: Scheme::Horizontal })
    }

    /// Predictor 3. `None` unless samples have 16, 24, 32 or 64 bits.
    pub fn floating_point(format: RowFormat) -> Option<Self> {
        matches!(format.bits, 16 | 24 | 32 | 64)
            .then_some(Self { format, scheme: Scheme::Floating })
    }

    /// Turns samples into differences. The last row may be short.
    pub fn apply(&self, rows: &mut [u8]) {
        match self.scheme {
            Scheme::Horizontal => horizontal::apply(self.format, rows),
            Scheme::Floating => floating::apply(self.format, rows),
        }
    }

    /// Turns differences back into samples. The last row may be short.
    pub fn undo(&self, rows: &mut [u8]) {
        match self.scheme {
            Scheme::Horizontal => horizontal::undo(self.format, rows),
            Scheme::Floating => floating::undo(self.format, rows),
        }
    }

    /// [`apply`](Self::apply) on a stream, which is held a few rows at a time.
    pub fn applying(self, samples: Stream<'_>) -> Stream<'_> {
        self.by_rows(samples, Self::apply)
    }

    /// [`undo`](Self::undo) on a stream, which is held a few rows at a time.
    pub fn undoing(self, differences: Stream<'_>) -> Stream<'_> {
        self.by_rows(differences, Self::undo)
    }

    fn by_rows(self, mut input: Stream<'_>, change: fn(&Self, &mut [u8])) -> Stream<'_> {
        let length = BLOCK.next_multiple_of(self.format.row_len());
        from_blocks(move |rows| {
            let read = input.by_ref().take(length as u64).read_to_end(rows);
            change(&self, rows);
            Ok(if read? < length { Flow::End } else { Flow::More })
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Scheme {
    Horizontal,
    Floating,
}
