//! Where a file's objects stand, and what else it holds.

use std::collections::BTreeMap;
use std::ops::Range;

use lopdf::{Object, ObjectId};

use crate::Problem;

/// Viewers look this far for a file's header, and for its end.
pub(crate) const MAX_JUNK: usize = 1024;

#[derive(Default)]
pub(crate) struct Layout<'a> {
    /// The file, from its header on.
    pub bytes: &'a [u8],
    /// The number of bytes before the header.
    pub junk_len: usize,
    pub locations: BTreeMap<u32, Location>,
    /// Whether objects had to be searched for.
    pub is_repaired: bool,
    /// The objects that the file should have, and that could not be read.
    pub lost: Vec<Problem>,
    /// The signs that the file can also be read as another document.
    pub doubts: Vec<String>,
    pub leftovers: Leftovers,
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

#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub data: Range<usize>,
    /// Past `endstream`.
    pub end: usize,
    pub fit: Fit,
}

/// How a stream's `/Length` fits its data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fit {
    Exact,
    WrongLength,
    MissingLength,
    /// Nothing closes the data.
    CutOff,
}

impl Fit {
    /// The stable name of what was repaired.
    pub(crate) fn quirk(self) -> Option<&'static str> {
        match self {
            Self::WrongLength => Some("wrong-length"),
            Self::MissingLength => Some("missing-length"),
            Self::Exact | Self::CutOff => None,
        }
    }
}

/// All that a file holds beside its current objects, its cross-references and white space.
#[derive(Default)]
pub(crate) struct Leftovers {
    pub objects: Vec<Unused>,
    pub has_other_pdf: bool,
    /// The bytes between objects or revisions that are no part of PDF's syntax.
    pub stray_len: usize,
    pub comment_len: usize,
    /// The bytes that stand where a cross-reference table has been destroyed.
    pub broken_table_len: usize,
    /// The bytes after the last revision.
    pub trailing_len: usize,
}

/// An object that the latest revision has replaced, has freed or does not list.
pub(crate) struct Unused {
    pub id: ObjectId,
    pub value: Object,
    /// A stream's data.
    pub data: Range<usize>,
}

impl Layout<'_> {
    pub(crate) fn extent(&self, number: u32) -> Option<&Extent> {
        match self.locations.get(&number)? {
            Location::Loose { extent, .. } => extent.as_ref(),
            Location::Packed { .. } => None,
        }
    }

    /// The objects that are not in object streams, in the order of the file.
    pub(crate) fn loose(&self) -> Vec<(ObjectId, Range<usize>)> {
        let loose = self.locations.iter().filter_map(|(&number, location)| match location {
            Location::Loose { generation, span, .. } => Some(((number, *generation), span.clone())),
            Location::Packed { .. } => None,
        });
        let mut loose: Vec<_> = loose.collect();
        loose.sort_by_key(|(_, span)| span.start);
        loose
    }

    /// Where an object starts, or the object stream that holds it.
    pub(crate) fn position(&self, number: u32) -> Option<usize> {
        let start = |number| match self.locations.get(number)? {
            Location::Loose { span, .. } => Some(span.start),
            Location::Packed { .. } => None,
        };
        match self.locations.get(&number)? {
            Location::Loose { .. } => start(&number),
            Location::Packed { container, .. } => start(container),
        }
    }
}
