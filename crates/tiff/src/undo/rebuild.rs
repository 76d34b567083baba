//! Making the original from its pieces: in parallel, in order, and in bounded memory.

use std::io::{self, BufRead};
use std::ops::Range;

use lzwkit_filter::{Flow, from_blocks};

use super::lzw;
use super::original::Original;
use super::pack_bits::Cutter;
use super::parts::{Coding, Step, Steps};
use super::pieces::{Piece, Pieces, Pixels};
use super::preamble::read_padding;
use super::window::Outlet;
use crate::digest::Digest;
use crate::image::Rows;
use crate::padding::Padding;
use crate::pipeline::{self, Buffer};
use crate::rows::RowReader;
use crate::{Error, Image, Tiff, UndoRecord};

pub(super) fn rebuild<'a>(
    tiff: &'a Tiff<'a>,
    record: &UndoRecord,
    original: &mut Original<'a, '_>,
) -> Result<(), Error> {
    let (mut pieces, mut reader) = (Pieces::new(tiff, record)?, RowReader::new(tiff));
    let (padding, wants_digests) = (&read_padding(tiff, record)?, original.wants_digests());
    loop {
        let mut large = None;
        let bands = std::iter::from_fn(|| next_band(&mut pieces, &mut large).transpose());
        pipeline::run(
            tiff.options.memory,
            bands,
            |band| Band::make(tiff, band, padding, wants_digests),
            |band| band?.deliver(original),
        )?;
        let Some((pixels, steps)) = large else { return Ok(()) };
        let is_complete = steps.last().is_some_and(|step| step.is_last());
        let more = std::iter::successors((!is_complete).then(|| pieces.step()), |last| {
            last.as_ref().is_ok_and(|step| !step.is_last()).then(|| pieces.step())
        });
        let mut steps = steps.into_iter().map(Ok).chain(more);
        stream(&pixels, &mut steps, padding, &mut reader, original)?;
    }
}

/// Some pieces and their weight. They stop before a piece too `large` for a band, and from then on.
fn next_band<'a>(
    pieces: &mut Pieces<'a>,
    large: &mut Option<(Pixels<'a>, Vec<Step>)>,
) -> Result<Option<(Vec<Piece<'a>>, u64)>, Error> {
    let (mut band, mut weight, mut may_end) = (Vec::new(), 0, true);
    while large.is_none()
        && weight < if may_end { RowReader::BLOCK } else { RowReader::MAX_WHOLE / 2 }
        && let Some(piece) = pieces.next()?
    {
        weight += size_of::<Piece<'_>>() as u64;
        match piece {
            Piece::Pixels(pixels, steps)
                if pixels.len() > RowReader::MAX_WHOLE
                    || pixels.are_in_a_stream()
                    || !steps.last().is_some_and(|step| step.is_last()) =>
            {
                *large = Some((pixels, steps));
                break;
            }
            Piece::Pixels(ref pixels, ref steps) => {
                weight += pixels.len() + size_of_val(&steps[..]) as u64;
                may_end = pixels.end_a_chunk();
            }
            Piece::Bytes(ref bytes) => weight += bytes.len() as u64,
            Piece::Copy(..) | Piece::Check(_) => {}
        }
        band.push(piece);
    }
    Ok((!band.is_empty()).then_some((band, 3 * weight)))
}

/// Pieces whose pixels have been turned into bytes.
struct Band<'a> {
    pieces: Vec<Piece<'a>>,
    /// For each piece, where its pixels are in `plain`, and the bytes if they are compressed.
    made: Vec<(Range<usize>, Vec<u8>)>,
    plain: Buffer,
    digests: Vec<(&'a Image, Digest)>,
}

impl<'a> Band<'a> {
    fn make(
        tiff: &'a Tiff<'a>,
        pieces: Vec<Piece<'a>>,
        padding: &Padding,
        wants_digests: bool,
    ) -> Result<Self, Error> {
        let made = vec![Default::default(); pieces.len()];
        let mut band = Self { pieces, made, plain: Buffer::take(), digests: Vec::new() };
        band.read(tiff, wants_digests)?;
        let all = band.plain.resized(band.plain.bytes().len());
        for (piece, (range, stored)) in band.pieces.iter().zip(&mut band.made) {
            let Piece::Pixels(pixels, steps) = piece else { continue };
            let plain = &mut all[range.clone()];
            padding.restore(pixels.index, &pixels.rows, plain);
            pixels.predictor.inspect(|predictor| predictor.apply(plain));
            if pixels.recipe.coding == Coding::Uncompressed {
                pixels.mirror(plain);
                continue;
            }
            pixels.encode(&mut &*plain, &mut steps.iter().copied().map(Ok), |bytes| {
                stored.extend_from_slice(bytes);
                Ok(())
            })?;
        }
        Ok(band)
    }

