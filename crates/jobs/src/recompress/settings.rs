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
    /// Further codecs. Each image gets the smallest of them all that fits it and its readers.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "codec_names")]
    pub alternatives: Vec<Codec>,
    /// Whether to estimate afterwards what [`Codec::Best`] would save.
    #[doc(hidden)]
    #[serde(skip)]
    pub suggest_best: bool,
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
    /// In a dry run: a survey of all the others.
    All,
    /// Fax Group 4, for black-and-white images.
    Group4,
    /// Lossless WebP, for colour images of 8 bits.
    WebP,
    /// For each image, the smallest codec that the readers read.
    Best,
}

/// What one name in `--readers` stands for: one reader, or `all`.
pub type ReaderGroup = &'static [Reader];

impl Recompress {
    /// Sets [`codec`](Self::codec) and [`alternatives`](Self::alternatives) from one list.
    pub fn set_codecs(&mut self, codecs: &[Codec]) {
        self.codec = codecs.first().copied().unwrap_or_default();
        self.alternatives = codecs.iter().skip(1).copied().collect();
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let is_dry_run = self.dry_run || self.destination == Destination::Nowhere;
        let mistake = if self.codec == Codec::All && !is_dry_run {
            "--codec all is a survey: add --dry-run, or name one codec"
        } else if !self.alternatives.is_empty()
            && self
                .alternatives
                .iter()
                .chain([&self.codec])
                .any(|codec| matches!(codec, Codec::None | Codec::All | Codec::Best))
        {
            "none, best and all cannot be part of a list of codecs"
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
        settings.codec = self.codec.for_tiff();
        settings.alternatives = self.alternatives.iter().map(|codec| codec.for_tiff()).collect();
        settings.force = self.force;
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

impl Codec {
    /// A survey goes by LZW for what it says beside its table.
    const fn for_tiff(self) -> lzwkit_tiff::Codec {
        match self {
            Self::Lzw | Self::All => lzwkit_tiff::Codec::Lzw,
            Self::Deflate => lzwkit_tiff::Codec::Deflate,
            Self::Zstd => lzwkit_tiff::Codec::Zstd,
            Self::Group4 => lzwkit_tiff::Codec::Group4,
            Self::WebP => lzwkit_tiff::Codec::WebP,
            Self::Best => lzwkit_tiff::Codec::Best,
            Self::None => lzwkit_tiff::Codec::None,
        }
    }

    const fn with_names(self) -> (Self, &'static [&'static str]) {
        (self, self.for_tiff().names())
    }
}

fn codec_names<S: Serializer>(codecs: &[Codec], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(codecs.iter().map(|codec| codec.for_tiff().name()))
}

fn reader_names<S: Serializer>(readers: &BTreeSet<Reader>, out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(readers.iter().map(|reader| reader.name()))
}

impl Choice for Codec {
    const ALL: &'static [(Self, &'static [&'static str])] = &[
        Self::Lzw.with_names(),
        Self::Deflate.with_names(),
        Self::Zstd.with_names(),
        Self::Group4.with_names(),
        Self::WebP.with_names(),
        Self::Best.with_names(),
        Self::None.with_names(),
        (Self::All, &["all"]),
    ];
}

impl Choice for ReaderGroup {
    const ALL: &'static [(Self, &'static [&'static str])] = &[
        (&[Reader::Libtiff], &[Reader::Libtiff.name(), "gdal", "qgis"]),
        (&[Reader::ImageJ], &[Reader::ImageJ.name(), "fiji"]),
        (&[Reader::BioFormats], &[Reader::BioFormats.name(), "bio-formats", "qupath", "omero"]),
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
