//! How long chunks really are, where their byte counts are missing or plainly wrong.

use std::cell::Cell;

use super::chunks::{Chunk, Decoding};
use super::geometry::{Geometry, Shape};
use super::model::{Coding, Image};
use crate::structure::Tree;

/// Weighs an image's byte counts against what is in the file.
pub(super) struct Ruler<'a> {
    tree: &'a Tree<'a>,
    /// The sorted offsets at which anything starts, and the end of the file.
    starts: Vec<u64>,
    /// How many more bytes may be decoded to find a length.
    budget: Cell<u64>,
}

impl<'a> Ruler<'a> {
    pub(super) fn new(tree: &'a Tree<'a>, images: &[Image], budget: u64) -> Self {
        // A stale pointer to metadata may find something like a directory amid the pixels.
        let directories = tree.directories.iter();
        let real = directories.filter(|it| it.entries.iter().any(|entry| entry.len() > Some(0)));
        let structure = real.flat_map(|directory| {
            let values = directory.entries.iter().filter_map(|entry| entry.outside(tree.format));
            values.map(|value| value.start).chain([directory.range.start])
        });
        let chunks = images.iter().flat_map(|image| &image.chunks).filter(|it| !it.is_sparse());
        let mut starts: Vec<u64> =
            chunks.map(|chunk| chunk.offset).chain(structure).chain([tree.bytes.size]).collect();
        starts.sort();
        Self { tree, starts, budget: budget.into() }
    }

    /// Lets each chunk reach to whatever is next.
    pub(super) fn stretch(&self, image: &mut Image) {
        for chunk in image.chunks.iter_mut().filter(|chunk| !chunk.is_sparse()) {
            chunk.len = self.room(chunk.offset).max(1);
        }
    }

    /// Some writers declare subsampling, or leave it to the default, and store every sample anyway.
    pub(super) fn settle_subsampling(&self, image: &mut Image) {
        let (Coding::Readable(decoding), Some(_)) = (&mut image.coding, image.shape.subsampling)
        else {
            return;
        };
        let unsubsampled = Shape { subsampling: None, ..image.shape.clone() };
        let Some(full) = Geometry::new(&unsubsampled, self.tree.format.order) else { return };
        let probe = if image.shape.planar { full.chunks_per_plane as usize } else { 0 };
        let full_len = full.chunk_len(probe);
        if full_len > decoding.geometry.chunk_len(probe)
            && self.measure(decoding, image.chunks[probe], full_len).1 == full_len
        {
            decoding.geometry = full;
            image.quirks.push("subsampling-not-applied");
        }
    }

    /// Why the byte counts of an uncompressed image leave more than one reading, if they do.
    pub(super) fn ambiguity(&self, image: &Image) -> Option<&'static str> {
        let decoding = image.decoding().filter(|_| image.is_uncompressed())?;
        image.chunks.iter().enumerate().find_map(|(index, &chunk)| {
            if (chunk.offset == 0) != (chunk.len == 0) {
                Some("an offset or a byte count is 0, which only some readers take for no data")
            } else if decoding.geometry.cropped_len(&image.shape, index) == Some(chunk.len) {
                Some("its tiles are cut off at the right edge, which only some readers take")
            } else {
                let holds_more =
                    self.holds_undescribed_pixels(&image.shape, decoding, index, chunk);
                holds_more.then_some("its strips or tiles hold more data than the tags describe")
            }
        })
    }

    pub(super) fn settle(&self, image: &mut Image, has_counts: bool) {
        let is_uncompressed = image.is_uncompressed();
        let Coding::Readable(decoding) = &image.coding else { return };
        let mut is_wrong = false;
        for (index, chunk) in image.chunks.iter_mut().enumerate().filter(|it| !it.1.is_sparse()) {
            let len = if is_uncompressed {
                self.plain_len(decoding, index, *chunk, has_counts)
            } else {
                self.coded_len(decoding, index, *chunk, has_counts)
            };
            is_wrong |= std::mem::replace(&mut chunk.len, len) != len;
        }
        if is_wrong && has_counts {
            image.note_quirk("wrong-byte-count");
        }
    }

    /// The bytes used and produced by decoding a chunk up to whatever is next in the file.
    pub(super) fn measure(&self, decoding: &Decoding, chunk: Chunk, most: u64) -> (u64, u64) {
        let within = Chunk { len: chunk.len.min(self.room(chunk.offset)), ..chunk };
        let (used, decoded) =
            decoding.measure(self.tree.bytes, within, most.min(self.budget.get()));
        self.budget.set(self.budget.get() - decoded);
        (used, decoded)
    }

    /// Whether none of the file's bytes can be the chunk's.
    pub(super) fn is_empty(&self, chunk: Chunk) -> bool {
        chunk.is_sparse() || !(1..self.tree.bytes.size).contains(&chunk.offset)
    }

    fn room(&self, offset: u64) -> u64 {
        let next = self.starts.get(self.starts.partition_point(|&start| start <= offset));
        next.map_or(0, |&next| next.min(self.tree.bytes.size).saturating_sub(offset))
    }

    fn holds_undescribed_pixels(
        &self,
        shape: &Shape,
        decoding: &Decoding,
        index: usize,
        chunk: Chunk,
    ) -> bool {
        // Writers fill up a sector with zeros. An error in reading shows again in decoding.
        let is_filled = || {
            let surplus = chunk.offset + decoding.geometry.chunk_len(index)..chunk.range().end;
            self.tree.bytes.is_zero(surplus).unwrap_or(false)
        };
        decoding.is_misdescribed(shape, index, chunk.len)
            && chunk.len <= self.room(chunk.offset)
            && (decoding.holds_wider_samples(shape, index, chunk.len) || !is_filled())
    }

    /// Readers go by the tags for the size of uncompressed pixels, as long as the bytes are there.
    fn plain_len(&self, decoding: &Decoding, index: usize, chunk: Chunk, has_counts: bool) -> u64 {
        let (geometry, len) = (&decoding.geometry, chunk.len);
        let expected = geometry.chunk_len(index);
        if !has_counts || len == expected || len == geometry.visible_len(index) {
            return len.min(expected);
        }
        let room = self.room(chunk.offset);
        let is_padded = (expected..=room.min(geometry.padded_chunk_len(index))).contains(&len);
        let is_there = self.tree.bytes.range(chunk.offset, expected).is_some();
        let is_wrong = if len < expected { room >= expected } else { is_there && !is_padded };
        if is_wrong { expected } else { len }
    }

    fn coded_len(&self, decoding: &Decoding, index: usize, chunk: Chunk, has_counts: bool) -> u64 {
        if has_counts && chunk.len <= self.room(chunk.offset) {
            return chunk.len;
        }
        let (used, decoded) = self.measure(decoding, chunk, decoding.excessive_len(index));
        if decoded >= decoding.geometry.visible_len(index) { used.max(1) } else { chunk.len }
    }
}
