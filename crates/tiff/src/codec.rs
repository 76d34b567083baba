//! The codecs that can be written. Flags, surveys and `best` all take their list from here.

use crate::compression;

/// A codec that can be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// No compression.
    None,
    /// LZW, which every reader opens.
    #[default]
    Lzw,
    /// Deflate.
    Deflate,
    /// Zstandard; needs the `zstd` feature. ImageJ cannot read it, so its files get Deflate.
    Zstd,
    /// What is [registered](crate::Options::register) for this compression number.
    Registered(u16),
    /// Fax Group 4, for images of one bit a pixel; needs the `fax` feature.
    Group4,
    /// Lossless WebP, for RGB of 8 bits with or without a fourth sample; needs the `webp` feature.
    WebP,
    /// For each image, the smallest of the codecs that [`Settings::readers`](crate::Settings) read.
    /// If none are named, that of LZW, Deflate and Group 4, in no setting that a current reader
    /// misreads.
    Best,
}

impl Codec {
    /// The codecs of this build, the most widely read first. [`Best`](Self::Best) is not among them.
    pub const ALL: &[Self] = &[
        Self::Lzw,
        Self::Deflate,
        #[cfg(feature = "zstd")]
        Self::Zstd,
        #[cfg(feature = "fax")]
        Self::Group4,
        #[cfg(feature = "webp")]
        Self::WebP,
        Self::None,
    ];

    /// Its stable name, and then those that `tiffcp`, GDAL and others use.
    pub const fn names(self) -> &'static [&'static str] {
        match self {
            Self::None => &["none", "uncompressed"],
            Self::Lzw => &["lzw"],
            Self::Deflate => &["deflate", "zip", "adobe_deflate", "adobedeflate", "flate", "zlib"],
            Self::Zstd => &["zstd", "zstandard"],
            Self::Group4 => &["g4", "group4", "ccittfax4", "fax4"],
            Self::WebP => &["webp"],
            Self::Best => &["best"],
            Self::Registered(_) => &["registered"],
        }
    }

    /// A stable name, such as `g4`.
    pub const fn name(self) -> &'static str {
        self.names()[0]
    }

    /// The one of [`ALL`](Self::ALL), or `best`, that has this among its names, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let has_name = |codec: &Self| codec.names().iter().any(|it| it.eq_ignore_ascii_case(name));
        Self::ALL.iter().copied().chain([Self::Best]).find(has_name)
    }

    /// Its compression number, or those among which `best` chooses.
    pub(crate) fn compressions(self, has_named_readers: bool) -> Vec<u16> {
        vec![match self {
            Self::None => compression::NONE,
            Self::Lzw => compression::LZW,
            Self::Deflate => compression::DEFLATE,
            Self::Zstd => compression::ZSTD,
            Self::Group4 => compression::GROUP_4,
            Self::WebP => compression::WEBP,
            Self::Registered(number) => number,
            Self::Best => {
                let is_candidate = |codec: &&Self| match codec {
                    Self::Lzw | Self::Deflate | Self::Group4 => true,
                    Self::None => false,
                    _ => has_named_readers,
                };
                let candidates = Self::ALL.iter().filter(is_candidate);
                return candidates.flat_map(|codec| codec.compressions(false)).collect();
            }
        }]
    }
}
