//! The settings of `recompress`, and their names.

use std::collections::BTreeSet;

use lzwkit_tiff::{Effort, PredictorChoice, Reader, Settings, Strips};

use crate::{Choice, Destination};

/// Makes TIFFs smaller, with the same pixels and every tag.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recompress {
    /// Where results go. By default nowhere, which is a dry run.
    pub destination: Destination,
    /// Whether an output tree gets every other file too, and not only the sidecars.
    pub copy_all: bool,
    /// In place: whether to rewrite without regard to the manifests of checksums that list a file.
    pub ignore_manifests: bool,
    /// The codec to write.
    pub codec: Codec,
    /// How hard to try for a smaller file.
    pub effort: Effort,
    /// The predictor to write.
    pub predictor: PredictorChoice,
    /// Who must read the same pixels from each result. Where that cannot be, the file is kept.
    /// If there are none, no predictor is added that some reader misreads.
    pub readers: BTreeSet<Reader>,
    /// Whether strips stay as they are cut.
    pub keep_layout: bool,
    /// Whether to write a result that is not smaller. [`Codec::None`] implies it.
    pub force: bool,
    /// Whether each result gets an undo record, from which [`Restore`](crate::Restore) rebuilds
    /// the original.
    pub reversible: bool,
    /// Whether other decoders read each result too.
    pub cross_check: bool,
    /// Whether records get the SHA-256 of files and pixels.
    pub checksums: bool,
    /// Whether to let go of data that no tag describes or may point to.
    pub drop_unused: bool,
    /// Whether to write BigTIFF where a result would pass 4 GiB.
    pub allow_bigtiff: bool,
    /// The most bytes of pixels that a file may decode to. By default that is 16 GiB or 4096
    /// times its size, whichever is more.
    pub max_decoded: Option<u64>,
}

/// The codec to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// LZW, which is part of TIFF 6.0.
    #[default]
    Lzw,
    /// Deflate.
    Deflate,
    /// Zstandard.
    Zstd,
    /// No compression.
    None,
    /// In a dry run: a survey of the four others.
    All,
}

/// What one name in `--readers` stands for: one reader, or `all`.
pub type ReaderGroup = &'static [Reader];

impl Recompress {
    pub(super) fn for_tiff(&self) -> Settings {
        let mut settings = Settings::default();
        settings.codec = match self.codec {
            Codec::Lzw | Codec::All => lzwkit_tiff::Codec::Lzw,
            Codec::Deflate => lzwkit_tiff::Codec::Deflate,
            Codec::Zstd => lzwkit_tiff::Codec::Zstd,
            Codec::None => lzwkit_tiff::Codec::None,
        };
        settings.effort = self.effort;
        settings.predictor = self.predictor;
        settings.readers = self.readers.clone();
        settings.strips = if self.keep_layout { Strips::Keep } else { Strips::Regroup };
        settings.allow_bigtiff = self.allow_bigtiff;
        settings.drop_unused = self.drop_unused;
        settings.reversible = self.reversible;
        settings
    }
}

impl Choice for Codec {
    const ALL: &'static [(Self, &'static [&'static str])] = &[
        (Self::Lzw, &["lzw"]),
        (Self::Deflate, &["deflate", "zip", "adobe_deflate", "adobedeflate", "flate", "zlib"]),
        (Self::Zstd, &["zstd", "zstandard"]),
        (Self::None, &["none", "uncompressed"]),
        (Self::All, &["all"]),
    ];
}

impl Choice for ReaderGroup {
    const ALL: &'static [(Self, &'static [&'static str])] = &[
        (&[Reader::Libtiff], &[Reader::Libtiff.name(), "gdal"]),
        (&[Reader::ImageJ], &[Reader::ImageJ.name(), "fiji"]),
        (&[Reader::BioFormats], &[Reader::BioFormats.name(), "bio-formats"]),
        (&[Reader::Java], &[Reader::Java.name(), "imageio", "twelvemonkeys"]),
        (&[Reader::Jhove], &[Reader::Jhove.name()]),
        (&[Reader::Pillow], &[Reader::Pillow.name()]),
        (&[Reader::OpenCv], &[Reader::OpenCv.name()]),
        (&[Reader::Tifffile], &[Reader::Tifffile.name()]),
        (Reader::ALL, &["all"]),
    ];
}

impl Choice for Effort {
    const ALL: &'static [(Self, &'static [&'static str])] =
        &[(Self::Fast, &["fast"]), (Self::Normal, &["normal"]), (Self::Max, &["max"])];
}

impl Choice for PredictorChoice {
    const ALL: &'static [(Self, &'static [&'static str])] = &[
        (Self::Auto, &["auto", "yes"]),
        (Self::Keep, &["keep"]),
        (Self::None, &["none", "no", "1"]),
    ];
}
