use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::structure::tag;
use crate::{Effect, Note, Oddities, Reader, ReaderFault};

/// What a rewrite comes to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The size of the result in bytes.
    pub size: u64,
    /// The original's [codecs](crate::Tiff::codecs).
    pub codecs_before: Vec<String>,
    /// Those of the result.
    pub codecs_after: Vec<String>,
    /// How many images were encoded anew. The others are carried over byte for byte.
    pub recoded_images: usize,
    /// Why the first image that is in a known, lossless codec is carried over, unless that is for
    /// the undo record.
    pub left_alone_because: Option<String>,
    /// Whether the size is set by data that has to keep its offset, so that no codec can lower it.
    pub ends_in_pinned_data: bool,
    /// What that data is. The result is padded out to reach it.
    pub pinned_end: Option<PinnedEnd>,
    /// How many bytes of data the original has that no tag describes or may point to.
    pub unused_bytes: u64,
    /// What the size is with [`drop_unused`](crate::Settings::drop_unused), which drops those.
    pub size_without_unused: u64,
    /// Whether the result has an undo record, and if not, why not.
    pub undo: UndoOutcome,
    /// How much of the size is an undo record, if the result has one.
    pub undo_record_size: Option<u64>,
    /// What was unusual about the original's chunks.
    pub oddities: Oddities,
    /// The readers that may refuse the result although they opened the original, or show wrong or
    /// other pixels. None of [`Settings::readers`](crate::Settings::readers) is among them.
    pub readers_at_risk: BTreeSet<Reader>,
    /// For each of those, whether it [refuses](Effect::Refuses) or [misreads](Effect::Misreads).
    pub risks: BTreeMap<Reader, Effect>,
    /// In a [survey](crate::Tiff::survey): why a rewrite in this codec would be refused, if it would.
    pub objection: Option<ReaderFault>,
    /// About how many bytes a predictor would save that some readers get wrong, and that naming
    /// the [readers](crate::Settings::readers) may allow.
    pub forgone_saving: u64,
    /// What the file's owner should know. The oddities are among them.
    pub remarks: Vec<Note>,
    /// The same, a sentence each.
    pub notes: Vec<String>,
}

/// What came of [`Settings::undo`](crate::Settings::undo) and
/// [`Settings::reversible`](crate::Settings::reversible).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UndoOutcome {
    /// The original has no undo record, and none was asked for.
    None,
    /// The result has a new undo record, which leads back to the original.
    Added,
    /// The result has the original's, which leads further back.
    Preserved,
    /// The original has one, and the result has not.
    Removed,
    /// One was wanted, but could not rebuild an image. A [`Note::OneWay`] says which.
    Impossible,
}

/// The last data of a result that is pinned: it has to keep its offset. It displays as a noun.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PinnedEnd {
    /// The image at this place, whose true extent is not known.
    Image(String),
    /// The value of the private tag with this number, or what that may point to.
    Tag(u16),
    /// Other data, from this offset on.
    Data(u64),
}

impl fmt::Display for PinnedEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Image(ref place) => write!(f, "the image data of {place}"),
            Self::Tag(tag::MAKER_NOTE) => f.write_str("the maker note"),
            Self::Tag(number) => write!(f, "the private data of {}", tag::name(number)),
            Self::Data(offset) => write!(f, "the private data at offset {offset}"),
        }
    }
}

impl Measurement {
    pub(super) fn set_risks(&mut self, risks: BTreeMap<Reader, Effect>) {
        (self.readers_at_risk, self.risks) = (risks.keys().copied().collect(), risks);
    }

    pub(super) fn add_note(&mut self, note: Note) {
        self.notes.push(note.to_string());
        self.remarks.push(note);
    }
}
