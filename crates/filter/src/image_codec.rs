use std::io::{self, Read};

use crate::filter::too_short;
use crate::{Error, Filter, Oddities, OddityLog};

/// A way of storing pixels that has to know their shape, and fits only some shapes.
pub trait ImageCodec: Send + Sync {
    /// The filter between stored bytes and the exact rows of an image of this shape, if it fits.
    ///
    /// The filter need not keep the bits that pad a row to whole bytes, and decodes them as zeros.
    fn filter(&self, shape: ImageShape) -> Option<Box<dyn Filter>>;

    /// Whether `stored` is a sound image of this shape. A codec that is lossy, or can be, says so
    /// here also for data that its [filter](Self::filter) refuses.
    ///
    /// [`Error::Unsupported`] means that it cannot tell.
    fn check(&self, shape: ImageShape, stored: &[u8]) -> Result<Oddities, Error> {
        let unfit = Error::Unsupported { what: "an image of this shape" };
        let (filter, log) = (self.filter(shape).ok_or(unfit)?, OddityLog::default());
        let (mut pixels, expected) = (filter.decoder(Box::new(stored), &log), shape.decoded_len());
        let decoded = io::copy(&mut pixels.by_ref().take(expected), &mut io::sink())?;
        if decoded < expected {
            return Err(too_short(decoded as usize, expected as usize));
        }
        log.note_ending(&mut pixels)?;
        Ok(log.get())
    }
}

/// The size of an image, or of one strip or tile of it, and what a pixel is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ImageShape {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// The samples in a pixel.
    pub samples: u16,
    /// The bits in a sample.
    pub bits: u16,
}

impl ImageShape {
    /// `width` by `height` pixels, each of `samples` samples of `bits` bits.
    pub fn new(width: u32, height: u32, samples: u16, bits: u16) -> Self {
        Self { width, height, samples, bits }
    }

    /// The bytes in a row. Each row starts on a new byte.
    pub fn row_len(self) -> u64 {
        (u64::from(self.width) * u64::from(self.samples) * u64::from(self.bits)).div_ceil(8)
    }

    /// The bytes in all rows.
    pub fn decoded_len(self) -> u64 {
        self.row_len().saturating_mul(self.height.into())
    }
}
