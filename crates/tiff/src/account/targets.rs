//! What a number can point to.

use std::ops::Range;

use super::map::{Content, Map};
use crate::structure::tag;
use crate::{Error, Tiff};

/// The places in one file, by offset.
pub(super) struct Targets {
    /// What a number may lead into the middle of, in order and without overlap.
    pub(super) parcels: Vec<Parcel>,
    /// The offsets at which something starts, in order.
    starts: Vec<(u64, Start)>,
    /// A bit for the hash of each start. Most numbers miss, and this tells so without a search.
    hashes: Vec<u64>,
}

/// A gap, or values that overlap each other.
pub(super) struct Parcel {
    pub(super) range: Range<u64>,
    /// `None` for values.
    pub(super) gap: Option<Content>,
}

#[derive(Clone, Copy)]
pub(super) enum Start {
    /// A parcel, or a value or an unlinked directory within one.
    Parcel,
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
        for (index, image) in tiff.images.iter().enumerate() {
            starts.push((
                tree.directories[image.directory].range.start,
                Start::Image { image: index },
            ));
            starts.extend(image.distinct_chunks().map(|chunk| {
                (
                    image.chunks[chunk].offset,
                    Start::Chunk { image: index as u32, chunk: chunk as u32 },
                )
            }));
        }

        values.sort_unstable_by_key(|value| (value.start, value.end));
        values.dedup();
        let filled = map.gaps.iter().filter(|gap| gap.content != Content::Zeros);
        let offsets = values.iter().chain(filled.map(|gap| &gap.range)).map(|range| range.start);
        starts.extend(offsets.chain(map.unlinked.iter().copied()).map(|it| (it, Start::Parcel)));
        starts.sort_by_key(|start| start.0);

        let mut hashes = vec![0; starts.len().next_power_of_two()];
        for &(offset, _) in &starts {
            let (word, bit) = hash(offset, hashes.len());
            hashes[word] |= bit;
        }
        Ok(Self { parcels: parcels(values, map), starts, hashes })
    }

    pub(super) fn starting_at(&self, offset: u64) -> impl Iterator<Item = Start> {
        let (word, bit) = hash(offset, self.hashes.len());
        let starts = if self.hashes[word] & bit == 0 { &[] } else { &self.starts[..] };
        let from = &starts[starts.partition_point(|start| start.0 < offset)..];
        // Pages that share their pixels are many starts in one place, and the first few will do.
        from.iter().take(4).take_while(move |start| start.0 == offset).map(|start| start.1)
    }

    pub(super) fn parcel_around(&self, offset: u64) -> Option<usize> {
        self.parcels_in(&(offset..offset.saturating_add(1))).next()
    }

    pub(super) fn parcels_in(&self, range: &Range<u64>) -> Range<usize> {
        self.parcels.partition_point(|parcel| parcel.range.end <= range.start)
            ..self.parcels.partition_point(|parcel| parcel.range.start < range.end)
    }
}

fn hash(offset: u64, words: usize) -> (usize, u64) {
    let hash = offset.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((hash >> 26) as usize & (words - 1), 1 << (hash >> 58))
}

/// `values` are in order.
fn parcels(mut values: Vec<Range<u64>>, map: &Map) -> Vec<Parcel> {
    values.dedup_by(|next, last| {
        let overlaps = next.start < last.end;
        if overlaps {
            last.end = last.end.max(next.end);
        }
        overlaps
    });
    let gaps = map.gaps.iter().map(|it| Parcel { range: it.range.clone(), gap: Some(it.content) });
    let values = values.into_iter().map(|range| Parcel { range, gap: None });
    let mut parcels: Vec<Parcel> = values.chain(gaps).collect();
    parcels.sort_by_key(|parcel| parcel.range.start);
    parcels
}
