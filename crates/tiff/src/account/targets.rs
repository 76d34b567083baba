//! What a number can point to.

use std::ops::Range;

use super::map::{Content, Map};
use crate::ranges::Ranges;
use crate::structure::tag;
use crate::{Error, Tiff};

/// The places in one file, by offset.
pub(super) struct Targets {
    /// What a number may lead into the middle of: values and gaps, in order and without overlap.
    pub(super) regions: Vec<Range<u64>>,
    pub(super) chunk_count: usize,
    /// The offsets of all values, in order.
    values: Vec<u64>,
    /// What a number has to hit exactly, in order.
    starts: Vec<(u64, Start)>,
}

#[derive(Clone, Copy)]
pub(super) enum Start {
    /// Bytes that a rewrite makes anew: a table of chunks, or a value within its entry.
    Remade {
        len: u64,
    },
    /// A directory without pixels.
    Metadata {
        directory: usize,
    },
    /// The directory of an image.
    Image {
        image: usize,
    },
    Chunk {
        image: u32,
        chunk: u32,
    },
}

impl Targets {
    pub(super) fn of(tiff: &Tiff<'_>, map: &Map) -> Result<Self, Error> {
        let (tree, mut starts, mut values) = (&tiff.tree, Vec::new(), Vec::new());
        for (index, image) in tiff.images.iter().enumerate() {
            let directory = &tree.directories[image.directory];
            starts.push((directory.range.start, Start::Image { image: index }));
            let start = |chunk| Start::Chunk { image: index as u32, chunk: chunk as u32 };
            starts.extend(image.distinct_chunks().map(|it| (image.chunks[it].offset, start(it))));
        }
        for (index, directory) in tree.directories.iter().enumerate() {
            let has_pixels = directory.has_pixels();
            if !has_pixels {
                starts.push((directory.range.start, Start::Metadata { directory: index }));
            }
            let remade = |it: Range<u64>| (it.start, Start::Remade { len: it.end - it.start });
            for (position, entry) in directory.entries.iter().enumerate() {
                if has_pixels && tag::is_storage(entry.tag) {
                    starts.extend(entry.outside(tree.format).map(remade));
                    continue;
                }
                values.extend(tree.extents(directory, entry)?);
                if entry.outside(tree.format).is_none() && !directory.is_standard(entry) {
                    starts.push(remade(directory.field_range(tree.format, position)));
                }
            }
        }
        // Of pages that share their pixels, the first stands for all.
        starts.sort_by_key(|start| start.0);
        starts.dedup_by_key(|start| start.0);
        values.sort_unstable_by_key(|value| value.start);
        let offsets = values.iter().map(|value| value.start).collect();
        let chunk_count = starts.iter().filter(|it| matches!(it.1, Start::Chunk { .. })).count();
        Ok(Self { regions: regions(values, map), chunk_count, values: offsets, starts })
    }

    pub(super) fn starting_at(&self, offset: u64) -> Option<Start> {
        let index = self.starts.binary_search_by_key(&offset, |start| start.0).ok()?;
        Some(self.starts[index].1)
    }

    pub(super) fn is_start_of_value(&self, offset: u64) -> bool {
        self.values.binary_search(&offset).is_ok()
    }

    /// The bytes that belong to what starts at `offset`, apart from directories that are done.
    pub(super) fn extents(
        &self,
        tiff: &Tiff<'_>,
        offset: u64,
        is_done: &mut [bool],
    ) -> Result<Vec<Range<u64>>, Error> {
        let of_image = |image: usize| tiff.images[image].directory;
        let extent = match self.starting_at(offset) {
            Some(Start::Metadata { directory }) => {
                return directory_extents(tiff, directory, is_done);
            }
            Some(Start::Image { image }) => {
                return directory_extents(tiff, of_image(image), is_done);
            }
            // Pixels that are found by their first byte run on to the last.
            Some(Start::Chunk { image, chunk: 0 }) => {
                return directory_extents(tiff, of_image(image as usize), is_done);
            }
            Some(Start::Chunk { image, chunk }) => {
                Some(tiff.images[image as usize].chunks[chunk as usize].range())
            }
            Some(Start::Remade { len }) => Some(offset..offset + len),
            None => None,
        };
        Ok(extent.into_iter().collect())
    }

    /// The indexes of the regions that overlap `range`.
    pub(super) fn regions_in(&self, range: &Range<u64>) -> Range<usize> {
        let first = self.regions.partition_point(|region| region.end <= range.start);
        first..first + self.regions[first..].iter().take_while(|it| it.start < range.end).count()
    }
}

/// The bytes of a directory of the tree, and of all that hangs off it.
fn directory_extents(
    Tiff { tree, images, .. }: &Tiff<'_>,
    first: usize,
    is_done: &mut [bool],
) -> Result<Vec<Range<u64>>, Error> {
    let (mut extents, mut pending) = (Vec::new(), vec![first]);
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut is_done[index], true) {
            continue;
        }
        let directory = &tree.directories[index];
        extents.push(directory.range.clone());
        for entry in &directory.entries {
            extents.extend(tree.extents(directory, entry)?);
            if directory.is_pointer(entry) {
                let offsets = tree.numbers(entry, u64::MAX)?.into_iter();
                pending.extend(offsets.filter_map(|offset| tree.index_at(offset)));
            }
        }
        match images.binary_search_by_key(&index, |image| image.directory) {
            Ok(image) => extents.extend(images[image].chunks.iter().map(|chunk| chunk.range())),
            Err(_) => pending.extend(tree.index_at(directory.next)),
        }
    }
    Ok(extents)
}

/// Each value and each gap, except that data is one region with the values that lead up to it:
/// they may be fields of one record, or longer than their counts admit.
fn regions(values: Vec<Range<u64>>, map: &Map) -> Vec<Range<u64>> {
    let pads = map.gaps.iter().map(|gap| gap.range.clone()).filter(|it| it.end - it.start == 1);
    let runs: Ranges = values.iter().cloned().chain(pads).chain(map.data()).collect();
    let gaps = map.gaps.iter().map(|gap| match runs.around(gap.range.start) {
        Some(run) if gap.content == Content::Data => run.start..gap.range.end,
        _ => gap.range.clone(),
    });
    let mut regions: Vec<Range<u64>> = values.into_iter().chain(gaps).collect();
    regions.sort_unstable_by_key(|region| region.start);
    regions.dedup_by(|next, last| {
        let overlaps = next.start < last.end;
        if overlaps {
            last.end = last.end.max(next.end);
        }
        overlaps
    });
    regions
}
