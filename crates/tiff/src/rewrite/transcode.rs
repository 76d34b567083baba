//! Old chunks to new ones, a band of them at a time.

use std::io::{self, Write};

use lzwkit_filter::{Flow, from_blocks};

use super::plan::{Piece, Plan, Target};
use super::sink::{Tally, Written};
use crate::digest::Digest;
use crate::image::{Geometry, predictor_for};
use crate::pipeline::{self, Buffer};
use crate::rows::RowReader;
use crate::{Error, Hazard, Image, Oddities, Oddity};

/// What reading the source showed.
pub(super) struct Reading {
    /// One for each image.
    pub(super) digests: Vec<Digest>,
    pub(super) oddities: Oddities,
}

/// The bytes of a piece.
pub(super) enum Payload<'a> {
    Whole(&'a [u8]),
    /// Too large to hold: made while it is written.
    Streamed {
        len: Option<u64>,
        write: &'a mut dyn FnMut(&mut dyn Write) -> Result<(), Error>,
    },
}

/// Takes each piece, in the order of the plan, with the index of the target that it is for.
pub(super) type Deliver<'a> = dyn FnMut(usize, Piece, Payload<'_>) -> Result<(), Error> + 'a;

pub(super) fn transcode(
    plan: &Plan<'_>,
    targets: &[Target],
    deliver: &mut Deliver<'_>,
) -> Result<Reading, Error> {
    let transcoder = Transcoder { plan, targets };
    let mut reading = Reading {
        digests: vec![Digest::default(); plan.treatments.len()],
        oddities: Oddities::default(),
    };

    let (mut rest, mut reader) = (&plan.pieces[..], RowReader::new(plan.tiff));
    let bands = std::iter::from_fn(|| {
        let pieces =
            rest.split_off(..transcoder.band_size(rest)).filter(|pieces| !pieces.is_empty())?;
        let plain_len = pieces.iter().map(|&piece| plan.plain_len(piece)).sum::<u64>();
        let weight = plain_len.min(RowReader::MAX_WHOLE) * (2 + targets.len() as u64);
        // Where strips are split, only one reader can work its way through them.
        let is_split = pieces.iter().any(|&piece| transcoder.is_part_of_stream(piece));
        let pixels = (is_split && !transcoder.is_streamed(pieces[0]))
            .then(|| transcoder.read(pieces, &mut reader));
        Some(pixels.transpose().map(|pixels| ((pieces, pixels), weight)))
    });
    let encode = |(pieces, pixels)| transcoder.encode(pieces, pixels).map(|band| (pieces, band));
    pipeline::run(plan.tiff.options.memory, bands, encode, |done| match done? {
        (pieces, Some(band)) => transcoder.deliver_band(pieces, &band, &mut reading, deliver),
        (pieces, None) => transcoder.deliver_streamed(pieces[0], &mut reading, deliver),
    })?;

    reading.digests =
        (0..reading.digests.len()).map(|image| reading.digests[plan.owner(image)]).collect();
    Ok(reading)
}

/// Whether the first band's chunks come out as long as they are, in a plan that regroups none.
pub(super) fn first_band_is_unchanged(plan: &Plan<'_>, target: &Target) -> Result<bool, Error> {
    let transcoder = Transcoder { plan, targets: std::slice::from_ref(target) };
    let pieces = &plan.pieces[..transcoder.band_size(&plan.pieces)];
    let band = pieces.first().and_then(|_| transcoder.encode(pieces, None).transpose());
    let recoded = pieces.iter().filter(|piece| plan.geometry(piece.image()).is_some());
    let old = recoded.map(|&piece| transcoder.image(piece).chunks[piece.chunk()].len);
    Ok(band
        .transpose()?
        .is_some_and(|band| old.eq(band.encoded[0].iter().map(|new| new.len() as u64))))
}

impl Payload<'_> {
    pub(super) fn len(&self) -> Option<u64> {
        match self {
            Self::Whole(bytes) => Some(bytes.len() as u64),
            Self::Streamed { len, .. } => *len,
        }
    }

    pub(super) fn write_to(self, sink: &mut dyn Write) -> Result<Written, Error> {
        let mut tally = Tally::new(sink);
        match self {
            Self::Whole(bytes) => tally.write_all(bytes)?,
            Self::Streamed { write, .. } => write(&mut tally)?,
        }
        Ok(tally.written)
    }
}

#[derive(Clone, Copy)]
struct Transcoder<'a> {
    plan: &'a Plan<'a>,
    targets: &'a [Target],
}