    /// Reads in the order of the rewritten file, so that none of its chunks is decoded twice.
    fn read(&mut self, tiff: &'a Tiff<'a>, wants_digests: bool) -> Result<(), Error> {
        let mut wanted: Vec<_> = (self.pieces.iter().zip(&mut self.made))
            .filter_map(|(piece, made)| match piece {
                Piece::Pixels(pixels, _) => Some((pixels, &mut made.0)),
                _ => None,
            })
            .collect();
        let place = |pixels: &Pixels<'_>, row| (pixels.image.directory, pixels.rows.plane, row);
        wanted.sort_by_key(|(pixels, _)| place(pixels, pixels.rows.range.start));
        let mut end = 0;
        for (pixels, range) in &mut wanted {
            **range = end..end + pixels.len() as usize;
            end = range.end;
        }

        let (plain, mut reader) = (self.plain.resized(end), RowReader::new(tiff));
        let runs = wanted.chunk_by(|(one, _), (next, _)| {
            place(one, one.rows.range.end) == place(next, next.rows.range.start)
        });
        for run in runs {
            let ((first, start), (last, end)) = (&run[0], &run[run.len() - 1]);
            let rows = Rows { range: first.rows.range.start..last.rows.range.end, ..first.rows };
            let pixels = &mut plain[start.start..end.end];
            reader.read(first.image, &rows, pixels)?;
            self.digests.extend(wants_digests.then(|| (first.image, Digest::of(&rows, pixels))));
        }
        Ok(())
    }

    fn deliver(self, original: &mut Original<'a, '_>) -> Result<(), Error> {
        self.digests.into_iter().for_each(|(image, digest)| original.has_read(image, digest));
        for (piece, (range, stored)) in self.pieces.into_iter().zip(self.made) {
            match piece {
                Piece::Bytes(bytes) => original.write(&bytes)?,
                Piece::Copy(image, range) => original.copy(image, range)?,
                Piece::Check(check) => original.check(&check)?,
                Piece::Pixels(pixels, _) => {
                    let is_plain = pixels.recipe.coding == Coding::Uncompressed;
                    original.draws_on(pixels.image, pixels.len());
                    original.write(if is_plain { &self.plain.bytes()[range] } else { &stored })?;
                }
            }
        }
        original.report_progress()
    }
}

fn stream<'a>(
    pixels: &Pixels<'a>,
    steps: &mut Steps<'_>,
    padding: &Padding,
    reader: &mut RowReader<'a>,
    original: &mut Original<'a, '_>,
) -> Result<(), Error> {
    let (mut rest, tiff) = (pixels.clone(), original.tiff);
    let mut digest = original.wants_digests().then(Digest::default);
    let mut plain = from_blocks(|block| {
        let rows = rest.split_off_block().rows;
        reader.append(pixels.image, &rows, block).map_err(io::Error::other)?;
        reader.take_oddities();
        digest.iter_mut().for_each(|digest| *digest += Digest::of(&rows, block));
        tiff.advance(0).map_err(io::Error::other)?;
        padding.restore(pixels.index, &rows, block);
        pixels.predictor.inspect(|predictor| predictor.apply(block));
        Ok(if rest.rows.range.is_empty() { Flow::End } else { Flow::More })
    });
    original.draws_on(pixels.image, pixels.len());
    pixels.encode(&mut plain, steps, |bytes| {
        original.write(bytes)?;
        original.report_progress()
    })?;
    drop(plain);
    original.has_read(pixels.image, digest.unwrap_or_default());
    Ok(())
}

impl Pixels<'_> {
    /// Turns the rows, which are predicted already, into the bytes of their chunk.
    fn encode(
        &self,
        plain: &mut dyn BufRead,
        steps: &mut Steps<'_>,
        mut take: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut take = |bytes: &mut [u8]| {
            self.mirror(bytes);
            take(bytes)
        };
        let mut outlet = Outlet::new(&mut take);
        match self.recipe.coding {
            Coding::Uncompressed => drop(plain.read_to_end(&mut outlet.bytes)?),
            Coding::Lzw(dialect) => lzw::replay(dialect, plain, steps, &mut outlet)?,
            Coding::PackBits(cutting) => {
                let cutter = Cutter::new(cutting, self.recipe.row_len, plain, self.len());
                cutter.replay(steps, &mut outlet)?;
            }
        }
        outlet.flush()
    }

    fn mirror(&self, bytes: &mut [u8]) {
        if self.recipe.is_mirrored {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }
}
