//! Pieces that are made while they are written.

use std::io::{self, Write};

use lzwkit_filter::{Filter, Flow, from_blocks};

use super::plan::Piece;
use super::transcode::{Deliver, Payload, Reading, Transcoder};
use crate::Error;
use crate::digest::Digest;
use crate::image::{Geometry, Rows, predictor_for};
use crate::padding::{Padding, digest_apart};
use crate::pipeline::Buffer;
use crate::rows::RowReader;

impl<'a> Transcoder<'a> {
    pub(super) fn deliver_streamed(
        self,
        piece: Piece,
        reading: &mut Reading,
        deliver: &mut Deliver<'_>,
    ) -> Result<(), Error> {
        let (image, geometry) = (self.image(piece), self.plan.geometry(piece.image()));
        let mut digest = Digest::default();
        if self.targets.is_empty() && geometry.is_some() {
            // Damage and oddities must show all the same.
            let mut reader = self.reader();
            digest = self.write_pixels(piece, &mut reader, &mut io::sink())?;
            reading.oddities |= self.judge_oddities(image, &mut reader)?;
        }
        for (index, target) in self.targets.iter().enumerate() {
            let filter = target.filter(self.plan, piece)?;
            let mut write = |sink: &mut dyn Write| {
                let Some(geometry) = geometry else {
                    io::copy(&mut self.bytes.reader(image.chunks[piece.chunk()].range()), sink)?;
                    return self.plan.tiff.advance(self.work_len(piece));
                };
                let mut reader = self.reader();
                digest = match &filter {
                    Some(filter) => {
                        let coding = (&**filter, target.predictors[piece.image()]);
                        let padding = &mut reading.padding;
                        self.encode_stream((piece, geometry), coding, &mut reader, padding, sink)?
                    }
                    None => self.write_pixels(piece, &mut reader, sink)?,
                };
                reading.oddities |= self.judge_oddities(image, &mut reader)?;
                Ok(())
            };
            let len = filter.is_none().then(|| self.plan.plain_len(piece));
            deliver(index, piece, Payload::Streamed { len, write: &mut write })?;
        }
        reading.digests[piece.image()] += digest;
        Ok(())
    }

    /// Pieces that stay uncompressed are never cut anew, so this is a chunk of the original.
    fn write_pixels(
        self,
        piece: Piece,
        reader: &mut RowReader<'a>,
        sink: &mut dyn Write,
    ) -> Result<Digest, Error> {
        let mut digest = Digest::default();
        let work = |rows: &Rows, pixels: Buffer| (Digest::of(rows, pixels.bytes()), pixels);
        reader.share_chunk(self.image(piece), piece.chunk(), work, |_, (of_block, pixels)| {
            digest += of_block;
            sink.write_all(pixels.bytes())?;
            self.plan.tiff.advance(pixels.bytes().len() as u64)
        })?;
        Ok(digest)
    }

    fn encode_stream(
        self,
        (piece, geometry): (Piece, &Geometry),
        (filter, predictor): (&dyn Filter, u16),
        reader: &mut RowReader<'a>,
        padding: &mut Padding,
        sink: &mut dyn Write,
    ) -> Result<Digest, Error> {
        let (image, rows) = (self.image(piece), geometry.chunk_rows(piece.chunk()));
        let predictor = predictor_for(predictor, &geometry.planes[rows.plane]);
        let (mut blocks, mut digest) = (geometry.blocks(rows, RowReader::BLOCK), Digest::default());
        let mut plain = from_blocks(|pixels| {
            let Some(rows) = blocks.next() else { return Ok(Flow::End) };
            reader.append(image, &rows, pixels).map_err(io::Error::other)?;
            self.plan.tiff.advance(pixels.len() as u64).map_err(io::Error::other)?;
            let (of_block, bits) = digest_apart(self.padding_mask(piece), &rows, pixels);
            digest += of_block;
            padding.add(piece.image(), rows.range.start, &bits);
            predictor.inspect(|predictor| predictor.apply(pixels));
            Ok(Flow::More)
        });
        let encoded = filter.encode_sized(&mut plain, self.plan.plain_len(piece), sink);
        encoded.map_err(|cause| Error::in_chunk(image.chunk_place(piece.chunk()), cause))?;
        drop(plain);
        Ok(digest)
    }
}