/// The pieces of a band, one after another, as they were read.
struct Pixels {
    buffer: Buffer,
    oddities: Oddities,
}

struct Band {
    pixels: Pixels,
    digests: Vec<Digest>,
    /// For each target that compresses, the recoded pieces.
    encoded: Vec<Vec<Vec<u8>>>,
}

/// Enough to make a hand-over between threads cheap, and little enough to stay in the cache.
const BAND_LEN: u64 = 512 << 10;
/// The LZW encoder takes this many chunks side by side.
const SIDE_BY_SIDE: usize = 3;

impl<'a> Transcoder<'a> {
    fn image(self, piece: Piece) -> &'a Image {
        &self.plan.tiff.images[piece.image()]
    }

    fn is_streamed(self, piece: Piece) -> bool {
        self.plan.plain_len(piece) > RowReader::MAX_WHOLE
    }

    fn is_part_of_stream(self, piece: Piece) -> bool {
        !self.image(piece).is_uncompressed() && self.plan.is_split(piece.image())
    }

    fn band_size(self, pieces: &[Piece]) -> usize {
        let mut total = 0;
        let fits = pieces.iter().enumerate().take_while(|&(count, &piece)| {
            let is_enough = total >= BAND_LEN && count % SIDE_BY_SIDE == 0;
            total += self.plan.plain_len(piece);
            count == 0 || (!is_enough && total <= RowReader::MAX_WHOLE)
        });
        fits.count()
    }

    /// Cuts `buffer` into the pieces.
    fn parts<'b>(self, pieces: &[Piece], buffer: &'b mut Buffer) -> Vec<(Piece, &'b mut [u8])> {
        let length = |&piece: &Piece| self.plan.plain_len(piece) as usize;
        let mut rest = buffer.resized(pieces.iter().map(length).sum());
        pieces
            .iter()
            .map(|piece| (*piece, rest.split_off_mut(..length(piece)).unwrap_or_default()))
            .collect()
    }

    fn read(self, pieces: &[Piece], reader: &mut RowReader<'a>) -> Result<Pixels, Error> {
        let (mut buffer, mut oddities) = (Buffer::take(), Oddities::default());
        for (piece, part) in self.parts(pieces, &mut buffer) {
            let image = self.image(piece);
            match self.plan.geometry(piece.image()) {
                Some(geometry) => reader.read(image, &geometry.chunk_rows(piece.chunk()), part)?,
                None => {
                    self.plan.tiff.tree.bytes.fill_at(image.chunks[piece.chunk()].offset, part)?;
                }
            }
            oddities |= self.judge_oddities(image, reader)?;
        }
        Ok(Pixels { buffer, oddities })
    }

    /// A little surplus is a writer's sloppiness. A lot means that the tags tell only half.
    fn judge_oddities(self, image: &Image, reader: &mut RowReader<'_>) -> Result<Oddities, Error> {
        let mut all = Oddities::default();
        for (chunk, oddities) in reader.take_oddities() {
            all |= oddities;
            if oddities.contains(Oddity::SurplusData) && !image.is_uncompressed() {
                let decoding = image.require_decoding()?;
                let (bytes, most) = (self.plan.tiff.tree.bytes, decoding.excessive_len(chunk));
                let decoded = decoding.measure(bytes, image.chunks[chunk], most).1;
                if decoding.is_misdescribed(&image.shape, chunk, decoded) {
                    return Err(
                        Hazard::UndescribedPixels { place: image.chunk_place(chunk) }.into()
                    );
                }
            }
        }
        Ok(all)
    }

    fn encode(self, pieces: &[Piece], pixels: Option<Pixels>) -> Result<Option<Band>, Error> {
        if self.is_streamed(pieces[0]) {
            return Ok(None);
        }
        let mut pixels =
            pixels.map_or_else(|| self.read(pieces, &mut RowReader::new(self.plan.tiff)), Ok)?;
        let parts = self.parts(pieces, &mut pixels.buffer).into_iter();
        let mut parts: Vec<_> = parts
            .filter_map(|(piece, part)| Some((piece, self.plan.geometry(piece.image())?, part)))
            .collect();
        let digests = parts
            .iter()
            .map(|(piece, geometry, part)| Digest::of(&geometry.chunk_rows(piece.chunk()), part))
            .collect();

        let mut encoded = Vec::new();
        for target in self.targets.iter().filter(|target| !target.is_uncompressed()) {
            let predictor = |piece: Piece, geometry: &Geometry| {
                predictor_for(
                    target.predictors[piece.image()],
                    &geometry.planes[geometry.chunk_rows(piece.chunk()).plane],
                )
            };
            for (piece, geometry, part) in &mut parts {
                predictor(*piece, geometry).inspect(|predictor| predictor.apply(part));
            }
            let plain: Vec<&[u8]> = parts.iter().map(|(_, _, part)| &**part).collect();
            let mut stored: Vec<Vec<u8>> =
                plain.iter().map(|plain| Vec::with_capacity(plain.len())).collect();
            let outcome = target.filter.encode_chunks(&plain, &mut stored);
            outcome.map_err(|cause| Error::in_chunk(self.image(pieces[0]).place.clone(), cause))?;
            encoded.push(stored);
            if encoded.len() < self.targets.len() {
                for (piece, geometry, part) in &mut parts {
                    predictor(*piece, geometry).inspect(|predictor| predictor.undo(part));
                }
            }
        }
        Ok(Some(Band { pixels, digests, encoded }))
    }

    fn deliver_band(
        self,
        pieces: &[Piece],
        band: &Band,
        reading: &mut Reading,
        deliver: &mut Deliver<'_>,
    ) -> Result<(), Error> {
        reading.oddities |= band.pixels.oddities;
        let (mut start, mut recoded) = (0, 0);
        for &piece in pieces {
            let plain = &band.pixels.buffer.bytes()[start..][..self.plan.plain_len(piece) as usize];
            start += plain.len();
            let is_recoded = self.plan.geometry(piece.image()).is_some();
            let mut encoded = band.encoded.iter();
            for (index, target) in self.targets.iter().enumerate() {
                let stored =
                    if is_recoded && !target.is_uncompressed() { encoded.next() } else { None };
                deliver(
                    index,
                    piece,
                    Payload::Whole(stored.map_or(plain, |stored| &stored[recoded])),
                )?;
            }
            if is_recoded {
                reading.digests[piece.image()] += band.digests[recoded];
                recoded += 1;
            }
        }
        self.plan.tiff.advance(start as u64)
    }

    fn deliver_streamed(
        self,
        piece: Piece,
        reading: &mut Reading,
        deliver: &mut Deliver<'_>,
    ) -> Result<(), Error> {
        let (image, geometry) = (self.image(piece), self.plan.geometry(piece.image()));
        let mut digest = Digest::default();
        for (index, target) in self.targets.iter().enumerate() {
            let len = (geometry.is_none() || target.is_uncompressed())
                .then(|| self.plan.plain_len(piece));
            let mut write = |sink: &mut dyn Write| {
                let Some(geometry) = geometry else {
                    let copied = io::copy(
                        &mut self.plan.tiff.tree.bytes.reader(image.chunks[piece.chunk()].range()),
                        sink,
                    )?;
                    return self.plan.tiff.advance(copied);
                };
                let mut reader = RowReader::new(self.plan.tiff);
                digest = self.stream(piece, geometry, target, &mut reader, sink)?;
                reading.oddities |= self.judge_oddities(image, &mut reader)?;
                Ok(())
            };
            deliver(index, piece, Payload::Streamed { len, write: &mut write })?;
        }
        reading.digests[piece.image()] += digest;
        Ok(())
    }

    fn stream(
        self,
        piece: Piece,
        geometry: &Geometry,
        target: &Target,
        reader: &mut RowReader<'a>,
        sink: &mut dyn Write,
    ) -> Result<Digest, Error> {
        let (image, rows) = (self.image(piece), geometry.chunk_rows(piece.chunk()));
        let predictor =
            predictor_for(target.predictors[piece.image()], &geometry.planes[rows.plane]);
        let (mut blocks, mut digest) = (geometry.blocks(rows, RowReader::BLOCK), Digest::default());
        let mut plain = from_blocks(|pixels| {
            let Some(rows) = blocks.next() else { return Ok(Flow::End) };
            reader.append(image, &rows, pixels).map_err(io::Error::other)?;
            self.plan.tiff.advance(pixels.len() as u64).map_err(io::Error::other)?;
            digest += Digest::of(&rows, pixels);
            predictor.inspect(|predictor| predictor.apply(pixels));
            Ok(Flow::More)
        });
        let encoded = target.filter.encode_sized(&mut plain, self.plan.plain_len(piece), sink);
        encoded.map_err(|cause| Error::in_chunk(image.chunk_place(piece.chunk()), cause))?;
        drop(plain);
        Ok(digest)
    }
}
