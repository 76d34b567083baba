use std::collections::BTreeSet;

use crate::{Oddities, Reader, ReaderFault};

/// What a rewrite comes to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The size of the result in bytes.
    pub size: u64,
    /// How many images were encoded anew. The others are carried over byte for byte.
    pub recoded_images: usize,
    /// Why the first image that is in a known codec, and yet is not decoded, is left as it is.
    pub left_alone_because: Option<String>,
    /// Whether the size is set by data that has to keep its offset, so that no codec can lower it.
    pub ends_in_pinned_data: bool,
    /// How many bytes of data the source has that no tag describes or may point to.
    pub unused_bytes: u64,
    /// What the size is with [`drop_unused`](crate::Settings::drop_unused), which drops those.
    pub size_without_unused: u64,
    /// How much of the size is an undo record, if the result has one.
    pub undo_record_size: Option<u64>,
    /// What was unusual about the source's chunks.
    pub oddities: Oddities,
    /// The readers that may refuse the result although they opened the source, or show wrong or
    /// other pixels. None of [`Settings::readers`](crate::Settings::readers) is among them.
    pub readers_at_risk: BTreeSet<Reader>,
    /// In a [survey](crate::Tiff::survey): why a rewrite in this codec would be refused, if it would.
    pub objection: Option<ReaderFault>,
    /// About how many bytes a predictor would save that some readers get wrong, and that naming
    /// the [readers](crate::Settings::readers) may allow.
    pub forgone_saving: u64,
    /// What the file's owner should know, a sentence each. The oddities are among them.
    pub notes: Vec<String>,
}

impl Measurement {
    pub(super) fn with_record(self, undo_record_size: Option<u64>) -> Self {
        let [size, size_without_unused] =
            [self.size, self.size_without_unused].map(|size| size + undo_record_size.unwrap_or(0));
        Self { size, size_without_unused, undo_record_size, ..self }
    }
}
