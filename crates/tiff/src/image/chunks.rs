//! Where an image's chunks are in the file.

use std::collections::HashMap;
use std::io::{self, BufRead, Read};
use std::ops::Range;

use lzwkit_filter::OddityLog;

use super::{Decoding, Geometry};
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

impl Decoding {
    /// The stored bytes of a chunk, with their bits the right way round.
    pub(crate) fn stored<'a>(&self, bytes: Bytes<'a>, chunk: Chunk) -> Box<dyn BufRead + 'a> {
        let stored = bytes.reader(chunk.range());
        if self.mirrored {
            Box::new(io::BufReader::new(Mirrored(stored)))
        } else {
            Box::new(stored)
        }
    }

    /// Decodes a chunk as far as it goes, up to `most` bytes. Returns the bytes used and produced.
    pub(crate) fn measure(&self, bytes: Bytes<'_>, chunk: Chunk, most: u64) -> (u64, u64) {
        let mut stored = self.stored(bytes, chunk).take(chunk.len);
        let mut decoder = self.filter.decoder(Box::new(&mut stored), &OddityLog::default());
        let mut decoded = 0;
        // Damage ends the count here, and is reported when the pixels are read.
        while let Ok(length @ 1..) = decoder.fill_buf().map(<[u8]>::len)
            && decoded < most
        {
            decoder.consume(length);
            decoded += length as u64;
        }
        drop(decoder);
        (chunk.len - stored.limit(), decoded.min(most))
    }
}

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

struct Mirrored<R>(R);

impl<R: Read> Read for Mirrored<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        buffer[..length].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        Ok(length)
    }
}
