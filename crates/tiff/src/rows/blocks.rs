//! Going through a chunk block by block.

use super::RowReader;
use crate::digest::Digest;
use crate::image::Rows;
use crate::pipeline::{self, Buffer};
use crate::{Error, Image};

impl<'a> RowReader<'a> {
    /// Shows `visit` the pixels of a chunk, block by block, and reports the progress.
    pub(crate) fn visit_chunk(
        &mut self,
        image: &'a Image,
        chunk: usize,
        mut visit: impl FnMut(&Rows, &[u8]),
    ) -> Result<(), Error> {
        let tiff = self.tiff;
        self.visit_blocks(image, chunk, |rows, pixels| {
            visit(rows, pixels);
            tiff.advance(pixels.len() as u64)
        })
    }

    /// The same, apart from the progress.
    pub(crate) fn visit_blocks(
        &mut self,
        image: &'a Image,
        chunk: usize,
        mut visit: impl FnMut(&Rows, &[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let geometry = &image.require_decoding()?.geometry;
        let is_whole = geometry.chunk_len(chunk) <= Self::MAX_WHOLE && !image.is_uncompressed();
        let block_len = if is_whole { Self::MAX_WHOLE } else { Self::BLOCK };
        let mut pixels = Buffer::take();
        for rows in geometry.blocks(geometry.chunk_rows(chunk), block_len) {
            let pixels = pixels.resized(geometry.len(&rows) as usize);
            self.read(image, &rows, pixels)?;
            visit(&rows, pixels)?;
        }
        Ok(())
    }

    /// The digest of a chunk's pixels. It reports the progress.
    pub(crate) fn digest(&mut self, image: &'a Image, chunk: usize) -> Result<Digest, Error> {
        let (tiff, geometry) = (self.tiff, &image.require_decoding()?.geometry);
        let mut digest = Digest::default();
        if geometry.chunk_len(chunk) <= Self::MAX_WHOLE {
            self.visit_chunk(image, chunk, |rows, pixels| digest += Digest::of(rows, pixels))?;
        } else {
            let work = |rows: &Rows, pixels: Buffer| Digest::of(rows, pixels.bytes());
            self.share_chunk(image, chunk, work, |rows, part| {
                digest += part;
                tiff.advance(geometry.len(rows))
            })?;
        }
        Ok(digest)
    }

    /// Runs `work` on each block of a chunk, on any thread, and delivers the results in order.
    pub(crate) fn share_chunk<R: Send>(
        &mut self,
        image: &'a Image,
        chunk: usize,
        work: impl Fn(&Rows, Buffer) -> R + Sync,
        mut deliver: impl FnMut(&Rows, R) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (tiff, bytes, geometry) = (self.tiff, self.bytes, &image.require_decoding()?.geometry);
        let read = |reader: &mut Self, rows: &Rows| {
            let mut pixels = Buffer::take();
            reader.read(image, rows, pixels.resized(geometry.len(rows) as usize)).map(|()| pixels)
        };
        // Each reader of LZW decodes a little that comes before its rows.
        let is_shared = self.can_share(image, chunk);
        let block_len = Self::BLOCK * if is_shared && !image.is_uncompressed() { 4 } else { 1 };
        let blocks = geometry.blocks(geometry.chunk_rows(chunk), block_len).map(|rows| {
            let pixels = (!is_shared).then(|| read(self, &rows)).transpose()?;
            let weight = 2 * geometry.len(&rows);
            Ok(((rows, pixels), weight))
        });
        let work = |(rows, pixels): (Rows, Option<Buffer>)| {
            let mut reader = Self::through(tiff, bytes);
            let result = work(&rows, pixels.map_or_else(|| read(&mut reader, &rows), Ok)?);
            Ok::<_, Error>((rows, result, reader.take_oddities()))
        };
        let mut oddities = Vec::new();
        pipeline::run(tiff.options.memory, blocks, work, |done| {
            let (rows, result, found) = done?;
            oddities.extend(found);
            deliver(&rows, result)
        })?;
        self.oddities.extend(oddities);
        Ok(())
    }
}
