//! Finding out how the chunks of an image were made from its pixels.

use std::io::{self, BufRead, Read, Write};

use lzwkit_filter::{Filter, OddityLog, RunLength};

use super::lzw;
use super::pack_bits::Cutter;
use super::parts::{Coding, Cutting, Dialect, Pairs, Recipe};
use crate::compression;
use crate::image::{Decoding, Plane};
use crate::{Error, Image, Tiff};

pub(super) struct Retracer<'a> {
    tiff: &'a Tiff<'a>,
    image: &'a Image,
    decoding: &'a Decoding,
    coding: Coding,
}

/// Whether the chunks of an image can be made again from its pixels. The bytes of other codecs
/// depend on a library's version.
pub(crate) fn can_rebuild(image: &Image) -> bool {
    coding_of(image).is_some()
}

impl<'a> Retracer<'a> {
    pub(super) fn new(tiff: &'a Tiff<'a>, image: &'a Image) -> Result<Self, Error> {
        let decoding = image.require_decoding()?;
        let coding = coding_of(image).ok_or(Error::UnsupportedCodec(image.compression))?;
        let mut retracer = Self { tiff, image, decoding, coding };
        if let Coding::PackBits(_) = coding {
            retracer.coding = Coding::PackBits(retracer.best_cutting()?);
        }
        Ok(retracer)
    }

    pub(super) fn has_steps(&self) -> bool {
        self.coding != Coding::Uncompressed
    }

    pub(super) fn starts_plane(&self, chunk: usize) -> bool {
        self.decoding.geometry.chunk_rows(chunk).range.start == 0
    }

    /// The bytes of pixels that a chunk is made from. Uncompressed ones may lack the last rows.
    pub(super) fn pixel_len(&self, chunk: usize) -> u64 {
        let (len, stored) = (self.decoding.geometry.chunk_len(chunk), self.image.chunks[chunk]);
        let there = stored.len.min(self.tiff.tree.bytes.size.saturating_sub(stored.offset));
        if self.has_steps() { len } else { len.min(there - there % self.plane(chunk).row_len) }
    }

    pub(super) fn recipe(&self, chunk: usize) -> Result<Recipe, Error> {
        let (plane, shape) = (self.plane(chunk), &self.image.shape);
        let (sample_len, channels) = match plane.format {
            Some(_) if plane.bits % 8 == 0 => {
                (usize::from(plane.bits / 8), if shape.planar { 1 } else { shape.bits.len() })
            }
            _ => (1, 1),
        };
        let coding = match self.coding {
            Coding::Lzw(_) => Coding::Lzw(self.dialect(chunk)?),
            coding => coding,
        };
        let (predictor, is_mirrored) = (self.image.predictor, self.decoding.mirrored);
        Ok(Recipe { row_len: plane.row_len, sample_len, channels, predictor, is_mirrored, coding })
    }

    /// Writes the steps of a chunk, and returns how many of its bytes they give.
    pub(super) fn retrace(
        &self,
        chunk: usize,
        recipe: Recipe,
        steps: &mut dyn Write,
    ) -> Result<u64, Error> {
        let (mut stored, len) = (self.stored(chunk), self.pixel_len(chunk));
        let used = match recipe.coding {
            Coding::Uncompressed => Ok(len),
            Coding::Lzw(dialect) => lzw::retrace(dialect, &mut stored, len, steps).map(|it| it.0),
            Coding::PackBits(cutting) => self.retrace_packets(chunk, cutting, &mut stored, steps),
        };
        used.map_err(|cause| Error::in_chunk(self.image.chunk_place(chunk), cause))
    }

    fn plane(&self, chunk: usize) -> &'a Plane {
        let geometry = &self.decoding.geometry;
        &geometry.planes[geometry.chunk_rows(chunk).plane]
    }

    fn stored(&self, chunk: usize) -> Box<dyn BufRead + 'a> {
        self.decoding.stored(self.tiff.tree.bytes, self.image.chunks[chunk])
    }

    /// A standard stream with no leading Clear can start like an old one, so a trial decides.
    fn dialect(&self, chunk: usize) -> Result<Dialect, Error> {
        let mut head = self.tiff.tree.bytes.read(self.image.chunks[chunk].offset, 2)?;
        if self.decoding.mirrored {
            head.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let pixels_as = |dialect| {
            let len = self.pixel_len(chunk);
            lzw::retrace(dialect, &mut self.stored(chunk), len, &mut io::sink()).map(|it| it.1)
        };
        let is_old = matches!(head[..], [0, second] if second & 1 == 1)
            && pixels_as(Dialect::Old)? >= pixels_as(Dialect::Standard)?;
        Ok(if is_old { Dialect::Old } else { Dialect::Standard })
    }

    fn retrace_packets(
        &self,
        chunk: usize,
        cutting: Cutting,
        stored: &mut dyn BufRead,
        steps: &mut dyn Write,
    ) -> io::Result<u64> {
        let len = self.pixel_len(chunk);
        let decoder = RunLength::PackBits.decoder(self.stored(chunk), &OddityLog::default());
        Cutter::new(cutting, self.plane(chunk).row_len, &mut decoder.take(len), len)
            .retrace(stored, steps)
    }

    /// The rule that the start of the busiest chunk departs from least.
    fn best_cutting(&self) -> Result<Cutting, Error> {
        const SAMPLE: u64 = 16 << 10;
        const ONE_STEP: usize = 4;
        let (mut best, mut fewest) = (AS_LIBTIFF, usize::MAX);
        let busiest = self.image.distinct_chunks().max_by_key(|&it| self.image.chunks[it].len);
        let Some(chunk) = busiest else { return Ok(best) };
        for (longest, crosses_rows) in [(128, false), (128, true), (127, false), (127, true)] {
            for cutting in Pairs::ALL.map(|pairs| Cutting { pairs, longest, crosses_rows }) {
                let (mut sample, mut steps) = (self.stored(chunk).take(SAMPLE), Vec::new());
                self.retrace_packets(chunk, cutting, &mut sample, &mut steps)
                    .map_err(|cause| Error::in_chunk(self.image.chunk_place(chunk), cause))?;
                if steps.len() < fewest {
                    (best, fewest) = (cutting, steps.len());
                }
                if fewest <= ONE_STEP {
                    return Ok(best);
                }
            }
        }
        Ok(best)
    }
}

const AS_LIBTIFF: Cutting =
    Cutting { pairs: Pairs::RunUnlessEnclosed, longest: 128, crosses_rows: false };

fn coding_of(image: &Image) -> Option<Coding> {
    match image.compression {
        compression::NONE => Some(Coding::Uncompressed),
        compression::LZW => Some(Coding::Lzw(Dialect::Standard)),
        compression::PACK_BITS => Some(Coding::PackBits(AS_LIBTIFF)),
        _ => None,
    }
}
