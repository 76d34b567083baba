//! What is left of a damaged file's cross-references.

use std::collections::{BTreeMap, BTreeSet};

use super::scan::{Revision, Scan};
use super::section::{Listed, Rows, Streams};
use crate::Options;

/// What the sections that can be read say, whether or not the chain leads to them.
pub(super) struct SurvivingRows {
    /// The last row for each number.
    pub rows: BTreeMap<u32, Row>,
    /// The revisions that have such a section.
    pub revisions: BTreeSet<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub listed: Listed,
    /// The revision that first said so.
    pub since: usize,
    /// The revision that last said so.
    pub revision: usize,
}

impl SurvivingRows {
    pub(super) fn gather(bytes: &[u8], whole: &Scan, options: &Options<'_>) -> Self {
        let mut surviving = Self { rows: BTreeMap::new(), revisions: BTreeSet::new() };
        let mut streams = Streams::new(bytes, options);
        let starts = whole.objects.iter().map(|found| (found.span.start, found.id.0)).collect();
        for (revision, Revision { streams: offsets, tables, .. }) in
            whole.revisions.iter().enumerate()
        {
            let unpacked: Vec<_> = offsets.iter().filter_map(|&at| streams.read(at)).collect();
            let sections = unpacked.iter().map(|section| &section.rows).chain(tables);
            for rows in sections.filter(|rows| !is_misnumbered(rows, &starts)) {
                surviving.revisions.insert(revision);
                rows.iter().for_each(|&(number, listed)| surviving.add(number, listed, revision));
            }
        }
        surviving.rows.remove(&0);
        surviving
    }

    fn add(&mut self, number: u32, listed: Listed, revision: usize) {
        let new = Row { listed, since: revision, revision };
        let row = self.rows.entry(number).or_insert(new);
        match (row.listed, listed) {
            // A hybrid file's table hides what its stream lists.
            (Listed::Packed(_), Listed::Free) if row.revision == revision => {}
            (old, _) if old == listed => row.revision = revision,
            _ => *row = new,
        }
    }
}

/// Whether more rows lead to another number's object than to their own.
fn is_misnumbered(rows: &Rows, starts: &BTreeMap<usize, u32>) -> bool {
    let hits = rows.iter().filter_map(|(number, listed)| match listed {
        Listed::At(at) => Some(starts.get(at)? == number),
        _ => None,
    });
    let (own, other): (Vec<_>, Vec<_>) = hits.partition(|&is_own| is_own);
    other.len() > own.len()
}
