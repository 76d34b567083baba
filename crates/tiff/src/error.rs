use std::fmt::Display;
use std::io;

use crate::ReaderFault;

/// Why a TIFF could not be read or rewritten.
///
/// A place is such as `page 2, strip 14`. Pages, strips and tiles count from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The first bytes are not a TIFF header.
    #[error("not a TIFF file")]
    NotTiff,
    /// A directory or a tag is damaged.
    #[error("{place}: {detail}")]
    Malformed {
        /// Where.
        place: String,
        /// What is wrong.
        detail: String,
    },
    /// A strip or tile does not decode.
    #[error("{place}: {cause}")]
    Chunk {
        /// Where.
        place: String,
        /// What its filter says.
        cause: lzwkit_filter::Error,
    },
    /// The file asks for far more than any real one.
    #[error("{place}: {detail}")]
    Limit {
        /// Where.
        place: String,
        /// Which limit, and by how much.
        detail: String,
    },
    /// The file may well be sound, but must be left as it is.
    #[error(transparent)]
    Skip(#[from] Hazard),
    /// A result does not hold what its original does.
    #[error("verification failed: {place}: {detail}")]
    Mismatch {
        /// Where.
        place: String,
        /// What differs.
        detail: String,
    },
    /// The file no longer holds what its undo record needs, or the record is of a later version.
    #[error("the original cannot be rebuilt: {place}: {detail}")]
    Unrestorable {
        /// Where.
        place: String,
        /// What has changed.
        detail: String,
    },
    /// There is no filter for this compression number.
    #[error("compression {0} is not supported by this build")]
    UnsupportedCodec(u16),
    /// The [`Observer`](crate::Observer) asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// Reading or writing failed.
    #[error(transparent)]
    Io(io::Error),
}

/// Why rewriting a file would lose something.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Hazard {
    /// A format built on TIFF keeps offsets or sizes of its own.
    #[error("{format} files keep private offsets that would no longer be right after a rewrite")]
    PrivateFormat {
        /// Its name, such as `Zeiss LSM`.
        format: &'static str,
    },
    /// Something that is not part of TIFF lists where the images are.
    #[error("{place} holds a private index that would no longer be right after a rewrite")]
    PrivateIndex {
        /// Where.
        place: String,
    },
    /// A stack's planes follow the first with no directory of their own.
    #[error(
        "this {kind} holds more planes than directories; a rewrite would keep only {directories} of {planes}"
    )]
    UnlistedPlanes {
        /// What kind of stack, such as `ImageJ stack`.
        kind: &'static str,
        /// How many planes it has.
        planes: u64,
        /// How many of them have a directory.
        directories: u64,
    },
    /// A chunk holds more than the image's tags account for.
    #[error("{place} holds more data than the tags describe, and a rewrite would drop it")]
    UndescribedPixels {
        /// Where.
        place: String,
    },
    /// A tag points to metadata that cannot be read, and so cannot be moved.
    #[error(
        "{place} is not a readable directory, so it cannot be carried over; a tag editor can mend or remove it"
    )]
    UnreadableMetadata {
        /// Where.
        place: String,
    },
    /// The result has to lead back to the original, and would not.
    #[error("the original could not be rebuilt from the result: {cause}")]
    Irreversible {
        /// Where, and why not.
        cause: String,
    },
    /// The file is DICOM too.
    #[error("it is also a DICOM file, and DICOM readers find the pixels by their position")]
    AlsoDicom,
    /// The file is laid out as the frames of X-ray detectors are.
    #[error(
        "its pixels start at offset {offset}, behind a header or padding, so its own programs may take them raw from there"
    )]
    PixelsAtFixedOffset {
        /// Where the first strip begins.
        offset: u64,
    },
    /// Private data holds too much to find out all that it may point to.
    #[error("{place} holds more private data than can be searched for offsets")]
    TooMuchPrivateData {
        /// Where.
        place: String,
    },
    /// A signature covers the file's bytes.
    #[error("the file has signed Content Credentials (C2PA), which a rewrite would invalidate")]
    Signed,
    /// A program among [`Settings::readers`](crate::Settings), or the file's own, would refuse the
    /// result or show other pixels. Another codec or predictor may do.
    #[error("the result would not be safe with {}: {}", .0.reader().name(), .0)]
    FailsReader(ReaderFault),
    /// The result needs BigTIFF, and [`Settings::allow_bigtiff`](crate::Settings) is off.
    #[error("the result would pass 4 GiB, which takes BigTIFF")]
    NeedsBigTiff,
    /// Something cannot be expressed in the file that would be written.
    #[error("{place}: {detail}")]
    Unmovable {
        /// Where.
        place: String,
        /// Why not.
        detail: String,
    },
}

