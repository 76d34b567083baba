//! What decides whether a program reads an image.

use crate::image::{FLOATING_POINT, HORIZONTAL};
use crate::structure::compression;
use crate::{ByteOrder, Error, Image, Tiff};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Form {
    pub(super) colour: Colour,
    pub(super) channels: usize,
    pub(super) has_alpha: bool,
    pub(super) number: Number,
    pub(super) bits: u16,
    pub(super) is_big_endian: bool,
    pub(super) is_planar: bool,
    pub(super) is_tiled: bool,
    pub(super) is_bigtiff: bool,
    /// FillOrder 2.
    pub(super) is_mirrored: bool,
    pub(super) compression: u16,
    pub(super) predictor: u16,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Colour {
    WhiteIsZero,
    Grey,
    Rgb,
    Palette,
    Cmyk,
    YCbCr,
    Lab,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Number {
    Unsigned,
    Signed,
    Float,
    Complex,
}

const EXTRA_SAMPLES: u16 = tiff::tags::Tag::ExtraSamples.to_u16();

impl Form {
    /// `None` for an image that is not decoded here, since the table knows nothing of those.
    pub(crate) fn of(tiff: &Tiff<'_>, image: &Image) -> Result<Option<Self>, Error> {
        let Some(decoding) = image.decoding() else { return Ok(None) };
        let directory = &tiff.tree.directories[image.directory];
        let first_extra = tiff.tree.number_of(directory, EXTRA_SAMPLES)?;
        Ok(Some(Self {
            colour: match image.photometric() {
                Some(0) => Colour::WhiteIsZero,
                Some(1) | None => Colour::Grey,
                Some(2) => Colour::Rgb,
                Some(3) => Colour::Palette,
                Some(5) => Colour::Cmyk,
                Some(6) => Colour::YCbCr,
                Some(8) => Colour::Lab,
                Some(_) => Colour::Other,
            },
            channels: image.bits_per_sample().len(),
            has_alpha: matches!(first_extra, Some(1 | 2)),
            number: match image.sample_format() {
                2 => Number::Signed,
                3 => Number::Float,
                5 | 6 => Number::Complex,
                _ => Number::Unsigned,
            },
            bits: image.bits_per_sample()[0],
            is_big_endian: tiff.byte_order() == ByteOrder::Big,
            is_planar: image.is_planar(),
            is_tiled: image.shape.is_tiled(),
            is_bigtiff: tiff.is_bigtiff(),
            is_mirrored: decoding.mirrored,
            compression: image.compression(),
            predictor: image.predictor(),
        }))
    }

    /// The same image after a rewrite.
    pub(crate) fn stored(self, compression: u16, predictor: u16, is_bigtiff: bool) -> Self {
        Self { compression, predictor, is_bigtiff, is_mirrored: false, ..self }
    }

    pub(crate) fn is_compressed(&self) -> bool {
        self.compression != compression::NONE
    }

    pub(crate) fn with_predictor(self, predictor: u16) -> Self {
        Self { predictor, ..self }
    }

    /// Predictor 2 on 8 and 16-bit integers is what Photoshop, GDAL and scanners write.
    pub(crate) fn has_customary_predictor(&self) -> bool {
        self.has_predictor_2()
            && self.bits <= 16
            && matches!(self.number, Number::Unsigned | Number::Signed)
    }

    pub(super) fn has_predictor_2(&self) -> bool {
        self.predictor == HORIZONTAL
    }

    pub(crate) fn has_predictor_3(&self) -> bool {
        self.predictor == FLOATING_POINT
    }

    pub(super) fn is_lzw(&self) -> bool {
        self.compression == compression::LZW
    }

    pub(super) fn is_deflate(&self) -> bool {
        matches!(self.compression, compression::DEFLATE | compression::OLD_DEFLATE)
    }

    pub(super) fn is_float(&self, bits: u16) -> bool {
        self.number == Number::Float && self.bits == bits
    }

    pub(super) fn is_grey(&self) -> bool {
        matches!(self.colour, Colour::Grey | Colour::WhiteIsZero)
    }

    /// Whether there are samples beyond the colours, and the first of them is no alpha.
    pub(super) fn has_extra_bands(&self) -> bool {
        let colours = match self.colour {
            Colour::WhiteIsZero | Colour::Grey | Colour::Palette => 1,
            Colour::Rgb | Colour::YCbCr | Colour::Lab => 3,
            Colour::Cmyk => 4,
            Colour::Other => self.channels,
        };
        self.channels > colours && !self.has_alpha
    }
}
