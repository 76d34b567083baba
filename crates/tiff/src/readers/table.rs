//! What each program gets wrong. `cargo xtask verify-readers` measures every row, and
//! `docs/readers.md` shows them.
//!
//! The first row of a program that fits an image counts. A refusal frees a rewrite from minding
//! that program, so a refusal must never claim too much.

use super::Reader;
use super::form::{Colour, Exif, Form, Number};
use crate::compression::{PACK_BITS, WEBP, ZSTD};

/// What a program does with an image that it cannot be trusted with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// It reports an error.
    Refuses,
    /// It shows other pixels, mostly without a word.
    Misreads,
    /// It does either, or neither, depending on the image's size or content.
    MayMisread,
}

pub(super) struct Program {
    pub(super) reader: Reader,
    pub(super) name: &'static str,
    pub(super) versions: &'static str,
    pub(super) rows: &'static [Row],
}

pub(super) struct Row {
    pub(super) effect: Effect,
    pub(super) images: &'static str,
    pub(super) fixed_in: Option<&'static str>,
    pub(super) fits: fn(&Form) -> bool,
}

pub(super) static PROGRAMS: [Program; 9] = [
    Program { reader: Reader::Libtiff, name: "GDAL", versions: "3.10", rows: GDAL },
    Program { reader: Reader::ImageJ, name: "ImageJ", versions: "1.53t, 1.54g", rows: IMAGEJ },
    Program { reader: Reader::BioFormats, name: "Bio-Formats", versions: "7.3", rows: BIO_FORMATS },
    Program { reader: Reader::Java, name: "JDK", versions: "17", rows: JDK },
    Program { reader: Reader::Java, name: "TwelveMonkeys", versions: "3.9, 3.11", rows: MONKEYS },
    Program { reader: Reader::Jhove, name: "JHOVE", versions: "1.28", rows: JHOVE },
    Program { reader: Reader::Pillow, name: "Pillow", versions: "13.0", rows: PILLOW },
    Program { reader: Reader::OpenCv, name: "OpenCV", versions: "5.1", rows: OPENCV },
    Program { reader: Reader::Tifffile, name: "tifffile", versions: "2026.3", rows: TIFFFILE },
];

const NO_BIGTIFF: Row = refuses("BigTIFF", |it| it.is_bigtiff);
const NO_ZSTD: Row = refuses("ZSTD", |it| it.compression == ZSTD);
const NO_FAX: Row = refuses("fax", Form::is_fax);
const NO_WEBP: Row = refuses("WebP", |it| it.compression == WEBP);
const NO_PREDICTOR_3: Row = refuses("predictor 3", Form::has_predictor_3);
const NO_24_BITS: Row = refuses("24-bit floats", |it| it.is_float(24));
const NO_WIDE_SAMPLES: Row =
    refuses("64-bit integers and complex floats", |it| it.bits >= 64 && it.number != Number::Float);
const NO_PLANAR_LAB: Row = refuses("planar Lab", |it| it.is_planar && it.colour == Colour::Lab);
const NO_PLANAR_YCBCR: Row =
    refuses("planar YCbCr", |it| it.is_planar && it.colour == Colour::YCbCr);
const NO_PLANAR_PALETTE: Row =
    refuses("planar palette images", |it| it.is_planar && it.is_wide_palette());
const ZERO_EXIF: Row = may_misread("an EXIF pointer of 0", |it| it.exif == Exif::Zero);
const INTEGERS_OF_24_BITS: Row =
    may_misread("24-bit integers", |it| it.bits == 24 && it.number != Number::Float);
const STALE_PREDICTOR: Row =
    misreads("uncompressed pixels with a Predictor tag", |it| it.has_stale_predictor);

const GDAL: &[Row] = &[
    NO_PLANAR_LAB,
    refuses("planar 8-bit CMYK with alpha", |it| {
        it.is_planar && it.bits == 8 && it.colour == Colour::Cmyk && it.has_alpha
    }),
    misreads("predictor 2 on big-endian complex samples", |it| {
        it.has_predictor_2() && it.is_big_endian && it.number == Number::Complex
    }),
];

