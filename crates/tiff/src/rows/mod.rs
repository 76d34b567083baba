//! Reading any rows of an image, whatever the size of its chunks.

mod blocks;
mod indexes;

use std::cell::Cell;
use std::io::{self, Read};
use std::ops::Range;
use std::rc::Rc;

use lzwkit_filter::{Error as FilterError, Filter, OddityLog, Stream};

pub(crate) use self::indexes::Indexes;
use crate::image::{Chunk, Decoding, Rows, predictor_for};
use crate::source::Bytes;
use crate::{Error, Hazard, Image, Oddities, Oddity, Tiff};

/// Whole chunks are decoded at once. Within a large chunk, reading on costs least.
pub(crate) struct RowReader<'a> {
    tiff: &'a Tiff<'a>,
    bytes: Bytes<'a>,
    /// Bytes of the file from `stored_at` on.
    stored: Vec<u8>,
    stored_at: u64,
    cursor: Option<Cursor<'a>>,
    /// The chunks that were odd since the last [`RowReader::take_oddities`].
    oddities: Vec<(usize, Oddities)>,
}

/// A place within a chunk that is decoded as a stream.
struct Cursor<'a> {
    image: &'a Image,
    chunk: usize,
    stream: Stream<'a>,
    /// The stored bytes that the stream has taken.
    used: Rc<Cell<u64>>,
    position: u64,
    log: OddityLog,
}

impl<'a> RowReader<'a> {
    /// A block size that stays in the cache.
    pub(crate) const BLOCK: u64 = 256 << 10;
    /// Chunks that decode to more than this are never held whole.
    pub(crate) const MAX_WHOLE: u64 = 8 << 20;

    pub(crate) fn new(tiff: &'a Tiff<'a>) -> Self {
        Self::through(tiff, tiff.tree.bytes)
    }

    /// `bytes` are those of the file, by way of a source that does more than read them.
    pub(crate) fn through(tiff: &'a Tiff<'a>, bytes: Bytes<'a>) -> Self {
        Self { tiff, bytes, stored: Vec::new(), stored_at: 0, cursor: None, oddities: Vec::new() }
    }

    pub(crate) fn take_oddities(&mut self) -> Vec<(usize, Oddities)> {
        std::mem::take(&mut self.oddities)
    }

    /// Appends rows of one chunk to `pixels`; after damage, as many good bytes as there are.
    pub(crate) fn append(
        &mut self,
        image: &'a Image,
        rows: &Rows,
        pixels: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let (geometry, start) = (&image.require_decoding()?.geometry, pixels.len());
        pixels.resize(start + geometry.len(rows) as usize, 0);
        let outcome = self.read(image, rows, &mut pixels[start..]);
        if let Err(error) = &outcome {
            let plane = &geometry.planes[rows.plane];
            let decoded = match error {
                Error::Chunk { cause: FilterError::Lzw(error), .. } => error.written,
                Error::Chunk { cause: FilterError::TooShort { decoded, .. }, .. } => *decoded,
                _ => 0,
            };
            let good = decoded.saturating_sub(rows.range.start % plane.chunk_rows * plane.row_len);
            pixels.truncate(start + good as usize);
            if let Some(predictor) = predictor_for(image.predictor, plane) {
                // Part of a row of byte planes makes no samples.
                pixels.truncate(start + (good - good % plane.row_len) as usize);
                predictor.undo(&mut pixels[start..]);
            }
        }
        outcome
    }

    /// Fills `pixels`, which has the length of `rows`. Sparse chunks read as zeros.
    pub(crate) fn read(
        &mut self,
        image: &'a Image,
        rows: &Rows,
        pixels: &mut [u8],
    ) -> Result<(), Error> {
        let decoding = image.require_decoding()?;
        let plane = &decoding.geometry.planes[rows.plane];
        let (mut row, mut rest) = (rows.range.start, pixels);
        while row < rows.range.end {
            let chunk = decoding.geometry.chunk_at(rows.plane, row);
            let held = decoding.geometry.chunk_rows(chunk).range;
            let end = held.end.min(rows.range.end);
            let part;
            (part, rest) = rest.split_at_mut(((end - row) * plane.row_len) as usize);
            if image.is_sparse(chunk) {
                part.fill(0);
            } else {
                self.tiff.require_sound_chunk(image, chunk)?;
                let skip = (row - held.start) * plane.row_len;
                let oddities = self.read_part(image, decoding, chunk, skip, part);
                let oddities = oddities.or_else(|cause| pad(image, chunk, skip, part, cause))?;
                self.oddities.extend((!oddities.is_empty()).then_some((chunk, oddities)));
                predictor_for(image.predictor, plane).inspect(|predictor| predictor.undo(part));
            }
            row = end;
        }
        Ok(())
    }

