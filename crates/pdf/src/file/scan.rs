//! What a pass through a file has found: objects, revisions and leftovers.

use std::collections::BTreeSet;
use std::ops::Range;

use lopdf::{Dictionary, ObjectId};

use super::section::Rows;
use crate::layout::Leftovers;
use crate::memory::Charge;

#[derive(Default)]
pub(super) struct Scan {
    pub _charge: Option<Charge>,
    /// All but those that were known, in the order of the file.
    pub objects: Vec<Found>,
    /// There is at least one.
    pub revisions: Vec<Revision>,
    /// The entries of all trailers; of two with one key, the later.
    pub trailer: Dictionary,
    /// Only the counts of bytes are filled in.
    pub leftovers: Leftovers,
    /// Whether an object has lost its header, or the file its end.
    pub shows_loss: bool,
    /// Where further PDF headers stand between the objects.
    pub later_headers: Vec<usize>,
    /// Where `endstream` stands with no stream to close.
    pub stray_ends: Vec<usize>,
    /// Whether a known object lies inside a stream.
    pub has_overlap: bool,
}

pub(super) struct Found {
    pub id: ObjectId,
    /// From its header on.
    pub span: Range<usize>,
    /// A stream's data.
    pub data: Range<usize>,
    pub is_container: bool,
}

/// The original document, or an update. The two parts of a linearised file are one.
#[derive(Default)]
pub(super) struct Revision {
    pub start: usize,
    /// Where its cross-reference streams start.
    pub streams: BTreeSet<usize>,
    /// Its tables that can be read.
    pub tables: Vec<Rows>,
    /// Where its table starts, readable or not, or else its trailer.
    pub table_start: Option<usize>,
    /// Whether its `startxref` follows objects or stray bytes, and so is not just one too many.
    pub implies_table: bool,
    /// The offsets that `/Prev` and `startxref` state.
    pub previous: Option<usize>,
    pub startxref: Option<usize>,
}

impl Scan {
    /// The number of the revision that holds the byte at `at`.
    pub(super) fn revision_of(&self, at: usize) -> usize {
        self.revisions[1..].partition_point(|revision| revision.start <= at)
    }
}