const IMAGEJ: &[Row] = &[
    NO_BIGTIFF,
    NO_ZSTD,
    NO_WEBP,
    NO_FAX,
    refuses("tiles", |it| it.is_tiled),
    refuses("depths other than 8 and 16 bits, or for one channel 1, 10, 12 and 32", |it| {
        !matches!((it.channels, it.bits), (_, 8 | 16) | (1, 1 | 10 | 12 | 32))
    }),
    refuses("one channel of 16-bit floats", |it| it.channels == 1 && it.is_float(16)),
    refuses("two channels, or over four unless planar", |it| {
        it.channels == 2 || (it.channels > 4 && !it.is_planar)
    }),
    refuses("10-bit samples", |it| it.bits == 10).before("1.54"),
    refuses("1, 10 and 12-bit images in LZW", |it| matches!(it.bits, 1 | 10 | 12) && it.is_lzw()),
    misreads("Deflate with predictor 2", |it| it.is_deflate() && it.has_predictor_2())
        .before("1.54"),
    refuses("predictor 2 on 16-bit colour, unless planar", |it| {
        it.has_predictor_2() && it.bits == 16 && it.channels > 1 && !it.is_planar
    }),
    misreads("predictor 3", Form::has_predictor_3),
    misreads("predictor 2 on 32-bit samples or on four planes of 8 bits", |it| {
        it.has_predictor_2()
            && (it.bits == 32 || (it.is_planar && it.channels == 4 && it.bits == 8))
    }),
    misreads("four planes of 8 bits", |it| it.is_planar && it.channels == 4 && it.bits == 8),
    misreads("compressed 16-bit images of four channels or three planes", |it| {
        let is_colour = it.channels == 4 || (it.channels == 3 && it.is_planar);
        it.is_compressed() && it.bits == 16 && is_colour
    }),
    may_misread("1, 10 and 12-bit images in Deflate or PackBits", |it| {
        matches!(it.bits, 1 | 10 | 12) && it.is_compressed()
    }),
    may_misread("FillOrder 2", |it| it.is_mirrored),
    may_misread("old-style LZW", |it| it.is_old_style),
    may_misread("subsampled YCbCr", |it| it.is_subsampled),
    misreads("compressed stacks with an overlay, a selection, slice labels or properties", |it| {
        it.is_annotated_stack && it.is_compressed()
    }),
];

const BIO_FORMATS: &[Row] = &[
    NO_FAX,
    NO_WEBP,
    NO_PREDICTOR_3,
    NO_PLANAR_YCBCR,
    may_misread("128-bit complex samples", |it| it.bits == 128 && !it.is_compressed()),
    NO_WIDE_SAMPLES,
    misreads("predictor 2 on 64-bit floats", |it| it.has_predictor_2() && it.bits == 64),
    may_misread("old-style LZW", |it| it.is_old_style),
    may_misread("1-bit tiles", |it| it.bits == 1 && it.is_tiled),
    may_misread("uncompressed strips of 16 and 24-bit float colour, unless planar", |it| {
        let is_interleaved = it.channels > 1 && !it.is_planar && !it.is_tiled;
        !it.is_compressed() && is_interleaved && (it.is_float(16) || it.is_float(24))
    }),
    may_misread("FillOrder 2", |it| it.is_mirrored && it.is_compressed() && !it.is_deflate()),
    may_misread("palette images with further samples", Form::is_wide_palette),
    may_misread("24-bit integers, and interleaved colour whose samples are no whole bytes", |it| {
        let is_packed = it.bits % 8 != 0 && it.channels > 1 && !it.is_planar;
        is_packed || (INTEGERS_OF_24_BITS.fits)(it)
    }),
    ZERO_EXIF,
    Row { effect: Effect::MayMisread, ..STALE_PREDICTOR },
];

const JDK: &[Row] = &[
    NO_BIGTIFF,
    NO_ZSTD,
    NO_WEBP,
    NO_PREDICTOR_3,
    refuses("old-style LZW", |it| it.is_old_style),
    refuses("predictor 2 on over 8 bits", |it| it.has_predictor_2() && it.bits > 8),
    NO_24_BITS,
    NO_WIDE_SAMPLES,
    NO_PLANAR_YCBCR,
    may_misread("planar Lab", |it| it.is_planar && it.colour == Colour::Lab),
    misreads("big-endian planes of 16-bit floats", |it| {
        it.is_big_endian && it.is_planar && it.is_float(16)
    }),
    may_misread("FillOrder 2 in Deflate or PackBits", |it| {
        it.is_mirrored && (it.is_deflate() || it.compression == PACK_BITS)
    }),
    ZERO_EXIF,
    INTEGERS_OF_24_BITS,
];

const MONKEYS: &[Row] = &[
    NO_ZSTD,
    NO_WEBP,
    NO_24_BITS,
    NO_WIDE_SAMPLES,
    NO_PLANAR_LAB,
    NO_PLANAR_PALETTE,
    refuses("uncompressed 12-bit samples with a Predictor tag", |it| {
        it.has_stale_predictor && it.bits == 12
    }),
    refuses("64-bit floats, and predictor 3", |it| it.is_float(64) || it.has_predictor_3())
        .before("3.11"),
    refuses("predictor 3 on RGB, unless planar", |it| {
        it.has_predictor_3() && it.colour == Colour::Rgb && !it.is_planar
    }),
    misreads("predictor 2 on grey with extra bands, unless planar", |it| {
        it.has_predictor_2() && it.is_grey() && it.has_extra_bands() && !it.is_planar
    }),
    misreads("grey with extra bands, unless planar", |it| {
        it.is_grey() && it.has_extra_bands() && !it.is_planar
    }),
    may_misread("planar or tiled YCbCr", |it| {
        it.colour == Colour::YCbCr && (it.is_planar || it.is_tiled)
    }),
    INTEGERS_OF_24_BITS,
];

