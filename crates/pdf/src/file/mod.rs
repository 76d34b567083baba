//! Reads a file into a lopdf document, and remembers where each object stands.
//!
//! lopdf's own loader drops what it cannot parse without a word, runs cross-reference streams
//! through its own filters, and copies all stream data. Here nothing goes missing unreported, and
//! stream data stays in the file.

mod cipher;
mod index;
mod load;
mod loader;
mod object;
mod scan;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

pub(crate) use self::cipher::Cipher;
pub(crate) use self::load::load;
pub(crate) use self::object::{Extent, Fit, header};
use crate::Problem;

#[derive(Default)]
pub(crate) struct Layout<'a> {
    /// The file, from its header on.
    pub bytes: &'a [u8],
    /// The number of bytes before the header.
    pub junk_len: usize,
    pub locations: BTreeMap<u32, Location>,
    pub cipher: Option<Cipher>,
    /// Whether objects had to be searched for.
    pub is_repaired: bool,
    /// The objects that the file should have, and that could not be read.
    pub lost: Vec<Problem>,
}

pub(crate) enum Location {
    /// `span` runs from the object's header to just before its `endobj`.
    Loose {
        generation: u16,
        span: Range<usize>,
        extent: Option<Extent>,
    },
    Packed {
        container: u32,
        index: usize,
    },
}

/// What a file holds beside its latest revision.
pub(crate) struct Leftovers {
    pub objects: usize,
    pub has_other_pdf: bool,
    pub trailing_len: usize,
}

/// Viewers look this far for a file's header, and for its end.
pub(crate) const MAX_JUNK: usize = 1024;

impl Layout<'_> {
    pub(crate) fn extent(&self, number: u32) -> Option<&Extent> {
        match self.locations.get(&number)? {
            Location::Loose { extent, .. } => extent.as_ref(),
            Location::Packed { .. } => None,
        }
    }

    pub(crate) fn leftovers(&self) -> Leftovers {
        let scan::Scan { found, later_headers, trailing_len, .. } = scan::scan(self.bytes);
        let start = |location: &Location| match location {
            Location::Loose { span, .. } => Some(span.start),
            Location::Packed { .. } => None,
        };
        let starts: BTreeSet<_> = self.locations.values().filter_map(start).collect();
        let objects = found.saturating_sub(starts.len());
        // Some writers begin an update with a header. A sound index then reaches across it.
        let is_update =
            |at| !self.is_repaired && starts.first() < Some(at) && Some(at) < starts.last();
        let has_other_pdf = objects > 0 && !later_headers.iter().all(is_update);
        Leftovers { objects, has_other_pdf, trailing_len }
    }
}

/// Where `%PDF-` stands.
pub(crate) fn find_header(head: &[u8]) -> Option<usize> {
    memchr::memmem::find(&head[..head.len().min(MAX_JUNK + 5)], b"%PDF-")
}
