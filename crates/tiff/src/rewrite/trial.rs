//! Trying codecs on a stack of like images.
//!
//! Which rows are sampled depends only on the images' size, so a second run picks the same.

use std::io::{self, Write};

use lzwkit_filter::{Flow, from_blocks};
use rayon::prelude::*;

use super::settings::Settings;
use super::sink::Tally;
use super::strips;
use crate::coder::Coder;
use crate::image::{Geometry, Rows, predictor_for};
use crate::rows::RowReader;
use crate::{Error, Image, Tiff};

/// A codec that fits an image.
pub(super) struct Candidate {
    pub(super) compression: u16,
    pub(super) coder: Coder,
    /// Those that the readers allow with it. Never empty.
    pub(super) predictors: Vec<u16>,
    /// Whether no reader that counts stands against it.
    pub(super) is_welcome: bool,
}

pub(super) struct Trial<'a> {
    pub(super) tiff: &'a Tiff<'a>,
    pub(super) settings: &'a Settings,
    pub(super) images: &'a [usize],
}

/// How much of a stack is tried.
#[derive(Clone, Copy)]
pub(super) struct Sampling {
    most_images: usize,
    band_len: u64,
    /// Codecs that look at the row above need a few to show what they can do.
    fewest_rows: u64,
}

impl Sampling {
    pub(super) const TO_CHOOSE: Self = Self { most_images: 8, band_len: 64 << 10, fewest_rows: 8 };
    /// An estimate is made unasked, so it must cost next to nothing.
    pub(super) const TO_ESTIMATE: Self = Self { most_images: 1, band_len: 6 << 10, fewest_rows: 4 };
}

const BANDS: u64 = 4;
const LONGEST_BAND: u64 = 1 << 20;