/// JHOVE decodes nothing. It refuses a file by calling it not valid.
const JHOVE: &[Row] = &[
    NO_BIGTIFF,
    NO_PREDICTOR_3,
    refuses("palette images with further samples", Form::is_wide_palette),
    Row { effect: Effect::Refuses, ..ZERO_EXIF },
];

const PILLOW: &[Row] = &[
    NO_WEBP,
    refuses("10 and 24-bit samples", |it| matches!(it.bits, 10 | 24)),
    refuses("16 and 64-bit floats", |it| it.number == Number::Float && it.bits != 32),
    NO_WIDE_SAMPLES,
    refuses("colour that is signed or has over 16 bits", |it| {
        !it.is_grey() && (it.number != Number::Unsigned || it.bits > 16)
    }),
    refuses("grey with further samples other than one of 8 bits, unless as extra planes", |it| {
        let is_first_plane_alone = it.is_planar && it.has_extra_bands();
        it.is_grey() && it.channels > 1 && (it.channels, it.bits) != (2, 8) && !is_first_plane_alone
    }),
    refuses("CMYK with alpha", |it| it.colour == Colour::Cmyk && it.has_alpha),
    refuses("big-endian unsigned grey of 12 or 32 bits, or of 16 with white as zero", |it| {
        let is_odd = matches!((it.bits, it.colour), (12 | 32, _) | (16, Colour::WhiteIsZero));
        it.is_big_endian && it.number == Number::Unsigned && is_odd
    }),
    refuses("uncompressed planes of YCbCr, of grey and alpha, or of extra bands", |it| {
        let is_odd = it.colour == Colour::YCbCr || it.is_grey() || it.has_extra_bands();
        !it.is_compressed() && it.is_planar && is_odd
    }),
    misreads("uncompressed planar 16-bit colour", |it| {
        !it.is_compressed() && it.is_planar && it.bits == 16
    }),
    misreads("compressed big-endian signed and float samples", |it| {
        it.is_compressed() && it.is_big_endian && it.bits > 8 && it.number != Number::Unsigned
    }),
    may_misread("uncompressed subsampled YCbCr", |it| !it.is_compressed() && it.is_subsampled),
    misreads("compressed YCbCr as RGB", |it| {
        it.is_compressed() && it.colour == Colour::YCbCr && !it.is_planar && !it.is_subsampled
    }),
];

const OPENCV: &[Row] = &[
    NO_ZSTD,
    refuses("16-bit floats, and 24-bit or complex samples", |it| {
        it.is_float(16) || it.bits == 24 || it.number == Number::Complex
    }),
    refuses("2 and 4-bit grey", |it| it.is_grey() && matches!(it.bits, 2 | 4)),
    refuses("over four channels, or two of floats", |it| {
        it.channels > 4 || (it.channels == 2 && it.number == Number::Float)
    }),
    refuses("16-bit CMYK", |it| it.colour == Colour::Cmyk && it.bits == 16),
    NO_PLANAR_LAB,
    NO_PLANAR_PALETTE,
    misreads("three or four planes of over 8 bits", |it| {
        it.is_planar && it.channels > 2 && it.bits > 8
    }),
    misreads("tiles of 8-bit grey or palette with further samples, unless planar", |it| {
        let is_wide = it.is_wide_palette() || (it.is_grey() && it.channels > 1);
        it.is_tiled && is_wide && it.bits == 8 && !it.is_planar
    }),
];

const TIFFFILE: &[Row] = &[
    refuses("subsampled YCbCr", |it| it.is_subsampled),
    refuses("predictor 2 on complex samples", |it| {
        it.has_predictor_2() && it.number == Number::Complex
    }),
    refuses("predictor 3 on 24-bit floats", |it| it.has_predictor_3() && it.bits == 24),
    STALE_PREDICTOR,
    INTEGERS_OF_24_BITS,
];

const fn refuses(images: &'static str, fits: fn(&Form) -> bool) -> Row {
    Row { effect: Effect::Refuses, images, fixed_in: None, fits }
}

const fn misreads(images: &'static str, fits: fn(&Form) -> bool) -> Row {
    Row { effect: Effect::Misreads, ..refuses(images, fits) }
}

const fn may_misread(images: &'static str, fits: fn(&Form) -> bool) -> Row {
    Row { effect: Effect::MayMisread, ..refuses(images, fits) }
}

impl Row {
    const fn before(self, version: &'static str) -> Self {
        Self { fixed_in: Some(version), ..self }
    }
}