impl Hazard {
    /// A stable name for the kind of hazard, such as `private-index`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::PrivateFormat { .. } => "private-format",
            Self::PrivateIndex { .. } => "private-index",
            Self::UnlistedPlanes { .. } => "unlisted-planes",
            Self::UndescribedPixels { .. } => "undescribed-pixels",
            Self::UnreadableMetadata { .. } => "unreadable-metadata",
            Self::Irreversible { .. } => "irreversible",
            Self::AlsoDicom => "also-dicom",
            Self::PixelsAtFixedOffset { .. } => "pixels-at-fixed-offset",
            Self::TooMuchPrivateData { .. } => "too-much-private-data",
            Self::Signed => "signed",
            Self::FailsReader(_) => "fails-reader",
            Self::NeedsBigTiff => "needs-bigtiff",
            Self::Unmovable { .. } => "unmovable",
        }
    }
}

/// The place of the one limit that a caller can raise.
const ALL_IMAGES: &str = "all images";

impl Error {
    /// A stable name for the kind of error, such as `damaged`. A skip has its hazard's.
    pub fn code(&self) -> &'static str {
        match self {
            Self::NotTiff => "wrong-kind",
            Self::Malformed { .. } | Self::Chunk { .. } => "damaged",
            Self::Limit { .. } if self.is_past_max_decoded() => "max-decoded",
            Self::Limit { .. } => "too-large",
            Self::Skip(hazard) => hazard.code(),
            Self::Mismatch { .. } => "verification-failed",
            Self::Unrestorable { .. } => "unrestorable",
            Self::UnsupportedCodec(_) => "unsupported-codec",
            Self::Cancelled => "cancelled",
            Self::Io(_) => "error",
        }
    }

    /// Whether a higher [`Options::max_decoded`](crate::Options::max_decoded) would help.
    pub fn is_past_max_decoded(&self) -> bool {
        matches!(self, Self::Limit { place, .. } if place == ALL_IMAGES)
    }

    pub(crate) fn past_max_decoded(decoded: u64, limit: u64) -> Self {
        Self::limit(
            ALL_IMAGES,
            format!("they decode to {decoded} bytes, more than the limit of {limit}"),
        )
    }

    pub(crate) fn malformed(place: impl Display, detail: impl Display) -> Self {
        Self::Malformed { place: place.to_string(), detail: detail.to_string() }
    }

    pub(crate) fn limit(place: impl Display, detail: impl Display) -> Self {
        Self::Limit { place: place.to_string(), detail: detail.to_string() }
    }

    pub(crate) fn mismatch(place: impl Display, detail: impl Display) -> Self {
        Self::Mismatch { place: place.to_string(), detail: detail.to_string() }
    }

    pub(crate) fn unrestorable(place: impl Display, detail: impl Display) -> Self {
        Self::Unrestorable { place: place.to_string(), detail: detail.to_string() }
    }

    pub(crate) fn in_chunk(place: String, cause: impl Into<lzwkit_filter::Error>) -> Self {
        match cause.into() {
            lzwkit_filter::Error::Io(error) => error.into(),
            cause => Self::Chunk { place, cause },
        }
    }
}

/// An error of this crate that passed through a reader comes out as it went in.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}
