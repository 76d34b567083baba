//! What decides whether a program reads an image.

use tiff::tags::Predictor;

use crate::compression;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Form {
    pub(crate) colour: Colour,
    pub(crate) channels: usize,
    pub(crate) has_alpha: bool,
    pub(crate) number: Number,
    pub(crate) bits: u16,
    pub(crate) is_big_endian: bool,
    pub(crate) is_planar: bool,
    pub(crate) is_subsampled: bool,
    pub(crate) is_tiled: bool,
    pub(crate) is_bigtiff: bool,
    /// FillOrder 2.
    pub(crate) is_mirrored: bool,
    pub(crate) is_old_style: bool,
    /// A Predictor tag on uncompressed pixels, which is not in effect.
    pub(crate) has_stale_predictor: bool,
    /// Part of an ImageJ stack with an overlay, a selection, slice labels or properties.
    pub(crate) is_annotated_stack: bool,
    pub(crate) exif: Exif,
    pub(crate) compression: u16,
    pub(crate) predictor: u16,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Colour {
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
pub(crate) enum Number {
    Unsigned,
    Signed,
    Float,
    Complex,
}

/// Where the pointer to EXIF leads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exif {
    /// To a directory, or there is no such pointer.
    Sound,
    Stale,
    Zero,
}

impl Form {
    /// The same image after a rewrite.
    pub(crate) fn stored(self, compression: u16, predictor: u16, is_bigtiff: bool) -> Self {
        let exif = if self.exif == Exif::Stale { Exif::Zero } else { self.exif };
        let usual =
            Self { is_mirrored: false, is_old_style: false, has_stale_predictor: false, ..self };
        Self { compression, predictor, is_bigtiff, exif, ..usual }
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

    pub(crate) fn has_predictor_2(&self) -> bool {
        self.predictor == Predictor::Horizontal.to_u16()
    }

    pub(crate) fn has_predictor_3(&self) -> bool {
        self.predictor == Predictor::FloatingPoint.to_u16()
    }

    pub(crate) fn is_lzw(&self) -> bool {
        self.compression == compression::LZW
    }

    pub(crate) fn is_deflate(&self) -> bool {
        matches!(self.compression, compression::DEFLATE | compression::OLD_DEFLATE)
    }

    pub(crate) fn is_fax(&self) -> bool {
        compression::is_fax(self.compression)
    }

    pub(crate) fn is_float(&self, bits: u16) -> bool {
        self.number == Number::Float && self.bits == bits
    }

    pub(crate) fn is_grey(&self) -> bool {
        matches!(self.colour, Colour::Grey | Colour::WhiteIsZero)
    }

    pub(crate) fn is_wide_palette(&self) -> bool {
        self.colour == Colour::Palette && self.channels > 1
    }

    /// Whether there are samples beyond the colours, and the first of them is no alpha.
    pub(crate) fn has_extra_bands(&self) -> bool {
        let colours = match self.colour {
            Colour::WhiteIsZero | Colour::Grey | Colour::Palette => 1,
            Colour::Rgb | Colour::YCbCr | Colour::Lab => 3,
            Colour::Cmyk => 4,
            Colour::Other => self.channels,
        };
        self.channels > colours && !self.has_alpha
    }
}
