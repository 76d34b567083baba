use std::collections::BTreeSet;

use crate::compression;
use crate::{Effort, Reader};

/// How to rewrite a file. Start from [`Settings::default`] and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The codec to write.
    pub codec: Codec,
    /// How much time to spend on a smaller result.
    pub effort: Effort,
    /// Which predictor to write.
    pub predictor: PredictorChoice,
    /// Who must read the result: each of these that reads the original will read the same pixels,
    /// or the rewrite is refused with [`Hazard::FailsReader`](crate::Hazard::FailsReader). Others
    /// then do not count. If there are none, no predictor is added that some reader misreads.
    ///
    /// A file's own reader always counts: ImageJ for its files, Bio-Formats and tifffile for
    /// OME-TIFF, and libtiff for GeoTIFF. Nothing is known of who reads a [`Codec::Registered`].
    pub readers: BTreeSet<Reader>,
    /// Whether strips may be cut anew.
    pub strips: Strips,
    /// Whether a classic TIFF may become a BigTIFF, where the result would pass 4 GiB.
    pub allow_bigtiff: bool,
    /// Whether to let go of data that no tag describes or may point to, such as the tiles that an
    /// update replaced. It never overrides a [`Hazard`](crate::Hazard).
    pub drop_unused: bool,
    /// Whether to append an undo record, from which the original can be [restored](crate::Tiff::restore).
    ///
    /// Only images that are uncompressed, LZW or PackBits are then recoded. If the original has an
    /// undo record, the result gets that one. This overrides [`undo`](Self::undo).
    pub reversible: bool,
    /// What becomes of undo records where the rewrite need not be [reversible](Self::reversible).
    pub undo: Undo,
}

/// Whether a result gets an undo record. [`Measurement::undo`](crate::Measurement::undo) says what
/// came of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Undo {
    /// Only if the original has one, which is then preserved.
    #[default]
    Preserve,
    /// Also a new one, if every image that is recoded can be rebuilt and
    /// [`drop_unused`](Settings::drop_unused) is off. Otherwise the rewrite is one way.
    IfPossible,
    /// No. One that the original has is removed, even if it is damaged.
    Remove,
}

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
    /// The filter that is [registered](crate::Options::register) for this compression number.
    Registered(u16),
}

/// How the predictor of each image is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PredictorChoice {
    /// By trial, among those that [`Settings::readers`] allows.
    #[default]
    Auto,
    /// The one in effect in the original, unless the file's own reader would fail on it.
    Keep,
    /// No predictor.
    None,
}

/// What may happen to strips. Tiles always stay as they are, and so does uncompressed output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strips {
    /// Huge strips are split, so that all threads can work. Above [`Effort::Fast`], ZSTD keeps
    /// them whole and tiny ones are joined, so that they compress better.
    #[default]
    Regroup,
    /// RowsPerStrip stays.
    Keep,
}

impl Codec {
    pub(crate) fn number(self) -> u16 {
        match self {
            Self::None => compression::NONE,
            Self::Lzw => compression::LZW,
            Self::Deflate => compression::DEFLATE,
            Self::Zstd => compression::ZSTD,
            Self::Registered(number) => number,
        }
    }
}
