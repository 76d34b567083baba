//! The kinds of image that the readers are shown, and the ways in which each is stored.

use std::fmt;

use lzwkit_tiff::ByteOrder;

/// An image, apart from its compression.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub(super) colour: &'static Colour,
    pub(super) sample: Sample,
    pub(super) cut: Cut,
    pub(super) is_planar: bool,
    pub(super) order: ByteOrder,
    pub(super) flavour: Flavour,
}

pub(super) struct Colour {
    name: &'static str,
    pub(super) photometric: u16,
    pub(super) channels: usize,
    pub(super) extra_samples: &'static [u16],
    samples: &'static str,
}

/// Such as `u16`: the letter is `u`, `i`, `f` or, for complex numbers, `c`.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) letter: char,
    pub(super) bits: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cut {
    Strips,
    OneStrip,
    Tiles,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Flavour {
    Plain,
    BigTiff,
    FillOrder2,
    /// With the low bit first and no early change.
    OldLzw,
    /// Two by two pixels share their chroma.
    Subsampled,
    /// What a rewrite makes of a stale pointer to EXIF.
    ZeroExif,
    /// A Predictor tag on pixels that are neither compressed nor predicted.
    StalePredictor,
    Geo,
    Stack,
    ImageJ,
    /// An ImageJ stack with more than pixels to show.
    Annotated(Annotation),
    Ome,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Annotation {
    Overlay,
    Selection,
    Labels,
    Properties,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Storage {
    pub(super) compression: u16,
    pub(super) predictor: u16,
}

pub(super) const UNCOMPRESSED: u16 = 1;
pub(super) const GROUP_4: u16 = 4;
pub(super) const LZW: u16 = 5;
pub(super) const DEFLATE: u16 = 8;
pub(super) const PACK_BITS: u16 = 32773;
pub(super) const ZSTD: u16 = 50000;
pub(super) const WEBP: u16 = 50001;

const fn colour(
    name: &'static str,
    photometric: u16,
    channels: usize,
    extra_samples: &'static [u16],
    samples: &'static str,
) -> Colour {
    Colour { name, photometric, channels, extra_samples, samples }
}

const COLOURS: &[Colour] = &[
    colour(
        "grey",
        1,
        1,
        &[],
        "u1 u2 u4 u8 u10 u12 u16 u24 u32 u64 i8 i16 i32 f16 f24 f32 f64 c64 c128",
    ),
    colour("inverted", 0, 1, &[], "u1 u8 u16"),
    colour("palette", 3, 1, &[], "u1 u4 u8"),
    colour("palettex", 3, 2, &[0], "u8"),
    colour("greyalpha", 1, 2, &[2], "u8 u16"),
    colour("rgb", 2, 3, &[], "u8 u16 u32 i16 f16 f24 f32 f64"),
    colour("rgba", 2, 4, &[2], "u8 u16 f32"),
    colour("rgbx", 2, 4, &[0], "u8 u16"),
    colour("cmyk", 5, 4, &[], "u8 u16"),
    colour("cmyka", 5, 5, &[2], "u8"),
    colour("ycbcr", 6, 3, &[], "u8"),
    colour("lab", 8, 3, &[], "u8"),
    colour("two", 1, 2, &[0], "u8 u16 i16 f32"),
    colour("three", 1, 3, &[0; 2], "u8 u16 i16 f32"),
    colour("four", 1, 4, &[0; 3], "u8 u16 i16 f32"),
    colour("five", 1, 5, &[0; 4], "u8 u16 i16 f32"),
];

const FLAVOURS: [(Flavour, &str); 14] = [
    (Flavour::BigTiff, "inverted-u1 grey-u8 rgb-u16"),
    (Flavour::FillOrder2, "inverted-u1 grey-u8 grey-u16 rgb-u8"),
    (Flavour::OldLzw, "grey-u8 rgb-u8"),
    (Flavour::Subsampled, "ycbcr-u8"),
    (Flavour::ZeroExif, "grey-u8"),
    (Flavour::StalePredictor, "grey-u8 grey-u12 grey-u16 rgb-u8"),
    (Flavour::Geo, "grey-i16 grey-f32 rgb-u8 four-u16"),
    (Flavour::Stack, "inverted-u1 grey-u8 grey-u16 grey-i16 grey-f32 rgb-u8 rgb-u16"),
    (Flavour::ImageJ, "grey-u8 grey-u16 grey-i16 grey-f32 rgb-u8"),
    (Flavour::Annotated(Annotation::Overlay), "grey-u8"),
    (Flavour::Annotated(Annotation::Selection), "grey-u8"),
    (Flavour::Annotated(Annotation::Labels), "grey-u8"),
    (Flavour::Annotated(Annotation::Properties), "grey-u8"),
    (Flavour::Ome, "grey-u8 grey-u16 grey-i16 grey-f32 rgb-u8 rgb-u16"),
];

/// Among kinds with the same [pictures](Kind::pictures), the plainest come first.
pub(super) fn all() -> Vec<Kind> {
    let mut kinds = Vec::new();
    for colour in COLOURS {
        for name in colour.samples.split(' ') {
            let (letter, bits) = name.split_at(1);
            let sample = Sample {
                letter: letter.parse().expect("one letter"),
                bits: bits.parse().expect("a number"),
            };
            let plain = Kind {
                colour,
                sample,
                cut: Cut::Strips,
                is_planar: false,
                order: ByteOrder::Little,
                flavour: Flavour::Plain,
            };
            kinds.extend(plain.layouts());
            for (flavour, images) in FLAVOURS {
                if images.split(' ').any(|it| it.split_once('-') == Some((colour.name, name))) {
                    kinds.push(Kind { flavour, ..plain });
                }
            }
        }
    }
    kinds
}

impl Kind {
    /// Names what a reader should show. Some show planes as pictures of their own.
    pub(super) fn pictures(&self) -> String {
        let Sample { letter, bits } = self.sample;
        let layout = match self.flavour {
            Flavour::Subsampled => "blocks",
            _ if self.is_planar => "planar",
            _ => "chunky",
        };
        format!("{}-{letter}{bits}-{layout}-{}", self.colour.name, self.pages())
    }

    pub(super) fn pages(&self) -> usize {
        match self.flavour {
            Flavour::Stack | Flavour::ImageJ | Flavour::Annotated(_) | Flavour::Ome => 3,
            _ => 1,
        }
    }

    /// The codec for such images alone, if there is one.
    pub(super) fn image_codec(&self) -> Option<u16> {
        match (self.sample.letter, self.sample.bits, self.colour.photometric) {
            ('u', 1, _) => Some(GROUP_4),
            ('u', 8, 2) if !self.is_planar && self.flavour != Flavour::FillOrder2 => Some(WEBP),
            _ => None,
        }
    }

    pub(super) fn channels_per_chunk(&self) -> usize {
        if self.is_planar { 1 } else { self.colour.channels }
    }

    /// Uncompressed comes first.
    pub(super) fn storages(&self) -> Vec<Storage> {
        let Sample { letter, bits } = self.sample;
        let predictors = [(1, true), (2, matches!(bits, 8 | 16 | 32 | 64)), (3, letter == 'f')];
        let mut storages = vec![(UNCOMPRESSED, 1), (PACK_BITS, 1), (ZSTD, 1)];
        for (predictor, _) in predictors.into_iter().filter(|&(_, fits)| fits) {
            storages.extend([(LZW, predictor), (DEFLATE, predictor)]);
        }
        storages.extend(self.image_codec().map(|compression| (compression, 1)));
        match self.flavour {
            Flavour::OldLzw => storages = vec![(UNCOMPRESSED, 1), (LZW, 1)],
            Flavour::StalePredictor => storages.truncate(1),
            Flavour::Subsampled => storages.retain(|&(_, predictor)| predictor == 1),
            _ => {}
        }
        let storage = |(compression, predictor)| Storage { compression, predictor };
        storages.into_iter().map(storage).collect()
    }

    fn layouts(self) -> Vec<Self> {
        let mut kinds =
            [Cut::Strips, Cut::OneStrip, Cut::Tiles].map(|cut| Self { cut, ..self }).to_vec();
        if self.colour.channels > 1 {
            kinds.extend(kinds.clone().into_iter().map(|kind| Self { is_planar: true, ..kind }));
        }
        if self.sample.bits > 8 {
            let order = ByteOrder::Big;
            kinds.extend(kinds.clone().into_iter().map(|kind| Self { order, ..kind }));
        }
        kinds
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:?}-{:?}-{:?}", self.pictures(), self.cut, self.order, self.flavour)
    }
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let codec = match self.compression {
            LZW => "lzw",
            DEFLATE => "deflate",
            PACK_BITS => "packbits",
            ZSTD => "zstd",
            GROUP_4 => "g4",
            WEBP => "webp",
            _ => "none",
        };
        write!(f, "{codec}-{}", self.predictor)
    }
}
