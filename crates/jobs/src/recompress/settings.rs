//! The settings of `recompress`, and their names.

use std::collections::BTreeSet;

use lzwkit_tiff::{Effort, PredictorChoice, Reader, Settings, Strips, Undo};
use serde::{Serialize, Serializer};

use crate::{Choice, Destination, Error};

/// Makes TIFFs smaller, with the same pixels and every tag.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Recompress {
    /// Where results go. By default nowhere, which is a dry run.
    #[serde(flatten, serialize_with = "crate::json::destination")]
    pub destination: Destination,
    /// Whether to forecast the run at the destination, and write nothing there.
    pub dry_run: bool,
    /// Whether an output tree gets every other file too, and not only the sidecars.
    pub copy_all: bool,
    /// Whether to rewrite without regard to the checksum lists that cover a file.
    pub ignore_manifests: bool,
    /// The codec to write.
    #[serde(serialize_with = "crate::json::choice")]
    pub codec: Codec,
    /// How hard to try for a smaller file.
    #[serde(serialize_with = "crate::json::choice")]
    pub effort: Effort,
    /// The predictor to write.
    #[serde(serialize_with = "crate::json::choice")]
    pub predictor: PredictorChoice,
    /// Who must read the same pixels from each result. Where that cannot be, the file is kept.
    /// If there are none, no predictor is added that some reader misreads.
    #[serde(serialize_with = "reader_names")]
    pub readers: BTreeSet<Reader>,
    /// Whether strips stay as they are cut.
    pub keep_layout: bool,
    /// Whether to write a result that is not smaller. [`Codec::None`] implies it.
    pub force: bool,
    /// The percentage of its size that a file must save, or be kept.
    pub min_saving: f64,
    /// Whether every result gets an undo record, from which [`Restore`](crate::Restore) rebuilds
    /// the original. Images that could not be rebuilt are then carried over.
    ///
    /// In place and without a backup, a result gets one unasked wherever that is possible.
    pub reversible: bool,
    /// Whether results get no undo record, and lose one that the file has. A file that a checksum
    /// list covers gets one all the same.
    pub no_undo: bool,
    /// Whether other decoders read each original and result too.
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
    pub(super) fn check(&self) -> Result<(), Error> {
        let is_dry_run = self.dry_run || self.destination == Destination::Nowhere;
        let mistake = if self.codec == Codec::All && !is_dry_run {
            "--codec all is a survey: add --dry-run, or name one codec"
        } else if self.no_undo && self.reversible {
            "--no-undo and --reversible contradict each other: give one of them"
        } else if !(0.0..=100.0).contains(&self.min_saving) {
            "--min-saving is a percentage from 0 to 100"
        } else {
            return Ok(());
        };
        Err(Error::Usage(mistake.into()))
    }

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
        settings.undo = match self.destination {
            _ if self.no_undo => Undo::Remove,
            Destination::InPlace => Undo::IfPossible,
            _ => Undo::Preserve,
        };
        settings
    }
}

fn reader_names<S: Serializer>(readers: &BTreeSet<Reader>, out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(readers.iter().map(|reader| reader.name()))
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
