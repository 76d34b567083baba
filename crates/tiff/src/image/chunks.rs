//! Where an image's chunks are in the file.

use std::cell::Cell;
use std::collections::HashMap;
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use lzwkit_filter::{Filter, OddityLog, Stream};

use super::geometry::{Geometry, Shape};
use crate::source::Bytes;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Chunk {
    pub(crate) offset: u64,
    pub(crate) len: u64,
}

impl Chunk {
    pub(crate) fn is_sparse(&self) -> bool {
        self.len == 0
    }

    pub(crate) fn range(&self) -> Range<u64> {
        self.offset..self.offset.saturating_add(self.len)
    }
}

/// How to get from an image's chunks to its rows.
pub(crate) struct Decoding {
    pub(crate) filter: Arc<dyn Filter>,
    /// For a codec that needs a shape, the filter of a last strip that is shorter.
    pub(super) last_filter: Option<Arc<dyn Filter>>,
    pub(crate) geometry: Geometry,
    /// FillOrder 2: the bits of each stored byte are mirrored.
    pub(crate) mirrored: bool,
    /// RowsPerStrip as it stands, which may be more than the image has.
    pub(super) declared_rows: Option<u64>,
}

impl Decoding {
    pub(crate) fn filter_of(&self, chunk: usize) -> &dyn Filter {
        let is_short =
            |_: &_| self.geometry.chunk_len(chunk) < self.geometry.padded_chunk_len(chunk);
        &**self.last_filter.as_ref().filter(is_short).unwrap_or(&self.filter)
    }

    /// The length from which the surplus of a chunk is beyond doubt more than sloppiness.
    pub(crate) fn excessive_len(&self, chunk: usize) -> u64 {
        self.geometry.padded_chunk_len(chunk).saturating_mul(2).max(2 * SLACK)
    }

    /// Whether a chunk that decodes to `length` bytes shows that the tags tell only half.
    ///
    /// Surplus that is spread over the rows would mean that the end of the chunk is picture.
    pub(crate) fn is_misdescribed(&self, shape: &Shape, chunk: usize, length: u64) -> bool {
        let rows = self.geometry.chunk_rows(chunk);
        let row_len = self.geometry.planes[rows.plane].row_len;
        let (expected, rows) = (self.geometry.len(&rows), rows.range.end - rows.range.start);
        if length < expected + SLACK || length == self.geometry.padded_chunk_len(chunk) {
            return false;
        }
        let is_padded = self.declared_rows.and_then(|it| it.checked_mul(row_len)) == Some(length);
        self.holds_wider_samples(shape, chunk, length)
            || length >= self.excessive_len(chunk)
            || (!is_padded && (length - expected).is_multiple_of(rows))
    }

    /// Whether `length` bytes are enough for samples of, say, 12 bits to take 16 each.
    pub(super) fn holds_wider_samples(&self, shape: &Shape, chunk: usize, length: u64) -> bool {
        let rows = self.geometry.chunk_rows(chunk);
        let bits = if shape.planar { &shape.bits[rows.plane..=rows.plane] } else { &shape.bits };
        let widened = |&bits: &u16| u64::from(bits).next_power_of_two().div_ceil(8);
        let pixels = shape.chunk_size().0.saturating_mul(rows.range.end - rows.range.start);
        let wide_len = pixels.saturating_mul(bits.iter().map(widened).sum());
        shape.subsampling.is_none() && (self.geometry.len(&rows) + 1..=length).contains(&wide_len)
    }

    /// The stored bytes of a chunk, with their bits the right way round.
    pub(crate) fn stored<'a>(&self, bytes: Bytes<'a>, chunk: Chunk) -> Box<dyn BufRead + 'a> {
        let stored = bytes.reader(chunk.range());
        if self.mirrored {
            Box::new(io::BufReader::new(Mirrored(stored)))
        } else {
            Box::new(stored)
        }
    }

    /// A reader of a chunk's decoded bytes, and how many stored bytes it has used so far.
    pub(crate) fn decoder<'a>(
        &self,
        filter: &dyn Filter,
        bytes: Bytes<'a>,
        chunk: Chunk,
        log: &OddityLog,
    ) -> (Stream<'a>, Rc<Cell<u64>>) {
        let used = Rc::default();
        let stored = Counted { stored: self.stored(bytes, chunk), used: Rc::clone(&used) };
        (filter.decoder(Box::new(stored), log), used)
    }

    /// Decodes a chunk as far as it goes, up to `most` bytes. Returns the bytes used and produced.
    pub(crate) fn measure(&self, bytes: Bytes<'_>, chunk: Chunk, most: u64) -> (u64, u64) {
        let (mut decoder, used) = self.decoder(&*self.filter, bytes, chunk, &OddityLog::default());
        let mut decoded = 0;
        // Damage ends the count here, and is reported when the pixels are read.
        while let Ok(length @ 1..) = decoder.fill_buf().map(<[u8]>::len)
            && decoded < most
        {
            decoder.consume(length);
            decoded += length as u64;
        }
        (used.get(), decoded.min(most))
    }
}

/// A surplus of fewer bytes than this is alignment, or a last code too many.
const SLACK: u64 = 4;

/// Maps each chunk that repeats an earlier one to that one.
pub(super) fn find_repeats(chunks: &[Chunk], geometry: Option<&Geometry>) -> HashMap<usize, usize> {
    let stored = || chunks.iter().enumerate().filter(|(_, chunk)| !chunk.is_sparse());
    if stored().map(|(_, chunk)| chunk.offset).is_sorted_by(|a, b| a < b) {
        return HashMap::new();
    }
    let mut firsts = HashMap::new();
    let pairs = stored().map(|(index, chunk)| {
        let rows = geometry.map(|geometry| {
            let plane = &geometry.planes[geometry.chunk_rows(index).plane];
            (geometry.chunk_len(index), plane.format)
        });
        (index, *firsts.entry((chunk, rows)).or_insert(index))
    });
    pairs.filter(|(index, first)| index != first).collect()
}

struct Counted<'a> {
    stored: Stream<'a>,
    used: Rc<Cell<u64>>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Counted<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.stored.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.used.update(|used| used + length as u64);
        self.stored.consume(length);
    }
}

struct Mirrored<R>(R);

impl<R: Read> Read for Mirrored<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        buffer[..length].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        Ok(length)
    }
}
