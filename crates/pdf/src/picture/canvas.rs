//! The rows of a picture: an image's, with its mask as their alpha.

use super::colour::Space;
use super::mask::Mask;
use super::raster::{Raster, Rows};
use super::samples::{Conversion, Packing, sample};
use crate::Error;

pub(super) struct Canvas<'a> {
    pub width: u32,
    pub height: u32,
    image: &'a Raster<'a>,
    mask: Option<&'a Mask<'a>>,
    colours: Rows<'a>,
    coverage: Option<Rows<'a>>,
    /// The rows that were given out.
    done: u32,
    block: Vec<u8>,
}

/// The width and the height of a whole picture. Either of the two may hold the finer drawing.
pub(super) fn size(image: &Raster<'_>, mask: Option<&Mask<'_>>) -> (usize, usize) {
    let mask = mask.and_then(Mask::raster).unwrap_or(image);
    (image.width.max(mask.width), image.height.max(mask.height))
}

impl<'a> Canvas<'a> {
    /// It ends with the last row of `image` that has data.
    pub(super) fn new(image: &'a Raster<'a>, mask: Option<&'a Mask<'a>>) -> Self {
        let ((width, height), rows) = (size(image, mask), image.len.div_ceil(image.row_len as u64));
        Self {
            width: width as u32,
            height: (rows * height as u64).div_ceil(image.height as u64) as u32,
            image,
            mask,
            colours: image.rows(if mask.is_some() { Packing::WholeBytes } else { Packing::Tight }),
            coverage: mask.and_then(Mask::raster).map(|mask| mask.rows(Packing::WholeBytes)),
            done: 0,
            block: Vec::new(),
        }
    }

    pub(super) fn space(&self) -> &'a Space {
        &self.image.space
    }

    pub(super) fn conversion(&self) -> &Conversion {
        &self.colours.conversion
    }

    pub(super) fn has_alpha(&self) -> bool {
        self.mask.is_some()
    }

    /// Up to `count` more rows; none at the end.
    pub(super) fn next(&mut self, count: u32) -> Result<&mut [u8], Error> {
        let full_height = size(self.image, self.mask).1;
        self.block.clear();
        for y in self.done..self.height.min(self.done.saturating_add(count)) {
            self.colours.advance_to(scale(y, full_height, self.image.height) as u64)?;
            if let Some((rows, mask)) = self.coverage.as_mut().zip(self.mask.and_then(Mask::raster))
            {
                rows.advance_to(scale(y, full_height, mask.height) as u64)?;
            }
            match self.mask {
                Some(mask) => self.append_masked(mask),
                None => self.block.extend(&self.colours.converted),
            }
            self.done = y + 1;
        }
        Ok(&mut self.block)
    }

    fn append_masked(&mut self, mask: &Mask<'_>) {
        let (bits, channels) = (self.conversion().bits, self.space().model.channels());
        let top = f64::from((1_u32 << bits) - 1);
        let matte = if let Mask::Soft { matte, .. } = mask { &matte[..] } else { &[] };
        for x in 0..self.width {
            let column = scale(x, self.width as usize, self.image.width);
            let alpha = self.alpha(mask, x, column);
            let colours = (0..channels).map(|channel| {
                let blended =
                    sample(&self.colours.converted, bits, column * channels + channel) as f64;
                match matte.get(channel).map(|matte| matte * top) {
                    Some(matte) if alpha > 0.0 => matte + (blended - matte) / alpha,
                    _ => blended,
                }
            });
            for level in colours.chain([alpha * top]) {
                let level = (level.clamp(0.0, top) + 0.5) as u16;
                self.block.extend(&level.to_be_bytes()[2 - bits / 8..]);
            }
        }
    }

    /// From 0 to 1, for the pixel `x` of the current row, which shows `column` of the image.
    fn alpha(&self, mask: &Mask<'_>, x: u32, column: usize) -> f64 {
        let Raster { channels, bits, .. } = *self.image;
        let brightness = |raster: &Raster<'_>| {
            self.coverage.as_ref().map_or(0.0, |Rows { conversion, converted, .. }| {
                let level =
                    sample(converted, conversion.bits, scale(x, self.width as usize, raster.width));
                level as f64 / f64::from((1_u32 << conversion.bits) - 1)
            })
        };
        match mask {
            Mask::ColourKey(ranges) => {
                let stored =
                    |channel| sample(&self.colours.stored, bits, column * channels + channel);
                let mut ranges = ranges.iter().enumerate();
                f64::from(!ranges.all(|(channel, range)| range.contains(&(stored(channel) as f64))))
            }
            Mask::Stencil(raster) => 1.0 - brightness(raster),
            Mask::Soft { raster, .. } => brightness(raster),
        }
    }
}

/// Which of `to` pixels lies where pixel `at` of `from` does.
fn scale(at: u32, from: usize, to: usize) -> usize {
    (u64::from(at) * to as u64 / from as u64) as usize
}