    fn read_part(
        &mut self,
        image: &'a Image,
        decoding: &Decoding,
        index: usize,
        skip: u64,
        part: &mut [u8],
    ) -> Result<Oddities, FilterError> {
        let (chunk, whole) = (image.chunks[index], decoding.geometry.chunk_len(index));
        let is_last = skip + part.len() as u64 == whole;
        if image.is_uncompressed() {
            let there = chunk.len.min(self.bytes.size - chunk.offset);
            let length = there.saturating_sub(skip).min(part.len() as u64);
            let (part, missing) = part.split_at_mut(length as usize);
            let range = chunk.offset + skip.min(there)..chunk.offset + skip.min(there) + length;
            if part.len() < SMALL_READ {
                part.copy_from_slice(self.stored(range)?);
            } else {
                self.bytes.fill_at(range.start, part)?;
            }
            if decoding.mirrored {
                mirror(part);
            }
            if !missing.is_empty() {
                return Err(FilterError::TooShort { decoded: there, expected: whole });
            }
            return Ok(if is_last && chunk.len > whole {
                Oddity::SurplusData.into()
            } else {
                Oddities::default()
            });
        }
        let filter = decoding.filter_of(index);
        if skip == 0 && is_last && chunk.len <= 2 * Self::MAX_WHOLE {
            return self.decode_whole(decoding, filter, chunk, part);
        }

        let reusable = |cursor: &Cursor<'_>| {
            std::ptr::eq(cursor.image, image) && cursor.chunk == index && cursor.position <= skip
        };
        let cursor = self.cursor.take().filter(reusable);
        if skip - cursor.as_ref().map_or(0, |cursor| cursor.position) > Self::BLOCK / 2
            && let Some(starts) = self.index(image, index)
        {
            let Range { start, end } = starts.stored_range(skip..skip + part.len() as u64);
            starts.decode(self.stored(chunk.offset + start..chunk.offset + end)?, skip, part)?;
            return Ok(if is_last { starts.oddities() } else { Oddities::default() });
        }
        let cursor = cursor.unwrap_or_else(|| {
            let log = OddityLog::default();
            let (stream, used) = decoding.decoder(filter, self.bytes, chunk, &log);
            Cursor { image, chunk: index, stream, used, position: 0, log }
        });
        let cursor = self.cursor.insert(cursor);
        while cursor.position < skip {
            let length = (skip - cursor.position).min(part.len() as u64);
            cursor.fill(&mut part[..length as usize], whole)?;
            self.tiff.advance(0).map_err(io::Error::other)?;
        }
        cursor.fill(part, whole)?;
        if !is_last {
            return Ok(Oddities::default());
        }
        cursor.log.note_ending(&mut cursor.stream)?;
        cursor.log.note_unread(chunk.len - cursor.used.get());
        Ok(self.cursor.take().map(|cursor| cursor.log.get()).unwrap_or_default())
    }

    fn decode_whole(
        &mut self,
        decoding: &Decoding,
        filter: &dyn Filter,
        chunk: Chunk,
        pixels: &mut [u8],
    ) -> Result<Oddities, FilterError> {
        let stored = self.stored(chunk.range())?;
        if !decoding.mirrored {
            return filter.decode_chunk(stored, pixels);
        }
        let mut stored = stored.to_vec();
        mirror(&mut stored);
        filter.decode_chunk(&stored, pixels)
    }

    /// Small chunks usually follow each other, so one read serves many.
    fn stored(&mut self, range: Range<u64>) -> io::Result<&[u8]> {
        let bytes = self.bytes;
        let end = range.end.min(bytes.size);
        let length = (end - range.start) as usize;
        if range.start < self.stored_at || end > self.stored_at + self.stored.len() as u64 {
            let ahead =
                if length < SMALL_READ { (32 * length).min(8 * SMALL_READ) } else { length };
            self.stored.resize((bytes.size - range.start).min(ahead as u64) as usize, 0);
            self.stored_at = range.start;
            bytes.fill_at(range.start, &mut self.stored).inspect_err(|_| self.stored.clear())?;
        }
        Ok(&self.stored[(range.start - self.stored_at) as usize..][..length])
    }
}

impl Cursor<'_> {
    fn fill(&mut self, mut part: &mut [u8], expected: u64) -> Result<(), FilterError> {
        while !part.is_empty() {
            let length = self.stream.read(part)?;
            if length == 0 {
                return Err(FilterError::TooShort { decoded: self.position, expected });
            }
            self.position += length as u64;
            part = &mut part[length..];
        }
        Ok(())
    }
}

/// Fills up `part` of a tile that ends early, if none of the image is missing.
fn pad(
    image: &Image,
    chunk: usize,
    skip: u64,
    part: &mut [u8],
    cause: FilterError,
) -> Result<Oddities, Error> {
    let (geometry, place) = (&image.require_decoding()?.geometry, image.chunk_place(chunk));
    match cause {
        FilterError::TooShort { decoded, .. } if decoded >= geometry.visible_len(chunk) => {
            let good = decoded.saturating_sub(skip).min(part.len() as u64);
            part[good as usize..].fill(0);
            Ok(Oddity::MissingPadding.into())
        }
        FilterError::TooShort { decoded, .. }
            if Some(decoded) == geometry.cropped_len(&image.shape, chunk) =>
        {
            let detail = "it is cut off at the right edge, which only some readers take".into();
            Err(Hazard::Unmovable { place, detail }.into())
        }
        cause => Err(Error::in_chunk(place, cause)),
    }
}

const SMALL_READ: usize = 8 << 10;

fn mirror(bytes: &mut [u8]) {
    bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
}
