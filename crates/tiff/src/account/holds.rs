//! What stays with a place that has to stay.

use std::collections::HashSet;
use std::ops::Range;

use super::map::Content;
use super::targets::{Start, Targets};
use crate::ranges::Ranges;
use crate::{Error, Tiff};

/// The bytes that are held at their offsets so far.
pub(super) struct Holds<'a> {
    tiff: &'a Tiff<'a>,
    targets: &'a Targets,
    ranges: Vec<Range<u64>>,
    is_parcel_held: Vec<bool>,
    directories: HashSet<usize>,
    /// Gaps that are held, and whose numbers are yet to be followed.
    pub(super) unread: Vec<Range<u64>>,
}

impl<'a> Holds<'a> {
    pub(super) fn new(tiff: &'a Tiff<'a>, targets: &'a Targets) -> Self {
        let is_parcel_held = vec![false; targets.parcels.len()];
        let (ranges, directories, unread) = Default::default();
        Self { tiff, targets, ranges, is_parcel_held, directories, unread }
    }

    pub(super) fn ranges(&self) -> Ranges {
        self.ranges.iter().cloned().collect()
    }

    /// Holds a value or a gap, and the data that it may run on into.
    pub(super) fn parcel(&mut self, first: usize) {
        let mut next = Some(first);
        while let Some(index) = next.filter(|&index| !self.is_parcel_held[index]) {
            self.is_parcel_held[index] = true;
            self.keep(index);
            let parcel = &self.targets.parcels[index];
            if parcel.gap.is_some_and(|content| content != Content::Zeros) {
                self.unread.push(parcel.range.clone());
            }
            next = self.sequel(index);
        }
    }

    /// A value may be longer than its count admits, and a record may have values in its midst.
    fn sequel(&self, index: usize) -> Option<usize> {
        let parcels = &self.targets.parcels;
        let reach = match parcels[index].gap {
            None => 1,
            Some(Content::Data) => usize::MAX,
            Some(_) => 0,
        };
        let touches = |&next: &usize| parcels[next - 1].range.end == parcels[next].range.start;
        let mut adjoining = (index + 1..parcels.len()).take(reach).take_while(touches);
        let gap = adjoining.find(|&next| parcels[next].gap.is_some())?;
        (parcels[gap].gap == Some(Content::Data)).then_some(gap)
    }

    /// Keeps a parcel in place, although nothing is known to point to it.
    ///
    /// The values that lead up to data may be fields of one record with it. As the data bounds the
    /// file's size anyway, they stay at no cost.
    pub(super) fn keep(&mut self, index: usize) {
        let parcels = &self.targets.parcels;
        let mut range = parcels[index].range.clone();
        if parcels[index].gap == Some(Content::Data) {
            for before in parcels[..index].iter().rev() {
                let is_pad = before.gap.is_some() && before.range.end - before.range.start == 1;
                if before.range.end != range.start || !(before.gap.is_none() || is_pad) {
                    break;
                }
                range.start = before.range.start;
            }
        }
        self.ranges.push(range);
    }

    /// Holds bytes whose true extent is not known, and so the gaps that touch them.
    pub(super) fn open_ended(&mut self, range: Range<u64>) {
        const MOST_ZEROS: u64 = 4096;
        for index in self.targets.parcels_in(&(range.start..range.end.saturating_add(1))) {
            let parcel = &self.targets.parcels[index];
            let is_short = parcel.range.end - parcel.range.start <= MOST_ZEROS;
            let may_go_on = parcel.gap.is_some_and(|gap| gap != Content::Zeros || is_short);
            if parcel.range.start < range.end || may_go_on {
                self.parcel(index);
            }
        }
        self.ranges.push(range);
    }

    /// Holds what starts at `offset`. The result has its own directories and chunks, so of those
    /// the old bytes stay beside the new.
    pub(super) fn start(&mut self, offset: u64, start: Start) -> Result<(), Error> {
        let images = &self.tiff.images;
        match start {
            Start::Parcel => {
                self.targets.parcel_around(offset).into_iter().for_each(|it| self.parcel(it));
            }
            Start::Remade { len } => self.ranges.push(offset..offset + len),
            Start::Metadata { directory } => self.directory(directory)?,
            Start::Image { image } => self.directory(images[image].directory)?,
            // Pixels that are found by their first byte run on to the last.
            Start::Chunk { image, chunk: 0 } => self.directory(images[image as usize].directory)?,
            Start::Chunk { image, chunk } => {
                self.ranges.push(images[image as usize].chunks[chunk as usize].range());
            }
        }
        Ok(())
    }

    /// Holds a directory of the tree, and all that hangs off it.
    fn directory(&mut self, first: usize) -> Result<(), Error> {
        let (Tiff { tree, images, .. }, mut pending) = (self.tiff, vec![first]);
        while let Some(index) = pending.pop() {
            if !self.directories.insert(index) {
                continue;
            }
            let directory = &tree.directories[index];
            self.ranges.push(directory.range.clone());
            for entry in &directory.entries {
                self.ranges.extend(tree.extents(directory, entry)?);
                if directory.is_pointer(entry) {
                    let offsets = tree.numbers(entry, u64::MAX)?.into_iter();
                    pending.extend(offsets.filter_map(|offset| tree.index_at(offset)));
                }
            }
            match images.binary_search_by_key(&index, |image| image.directory) {
                Ok(image) => self.ranges.extend(images[image].chunks.iter().map(|it| it.range())),
                Err(_) => pending.extend(tree.index_at(directory.next)),
            }
        }
        Ok(())
    }
}
