use std::fmt;

use crate::structure::tag;
use crate::{Oddities, Oddity};

/// Something that the owner of a file should know about a rewrite. It displays as a sentence.
///
/// A `place` is such as `page 2`, or `page 2 and 3 more` where the note is about several images.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are those of the sentence")]
pub enum Note {
    /// What was unusual about the original's chunks.
    Oddities(Oddities),
    /// Images are copied byte for byte, and not recoded.
    CarriedOver { place: String, why: String },
    /// The result has the true lengths of chunks, which the original had not.
    CorrectedByteCounts { place: String },
    /// Empty chunks that lay outside the image are no longer listed.
    DroppedSpareChunks { place: String },
    /// A Predictor tag on uncompressed pixels was not obeyed.
    IgnoredPredictor { place: String },
    /// The link to a next directory led to the very end of the file, and is now 0.
    ClearedLastLink { place: String },
    /// A pointer to metadata led to no directory, and is now 0.
    ClearedPointer { place: String, offset: u64 },
    /// Chunks held more pixels than the image has.
    DroppedSurplus,
    /// The bits that fill up rows to whole bytes were not all zeros, and the new codec has no place
    /// for them. An undo record holds them.
    DroppedRowPadding { place: String },
    /// Bytes followed the end of a chunk's compressed data.
    DroppedJunk { bytes: u64 },
    /// A tag editor had left directories or values behind.
    DroppedDeadDirectories { bytes: u64 },
    /// Padding was not all zeros.
    DroppedPadding { bytes: u64 },
    /// [`Settings::drop_unused`](crate::Settings::drop_unused) took effect.
    DroppedUnused { bytes: u64 },
    /// Data that no tag describes is at its old offsets.
    PinnedUndescribed { bytes: u64 },
    /// The maker note is at its old offset.
    PinnedMakerNote,
    /// What a private tag may point to is at its old offset.
    PinnedTarget { tag: u16 },
    /// Deflate was written where ZSTD was asked for.
    DeflateForImageJ,
    /// A classic TIFF became a BigTIFF.
    BecameBigTiff,
    /// The original's undo record is in the result.
    PreservedUndoRecord,
    /// The same, but it is of a later version and so could not be tried.
    UntriedUndoRecord { version: u16 },
    /// The original's undo record is not in the result.
    RemovedUndoRecord { bytes: u64 },
    /// The result has no undo record, since this image cannot be made again from its pixels.
    OneWay { place: String, codec: String },
}

impl Note {
    /// A stable name for the kind of note, such as `carried-over`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Oddities(_) => "oddities",
            Self::CarriedOver { .. } => "carried-over",
            Self::CorrectedByteCounts { .. } => "corrected-byte-counts",
            Self::DroppedSpareChunks { .. } => "dropped-spare-chunks",
            Self::IgnoredPredictor { .. } => "ignored-predictor",
            Self::ClearedLastLink { .. } => "cleared-last-link",
            Self::ClearedPointer { .. } => "cleared-pointer",
            Self::DroppedSurplus => "dropped-surplus",
            Self::DroppedRowPadding { .. } => "dropped-row-padding",
            Self::DroppedJunk { .. } => "dropped-junk",
            Self::DroppedDeadDirectories { .. } => "dropped-dead-directories",
            Self::DroppedPadding { .. } => "dropped-padding",
            Self::DroppedUnused { .. } => "dropped-unused",
            Self::PinnedUndescribed { .. } => "pinned-undescribed",
            Self::PinnedMakerNote => "pinned-maker-note",
            Self::PinnedTarget { .. } => "pinned-target",
            Self::DeflateForImageJ => "deflate-for-imagej",
            Self::BecameBigTiff => "became-bigtiff",
            Self::PreservedUndoRecord => "preserved-undo-record",
            Self::UntriedUndoRecord { .. } => "untried-undo-record",
            Self::RemovedUndoRecord { .. } => "removed-undo-record",
            Self::OneWay { .. } => "one-way",
        }
    }

    /// How many bytes that no tag describes the note reports as dropped.
    pub(crate) fn dropped_len(&self) -> u64 {
        match *self {
            Self::DroppedDeadDirectories { bytes }
            | Self::DroppedPadding { bytes }
            | Self::DroppedUnused { bytes }
            | Self::RemovedUndoRecord { bytes } => bytes,
            _ => 0,
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Oddities(oddities) => {
                let names: Vec<&str> = oddities.iter().map(Oddity::name).collect();
                write!(f, "oddities: {}", names.join(", "))
            }
            Self::CarriedOver { place, why } => {
                write!(f, "carried over {place} byte for byte: {why}")
            }
            Self::CorrectedByteCounts { place } => {
                write!(f, "{place}: corrected byte counts that were wrong")
            }
            Self::DroppedSpareChunks { place } => write!(
                f,
                "{place}: left out empty strips or tiles that were listed beyond the image"
            ),
            Self::IgnoredPredictor { place } => write!(
                f,
                "{place}: ignored a predictor on uncompressed pixels, as libtiff does and tifffile \
                 does not"
            ),
            Self::ClearedLastLink { place } => write!(
                f,
                "{place}: set to 0 its link to a next image, since the file ends where that would \
                 begin"
            ),
            Self::ClearedPointer { place, offset } => write!(
                f,
                "{place}: set to 0 a stale pointer, since there is no directory at offset {offset}"
            ),
            Self::DroppedSurplus => {
                f.write_str("dropped surplus pixels, which lie outside the image")
            }
            Self::DroppedRowPadding { place } => {
                write!(f, "{place}: dropped the bits that fill up each row, which are no pixels")
            }
            Self::DroppedJunk { bytes } => {
                write!(f, "dropped {bytes} bytes of junk after the end of compressed data")
            }
            Self::DroppedDeadDirectories { bytes } => {
                write!(f, "dropped {bytes} bytes of dead directories and unused values")
            }
            Self::DroppedPadding { bytes } => {
                write!(f, "dropped {bytes} bytes of padding that were not zero")
            }
            Self::DroppedUnused { bytes } => {
                write!(f, "dropped {bytes} bytes that no tag describes")
            }
            Self::PinnedUndescribed { bytes } => {
                write!(f, "pinned {bytes} bytes that no tag describes at their old offsets")
            }
            Self::PinnedMakerNote => f.write_str("pinned the maker note at its old offset"),
            Self::PinnedTarget { tag } => {
                write!(f, "pinned what {} may point to at its old offset", tag::name(*tag))
            }
            Self::DeflateForImageJ => f.write_str("used Deflate, since ImageJ cannot read ZSTD"),
            Self::BecameBigTiff => f.write_str("written as BigTIFF, since it passes 4 GiB"),
            Self::PreservedUndoRecord => {
                f.write_str("preserved the undo record, which leads back to the first original")
            }
            Self::UntriedUndoRecord { version } => write!(
                f,
                "preserved the undo record untried, since its version, {version}, is not known here"
            ),
            Self::RemovedUndoRecord { bytes } => write!(
                f,
                "removed the undo record of {bytes} bytes, so the first original cannot be restored"
            ),
            Self::OneWay { place, codec } => write!(
                f,
                "the original cannot be restored: {place} is in {codec}, and an undo record can \
                 rebuild only uncompressed, LZW and PackBits data"
            ),
        }
    }
}
