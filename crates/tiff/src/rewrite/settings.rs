use std::collections::BTreeSet;

use crate::{Codec, Effort, Reader};

/// How to rewrite a file. Start from [`Settings::default`] and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The codec to write.
    pub codec: Codec,
    /// Further codecs. Each image gets the smallest of all that fit it and that the
    /// [`readers`](Self::readers) read, and is carried over if none fits.
    ///
    /// An image in fax or WebP is recoded only if [`Codec::None`], [`Codec::Group4`] or
    /// [`Codec::WebP`] is among them all.
    pub alternatives: Vec<Codec>,
    /// Whether to recode an image in fax or WebP that would not shrink. If [`readers`](Self::readers)
    /// are named and ImageJ is not, it also lets ImageJ lose sight of a stack's overlay and labels.
    pub force: bool,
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
    /// them whole and tiny ones are joined, so that they compress better. Group 4 then gets one
    /// strip. WebP always gets strips of a few megabytes.
    #[default]
    Regroup,
    /// RowsPerStrip stays.
    Keep,
}

impl Settings {
    pub(super) fn codecs(&self) -> impl Iterator<Item = Codec> {
        std::iter::once(self.codec).chain(self.alternatives.iter().copied())
    }
}