impl Trial<'_> {
    /// About what the stack comes to in each candidate, with its best predictor.
    pub(super) fn on_samples(
        &self,
        candidates: &[Candidate],
        sampling: Sampling,
    ) -> Result<Vec<u64>, Error> {
        let tried =
            self.images.par_iter().step_by(self.images.len().div_ceil(sampling.most_images));
        let outcomes: Vec<_> =
            tried.map(|&it| self.sample(&self.tiff.images[it], candidates, sampling)).collect();
        let outcomes: Vec<Vec<u64>> = outcomes.into_iter().collect::<Result<_, _>>()?;
        let total = |round: usize| outcomes.iter().map(|sizes| sizes[round]).sum::<u64>();
        let scaled = |round| total(round) / outcomes.len() as u64 * self.images.len() as u64;
        Ok((0..candidates.len()).map(scaled).collect())
    }

    /// What the stack's chunks come to in one candidate, with its best predictor.
    pub(super) fn in_full(&self, candidate: &Candidate) -> Result<u64, Error> {
        let with = |&predictor: &u16| -> Result<u64, Error> {
            let images = self.images.par_iter().map(|&it| &self.tiff.images[it]);
            let sizes: Vec<_> = images.map(|it| self.whole(it, candidate, predictor)).collect();
            sizes.into_iter().sum()
        };
        candidate.predictors.iter().map(with).try_fold(u64::MAX, |least, size| Ok(least.min(size?)))
    }

    fn sample(
        &self,
        image: &Image,
        candidates: &[Candidate],
        sampling: Sampling,
    ) -> Result<Vec<u64>, Error> {
        let geometry = &image.require_decoding()?.geometry;
        // The bands of a plane are joined, so that a codec's tables count once.
        let (mut reader, mut planes) =
            (RowReader::new(self.tiff), vec![Vec::new(); geometry.planes.len()]);
        for rows in bands(image, geometry, sampling) {
            reader.append(image, &rows, &mut planes[rows.plane])?;
        }
        let sampled: usize = planes.iter().map(Vec::len).sum();
        let scale = image.decoded_len().unwrap_or(0) as f64 / sampled.max(1) as f64;
        let size = |candidate: &Candidate, predictor: u16| {
            let mut size = 0;
            for (plane, pixels) in geometry.planes.iter().zip(&planes).filter(|it| !it.1.is_empty())
            {
                let (mut pixels, mut stored) = (pixels.clone(), [Vec::new()]);
                predictor_for(predictor, plane).inspect(|it| it.apply(&mut pixels));
                let shape = image.shape.of_rows(pixels.len() as u64 / plane.row_len);
                let Some(filter) = candidate.coder.filter(shape) else { return Ok(u64::MAX >> 24) };
                let encoded = filter.encode_chunks(&[&pixels], &mut stored);
                encoded.map_err(|cause| Error::in_chunk(image.place.clone(), cause))?;
                size += stored[0].len();
            }
            Ok::<_, Error>((size as f64 * scale) as u64)
        };
        let least = |candidate: &Candidate| {
            let mut predictors = candidate.predictors.iter();
            predictors.try_fold(u64::MAX, |least, &it| Ok(least.min(size(candidate, it)?)))
        };
        candidates.iter().map(least).collect()
    }

    fn whole(&self, image: &Image, candidate: &Candidate, predictor: u16) -> Result<u64, Error> {
        let decoding = image.require_decoding()?;
        let (geometry, layout) =
            strips::cut(self.tiff, (image, decoding), candidate.compression, self.settings);
        let chunks: Vec<usize> = match layout == image.layout() {
            true => image.distinct_chunks().collect(),
            false => (0..geometry.chunk_count() as usize).collect(),
        };
        let (mut reader, mut sink) = (RowReader::new(self.tiff), io::sink());
        let mut tally = Tally::new(&mut sink);
        for rows in chunks.into_iter().map(|chunk| geometry.chunk_rows(chunk)) {
            let filter = candidate.coder.filter(image.shape.of_rows(rows.count()));
            let filter = filter.ok_or(Error::UnsupportedCodec(candidate.compression))?;
            let predictor = predictor_for(predictor, &geometry.planes[rows.plane]);
            let mut blocks = geometry.blocks(rows, RowReader::BLOCK);
            let mut plain = from_blocks(|pixels| {
                let Some(rows) = blocks.next() else { return Ok(Flow::End) };
                let read = reader.append(image, &rows, pixels).and_then(|()| self.tiff.advance(0));
                read.map_err(io::Error::other)?;
                predictor.inspect(|predictor| predictor.apply(pixels));
                Ok(Flow::More)
            });
            let encoded = filter.encode(&mut plain, &mut tally as &mut dyn Write);
            encoded.map_err(|cause| Error::in_chunk(image.place.clone(), cause))?;
        }
        Ok(tally.written.len)
    }
}

/// A few bands that make up at most a thirty-second of the image, or all of a small one. They are
/// spread evenly over the chunks that have bytes.
fn bands(image: &Image, geometry: &Geometry, sampling: Sampling) -> Vec<Rows> {
    let stored = (0..image.chunks.len()).filter(|&chunk| !image.is_sparse(chunk));
    let mut runs: Vec<Rows> = Vec::new();
    for rows in stored.map(|chunk| geometry.chunk_rows(chunk)) {
        match runs.last_mut() {
            Some(last) if (last.plane, last.range.end) == (rows.plane, rows.range.start) => {
                last.range.end = rows.range.end;
            }
            _ => runs.push(rows),
        }
    }
    let (row_len, total) = (geometry.planes[0].row_len, runs.iter().map(Rows::count).sum::<u64>());
    let band_len = (total * row_len / 32 / BANDS).clamp(4 << 10, sampling.band_len);
    let wanted =
        band_len.div_ceil(row_len).max(sampling.fewest_rows).min(LONGEST_BAND.div_ceil(row_len));
    if total <= BANDS * wanted {
        return runs;
    }
    let band = |number: u64| {
        let mut start = total * (2 * number + 1) / (2 * BANDS) - wanted / 2;
        runs.iter().find_map(|run| {
            let first = run.range.start + start;
            start = start.saturating_sub(run.count());
            let range = first..run.range.end.min(first + wanted);
            (!range.is_empty()).then_some(Rows { plane: run.plane, range })
        })
    };
    (0..BANDS).filter_map(band).collect()
}
