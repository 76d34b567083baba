//! Old chunks to new ones, a band of them at a time.

use std::io::Write;

use super::carried::require_only_pixels;
use super::plan::{Piece, Plan};
use super::sink::{Tally, Written};
use super::target::Target;
use crate::digest::Digest;
use crate::image::{Rows, predictor_for};
use crate::padding::{Padding, digest_apart};
use crate::pipeline::{self, Buffer};
use crate::rows::RowReader;
use crate::source::Bytes;
use crate::undo::HashingSource;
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
    let hashing = plan.hashing.as_deref().map(|hashing| HashingSource { tiff: plan.tiff, hashing });
    let bytes = hashing.as_ref().map_or(Ok(plan.tiff.tree.bytes), |source| Bytes::new(source))?;
    let transcoder = Transcoder { plan, targets, bytes };
    let mut reading = Reading {
        digests: vec![Digest::default(); plan.treatments.len()],
        oddities: Oddities::default(),
        padding: Padding::default(),
    };

    let mut reader = transcoder.reader();
    let bands = plan.bands().map(|pieces| {
        let plain_len = pieces.iter().map(|&piece| plan.plain_len(piece)).sum::<u64>();
        let weight = plain_len.min(RowReader::MAX_WHOLE) * (2 + targets.len() as u64);
        let needs_one_reader = transcoder.needs_one_reader(pieces, &reader);
        let pixels = needs_one_reader.then(|| transcoder.read(pieces, &mut reader)).transpose()?;
        Ok(((pieces, pixels), weight))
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
pub(super) struct Transcoder<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) targets: &'a [Target],
    /// Those of the original.
    pub(super) bytes: Bytes<'a>,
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

impl<'a> Transcoder<'a> {
    pub(super) fn image(self, piece: Piece) -> &'a Image {
        &self.plan.tiff.images[piece.image()]
    }

    pub(super) fn reader(self) -> RowReader<'a> {
        RowReader::through(self.plan.tiff, self.bytes)
    }

    /// Whether a band starts or ends within a chunk that can be read only from its start.
    fn needs_one_reader(self, pieces: &[Piece], reader: &RowReader<'_>) -> bool {
        let cuts_chunk = |piece: Piece, edge: fn(&Rows) -> u64| {
            let (image, new) = (self.image(piece), self.plan.geometry(piece.image())?);
            let (rows, old) = (new.chunk_rows(piece.chunk()), &image.decoding()?.geometry);
            let (row, plane) = (edge(&rows), &old.planes[rows.plane]);
            let is_within = !row.is_multiple_of(plane.chunk_rows) && row < plane.rows;
            Some(is_within && !reader.can_share(image, old.chunk_at(rows.plane, row)))
        };
        !self.plan.is_streamed(pieces[0])
            && (cuts_chunk(pieces[0], |rows| rows.range.start) == Some(true)
                || cuts_chunk(pieces[pieces.len() - 1], |rows| rows.range.end) == Some(true))
    }

    /// The bits of each row that a target drops.
    pub(super) fn padding_mask(self, piece: Piece) -> u8 {
        let is_dropped = self.targets.iter().any(|target| target.needs_shape(piece.image()));
        if is_dropped { self.image(piece).shape.padding_mask() } else { 0 }
    }

    pub(super) fn work_len(self, piece: Piece) -> u64 {
        let is_recoded = self.plan.geometry(piece.image()).is_some();
        if is_recoded {
            self.plan.plain_len(piece)
        } else {
            self.image(piece).work_len(piece.chunk())
        }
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
        let length = |pieces: &[Piece]| {
            pieces.iter().map(|&piece| self.plan.plain_len(piece) as usize).sum::<usize>()
        };
        let rows =
            |piece: Piece| Some(self.plan.geometry(piece.image())?.chunk_rows(piece.chunk()));
        // The parts of a strip are read together, since a whole one decodes fastest.
        let runs_on = |&one: &Piece, &next: &Piece| {
            let are_rows = rows(one).zip(rows(next));
            (one.image(), one.chunk() + 1) == (next.image(), next.chunk())
                && self.plan.is_regrouped(one.image())
                && are_rows.is_some_and(|(one, next)| one.plane == next.plane)
        };
        let mut rest = buffer.resized(length(pieces));
        for run in pieces.chunk_by(runs_on) {
            let (image, part) =
                (self.image(run[0]), rest.split_off_mut(..length(run)).unwrap_or_default());
            match rows(run[0]).zip(rows(run[run.len() - 1])) {
                Some((first, last)) => {
                    reader.read(
                        image,
                        &Rows { range: first.range.start..last.range.end, ..first },
                        part,
                    )?;
                }
                None => self.bytes.fill_at(image.chunks[run[0].chunk()].offset, part)?,
            }
            oddities |= self.judge_oddities(image, reader)?;
        }
        Ok(Pixels { buffer, oddities })
    }

    /// A little surplus is a writer's sloppiness. A lot means that the tags tell only half.
    pub(super) fn judge_oddities(
        self,
        image: &Image,
        reader: &mut RowReader<'_>,
    ) -> Result<Oddities, Error> {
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
        if self.plan.is_streamed(pieces[0]) {
            return Ok(None);
        }
        let mut pixels = pixels.map_or_else(|| self.read(pieces, &mut self.reader()), Ok)?;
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
            target.coding(one.image()) == target.coding(next.image())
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
}
