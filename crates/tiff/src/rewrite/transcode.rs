//! Old chunks to new ones, a band of them at a time.

use std::io::{self, Write};
use std::sync::Arc;

use lzwkit_filter::{Flow, Uncompressed, from_blocks};

use super::carried::require_only_pixels;
use super::plan::{Piece, Plan};
use super::sink::{Tally, Written};
use super::target::Target;
use crate::digest::Digest;
use crate::image::{Geometry, predictor_for};
use crate::padding::{Padding, digest_apart};
use crate::pipeline::{self, Buffer};
use crate::rows::RowReader;
use crate::{Error, Hazard, Image, Oddities, Oddity};

/// What reading the source showed.
pub(super) struct Reading {
    /// One for each image.
    pub(super) digests: Vec<Digest>,
    pub(super) oddities: Oddities,
    /// That of the images whose new codec has no place for it. Their digests are without it.
    pub(super) padding: Padding,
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
        padding: Padding::default(),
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
    let is_unchanged = |(&piece, new): (&Piece, &Option<Vec<u8>>)| {
        let old = transcoder.image(piece).chunks.get(piece.chunk());
        new.as_ref().is_none_or(|new| old.is_some_and(|old| old.len == new.len() as u64))
    };
    Ok(band.transpose()?.is_some_and(|band| pieces.iter().zip(&band.encoded[0]).all(is_unchanged)))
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
    /// For each piece that is recoded, its digest and the padding that this leaves out.
    digests: Vec<Option<(Digest, Vec<u8>)>>,
    /// For each target and each piece, its bytes if it is compressed anew.
    encoded: Vec<Vec<Option<Vec<u8>>>>,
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

    /// The bits of each row that a target drops.
    fn padding_mask(self, piece: Piece) -> u8 {
        let is_dropped = self.targets.iter().any(|target| target.needs_shape(piece.image()));
        if is_dropped { self.image(piece).shape.padding_mask() } else { 0 }
    }

    fn work_len(self, piece: Piece) -> u64 {
        let is_recoded = self.plan.geometry(piece.image()).is_some();
        if is_recoded {
            self.plan.plain_len(piece)
        } else {
            self.image(piece).work_len(piece.chunk())
        }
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
            if image.shaped.is_some() {
                require_only_pixels(image, chunk, oddities)?;
            } else if oddities.contains(Oddity::SurplusData) && !image.is_uncompressed() {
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
        let mut parts = self.parts(pieces, &mut pixels.buffer);
        let digest = |(piece, part): &mut (Piece, &mut [u8])| {
            let rows = self.plan.geometry(piece.image())?.chunk_rows(piece.chunk());
            Some(digest_apart(self.padding_mask(*piece), &rows, part))
        };
        let digests = parts.iter_mut().map(digest).collect();

        let mut encoded = Vec::new();
        for target in self.targets {
            let predictor = |piece: Piece| {
                let geometry = self.plan.geometry(piece.image())?;
                let plane = &geometry.planes[geometry.chunk_rows(piece.chunk()).plane];
                predictor_for(target.predictors[piece.image()], plane)
            };
            for (piece, part) in &mut parts {
                predictor(*piece).inspect(|predictor| predictor.apply(part));
            }
            encoded.push(self.compress(target, &parts)?);
            if encoded.len() < self.targets.len() {
                for (piece, part) in &mut parts {
                    predictor(*piece).inspect(|predictor| predictor.undo(part));
                }
            }
        }
        Ok(Some(Band { pixels, digests, encoded }))
    }

    /// Pieces that have one filter go to it together, since it may work on several at once.
    fn compress(
        self,
        target: &Target,
        parts: &[(Piece, &mut [u8])],
    ) -> Result<Vec<Option<Vec<u8>>>, Error> {
        let have_one_filter = |(one, _): &(Piece, _), (next, _): &(Piece, _)| {
            target.compressions[one.image()] == target.compressions[next.image()]
                && !target.needs_shape(one.image())
        };
        let mut encoded = Vec::new();
        for run in parts.chunk_by(have_one_filter) {
            let Some(filter) = target.filter(self.plan, run[0].0)? else {
                encoded.resize(encoded.len() + run.len(), None);
                continue;
            };
            let plain: Vec<&[u8]> = run.iter().map(|(_, part)| &**part).collect();
            let mut stored: Vec<Vec<u8>> =
                plain.iter().map(|plain| Vec::with_capacity(plain.len())).collect();
            let outcome = filter.encode_chunks(&plain, &mut stored);
            outcome.map_err(|cause| Error::in_chunk(self.image(run[0].0).place.clone(), cause))?;
            encoded.extend(stored.into_iter().map(Some));
        }
        Ok(encoded)
    }

    fn deliver_band(
        self,
        pieces: &[Piece],
        band: &Band,
        reading: &mut Reading,
        deliver: &mut Deliver<'_>,
    ) -> Result<(), Error> {
        reading.oddities |= band.pixels.oddities;
        let mut rest = band.pixels.buffer.bytes();
        for (at, &piece) in pieces.iter().enumerate() {
            let plain = rest.split_off(..self.plan.plain_len(piece) as usize).unwrap_or_default();
            for (target, encoded) in band.encoded.iter().enumerate() {
                deliver(target, piece, Payload::Whole(encoded[at].as_deref().unwrap_or(plain)))?;
            }
            if let Some(((digest, bits), geometry)) =
                band.digests[at].as_ref().zip(self.plan.geometry(piece.image()))
            {
                reading.digests[piece.image()] += *digest;
                reading.padding.add(
                    piece.image(),
                    geometry.chunk_rows(piece.chunk()).range.start,
                    bits,
                );
            }
        }
        self.plan.tiff.advance(pieces.iter().map(|&piece| self.work_len(piece)).sum())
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
            let len = target.coder(piece.image()).is_none().then(|| self.plan.plain_len(piece));
            let mut write = |sink: &mut dyn Write| {
                let Some(geometry) = geometry else {
                    io::copy(
                        &mut self.plan.tiff.tree.bytes.reader(image.chunks[piece.chunk()].range()),
                        sink,
                    )?;
                    return self.plan.tiff.advance(self.work_len(piece));
                };
                let mut reader = RowReader::new(self.plan.tiff);
                digest =
                    self.stream(piece, geometry, target, &mut reader, &mut reading.padding, sink)?;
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
        padding: &mut Padding,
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
            let (of_block, bits) = digest_apart(self.padding_mask(piece), &rows, pixels);
            digest += of_block;
            padding.add(piece.image(), rows.range.start, &bits);
            predictor.inspect(|predictor| predictor.apply(pixels));
            Ok(Flow::More)
        });
        let filter = target.filter(self.plan, piece)?.unwrap_or_else(|| Arc::new(Uncompressed));
        let encoded = filter.encode_sized(&mut plain, self.plan.plain_len(piece), sink);
        encoded.map_err(|cause| Error::in_chunk(image.chunk_place(piece.chunk()), cause))?;
        drop(plain);
        Ok(digest)
    }
}
