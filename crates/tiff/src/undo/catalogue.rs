//! What a record can name in a file: images by their number, and values by their hash.

use std::collections::HashMap;
use std::io::BufRead;
use std::ops::Range;

use sha2::{Digest, Sha256};

use super::parts::Span;
use crate::source::Bytes;
use crate::structure::{Directory, Entry, tag};
use crate::{Error, Image, Tiff};

/// The pages and their SubIFDs, depth first.
///
/// The numbers are part of the format, so they must not depend on what else the reader finds.
pub(super) struct Catalogue<'a> {
    directories: Vec<&'a Directory>,
    /// For each number, the index among the document's images.
    pub(super) images: Vec<usize>,
}

/// The chunks of an image as if they were joined, and how far a record has come in them.
pub(super) struct Joined {
    /// Where each chunk starts, and where the last ends.
    starts: Vec<u64>,
    position: u64,
    /// How many bytes spans may still take. No byte is needed twice, which bounds the work.
    left: u64,
}

/// The large values of a file, by tag and length, and hashed when they are first asked for.
pub(super) struct Values {
    unhashed: HashMap<(u16, u64), Vec<u64>>,
    offsets: HashMap<(u64, [u8; 32]), u64>,
}

impl<'a> Catalogue<'a> {
    pub(super) fn of(tiff: &'a Tiff<'_>) -> Result<Self, Error> {
        let tree = &tiff.tree;
        let mut catalogue = Self { directories: Vec::new(), images: Vec::new() };
        let (mut is_seen, mut waiting) = (vec![false; tree.directories.len()], vec![0]);
        while let Some(index) = waiting.pop() {
            if std::mem::replace(&mut is_seen[index], true) {
                continue;
            }
            let directory = &tree.directories[index];
            catalogue.directories.push(directory);
            let image = tiff.images.binary_search_by_key(&index, |image| image.directory);
            catalogue.images.extend(image.ok());

            let pointer = directory.get(tag::SUB_IFDS).filter(|it| directory.is_pointer(it));
            let children = pointer.map_or(Ok(Vec::new()), |entry| tree.numbers(entry, u64::MAX))?;
            let offsets = children.into_iter().chain([directory.next]);
            waiting.extend(offsets.rev().filter_map(|offset| tree.index_at(offset)));
        }
        Ok(catalogue)
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = &'a Entry> {
        self.directories.iter().flat_map(|directory| &directory.entries)
    }
}

impl Joined {
    pub(super) fn stored(image: &Image) -> Self {
        Self::new(image.chunks.iter().map(|chunk| chunk.len))
    }

    /// An image that cannot be decoded has no pixels.
    pub(super) fn pixels(image: &Image) -> Self {
        let decoding = |chunk| image.decoding().filter(|_| !image.is_sparse(chunk));
        let len = |chunk| decoding(chunk).map_or(0, |it| it.geometry.chunk_len(chunk));
        Self::new((0..image.chunks.len()).map(len))
    }

    fn new(lengths: impl Iterator<Item = u64>) -> Self {
        let (mut starts, mut end) = (vec![0], 0u64);
        starts.extend(lengths.map(|len| {
            end = end.saturating_add(len);
            end
        }));
        Self { starts, position: 0, left: end }
    }

    /// Goes past the first `len` bytes of a chunk. Returns the skip that leads to them.
    pub(super) fn skip_to(&mut self, chunk: usize, len: u64) -> i64 {
        let start = self.starts[chunk];
        start.wrapping_sub(std::mem::replace(&mut self.position, start + len)) as i64
    }

    /// Goes past a span, if it is all there.
    pub(super) fn follow(&mut self, span: Span) -> Option<Range<u64>> {
        let start = self.position.checked_add_signed(span.skip)?;
        self.position =
            start.checked_add(span.len).filter(|end| Some(end) <= self.starts.last())?;
        self.left = self.left.checked_sub(span.len)?;
        Some(start..self.position)
    }

    /// The chunk that has this byte, and how far into the chunk it lies.
    pub(super) fn locate(&self, position: u64) -> (usize, u64) {
        let chunk = self.starts.partition_point(|&start| start <= position) - 1;
        (chunk, position - self.starts[chunk])
    }
}

impl Values {
    pub(super) fn of(tiff: &Tiff<'_>, catalogue: &Catalogue<'_>) -> Self {
        let mut unhashed = HashMap::<_, Vec<u64>>::new();
        for entry in catalogue.entries() {
            if let Some(Range { start, end }) = entry.outside(tiff.tree.format) {
                unhashed.entry((entry.tag, end - start)).or_default().push(start);
            }
        }
        Self { unhashed, offsets: HashMap::new() }
    }

    pub(super) fn find(
        &mut self,
        tiff: &Tiff<'_>,
        (tag, len): (u16, u64),
        sha256: [u8; 32],
    ) -> Result<Option<Range<u64>>, Error> {
        let mut candidates = self.unhashed.remove(&(tag, len)).unwrap_or_default();
        candidates.sort_unstable();
        candidates.dedup();
        for offset in candidates {
            tiff.advance(0)?;
            self.offsets.insert((len, sha256_of(tiff.tree.bytes, offset..offset + len)?), offset);
        }
        Ok(self.offsets.get(&(len, sha256)).map(|&offset| offset..offset + len))
    }
}

pub(super) fn sha256_of(bytes: Bytes<'_>, range: Range<u64>) -> Result<[u8; 32], Error> {
    let mut hasher = Sha256::new();
    for_each_block(bytes, range, |block| {
        hasher.update(block);
        Ok(())
    })?;
    Ok(hasher.finalize().into())
}

pub(super) fn for_each_block(
    bytes: Bytes<'_>,
    range: Range<u64>,
    mut visit: impl FnMut(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut reader = bytes.reader(range);
    while let block @ [_, ..] = reader.fill_buf()? {
        let length = block.len();
        visit(block)?;
        reader.consume(length);
    }
    Ok(())
}
