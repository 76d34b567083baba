//! Which chunks the result has, and in what order.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use lzwkit_filter::Filter;

use super::settings::{Codec, Settings, Strips};
use crate::account::{Account, imagej_planes};
use crate::compression;
use crate::image::{Coding, Decoding, Geometry, NO_PREDICTOR, Shape};
use crate::rows::RowReader;
use crate::{Effort, Error, Image, Layout, Note, Tiff};

pub(super) struct Plan<'a> {
    pub(super) tiff: &'a Tiff<'a>,
    /// One for each image.
    pub(super) treatments: Vec<Treatment>,
    /// The chunks to write, in their order in the result.
    pub(super) pieces: Vec<Piece>,
    pub(super) is_imagej: bool,
}

pub(super) enum Treatment {
    Recode {
        geometry: Geometry,
        layout: Layout,
    },
    /// The chunks move, byte for byte.
    Copy,
    /// The chunks move with these bytes, among which they lie.
    Block(Range<u64>),
    Pinned,
    /// The image has the very chunks of this earlier one.
    SameAs(usize),
}

/// A chunk of the result.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    image: u32,
    chunk: u32,
}

/// How the recoded images are to be encoded.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) compression: u16,
    pub(super) filter: Arc<dyn Filter>,
    /// One for each image.
    pub(super) predictors: Vec<u16>,
    /// About how many bytes a predictor would save that was withheld for the readers' sake.
    pub(super) forgone_saving: u64,
    pub(super) note: Option<Note>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        tiff: &'a Tiff<'a>,
        settings: &Settings,
        account: &Account,
        are_carried: &[bool],
    ) -> Result<Self, Error> {
        let mut firsts = HashMap::new();
        let treatments = tiff.images.iter().enumerate().map(|(index, image)| {
            let first = *firsts.entry(image.chunks.first()).or_insert(index);
            match &image.coding {
                Coding::Fixed(_) => {
                    account.blocks.get(&index).cloned().map_or(Treatment::Pinned, Treatment::Block)
                }
                _ if first < index && is_same_storage(&tiff.images[first], image) => {
                    Treatment::SameAs(first)
                }
                Coding::Readable(decoding) if !are_carried[index] => {
                    recode(tiff, image, decoding, settings)
                }
                _ => Treatment::Copy,
            }
        });
        let is_imagej = imagej_planes(&tiff.tree)?.is_some();
        let mut plan =
            Self { tiff, treatments: treatments.collect(), pieces: Vec::new(), is_imagej };
        plan.pieces = plan.ordered_pieces();
        Ok(plan)
    }

    /// The image whose chunks this one has: usually itself.
    pub(super) fn owner(&self, image: usize) -> usize {
        if let Treatment::SameAs(first) = self.treatments[image] { first } else { image }
    }

    /// The geometry of the result, if the image is recoded.
    pub(super) fn geometry(&self, image: usize) -> Option<&Geometry> {
        if let Treatment::Recode { geometry, .. } = &self.treatments[image] {
            Some(geometry)
        } else {
            None
        }
    }

    pub(super) fn is_regrouped(&self, image: usize) -> bool {
        matches!(self.treatments[image], Treatment::Recode { layout, .. } if layout != self.tiff.images[image].layout())
    }

    /// Whether the image's strips are cut into shorter ones.
    pub(super) fn is_split(&self, image: usize) -> bool {
        let rows = |geometry: &Geometry| geometry.planes[0].chunk_rows;
        let old = self.tiff.images[image].decoding().map(|old| rows(&old.geometry));
        self.geometry(image).is_some_and(|new| Some(rows(new)) < old)
    }

    /// The chunks of the result that have bytes of their own.
    pub(super) fn chunks_of(&self, index: usize) -> Vec<usize> {
        match &self.treatments[index] {
            Treatment::Recode { geometry, .. } if self.is_regrouped(index) => {
                (0..geometry.chunk_count() as usize).collect()
            }
            Treatment::Recode { .. } | Treatment::Copy => {
                self.tiff.images[index].distinct_chunks().collect()
            }
            Treatment::Block(_) | Treatment::Pinned | Treatment::SameAs(_) => Vec::new(),
        }
    }

    /// The length of a piece before it is encoded.
    pub(super) fn plain_len(&self, piece: Piece) -> u64 {
        match self.geometry(piece.image()) {
            Some(geometry) => geometry.chunk_len(piece.chunk()),
            None => self.tiff.images[piece.image()].chunks[piece.chunk()].len,
        }
    }

    /// More than the result can come to, in any codec.
    pub(super) fn size_bound(&self) -> u64 {
        let pieces = self
            .pieces
            .iter()
            .map(|&piece| self.plain_len(piece).saturating_mul(2).saturating_add(64));
        pieces.fold(self.tiff.tree.bytes.size.saturating_mul(2), u64::saturating_add)
    }

    /// One for each image.
    pub(super) fn are_recoded(&self) -> impl Iterator<Item = bool> {
        (0..self.treatments.len()).map(|image| self.geometry(self.owner(image)).is_some())
    }

    /// Tiles keep their order in the file, which is part of being cloud-optimised. Strips run on
    /// from one to the next, and ImageJ's planes do too.
    fn ordered_pieces(&self) -> Vec<Piece> {
        let pieces_of = |image| {
            self.chunks_of(image)
                .into_iter()
                .map(move |chunk| Piece { image: image as u32, chunk: chunk as u32 })
        };
        let mut pieces: Vec<Piece> = (0..self.treatments.len()).flat_map(pieces_of).collect();
        if !self.is_imagej {
            pieces.sort_by_key(|piece| {
                let image = &self.tiff.images[piece.image()];
                image.chunks[if image.shape.is_tiled() { piece.chunk() } else { 0 }].offset
            });
        }
        pieces
    }
}

impl Piece {
    pub(super) fn image(self) -> usize {
        self.image as usize
    }

    pub(super) fn chunk(self) -> usize {
        self.chunk as usize
    }
}

impl Target {
    pub(super) fn new(plan: &Plan<'_>, codec: Codec, effort: Effort) -> Result<Self, Error> {
        let (compression, note) = match codec {
            Codec::Zstd if plan.is_imagej => (compression::DEFLATE, Some(Note::DeflateForImageJ)),
            _ => (codec.number(), None),
        };
        let filter = plan
            .tiff
            .options
            .filter(compression, effort, None)
            .ok_or(Error::UnsupportedCodec(compression))?;
        Ok(Self {
            compression,
            filter,
            predictors: vec![NO_PREDICTOR; plan.treatments.len()],
            forgone_saving: 0,
            note,
        })
    }

    pub(super) fn is_uncompressed(&self) -> bool {
        self.compression == compression::NONE
    }
}

/// Every strip starts with an empty table and takes an offset and a count, so small ones cost.
const TINY_STRIP: u64 = 64 << 10;
const JOINED_STRIP: RangeInclusive<u64> = 128 << 10..=256 << 10;
const HUGE_STRIP: u64 = 2 << 20;

/// Joining goes by whole strips, so it can overshoot by a tiny one.
pub(super) fn could_be_joined(strip_len: u64) -> bool {
    (*JOINED_STRIP.start()..JOINED_STRIP.end() + TINY_STRIP).contains(&strip_len)
}

/// The length of the parts into which a strip is split for the threads, if it is.
///
/// That costs LZW nothing, since its table starts afresh anyway. Deflate makes up for long parts
/// with a longer search. ZSTD looks back so far that it could not.
fn split_len(strip_len: u64, settings: &Settings) -> Option<u64> {
    let (longest, part) = match (settings.effort, settings.codec) {
        (Effort::Fast, _) => (RowReader::MAX_WHOLE, 256 << 10),
        (_, Codec::Zstd) => return None,
        (_, Codec::Deflate) => (RowReader::MAX_WHOLE, 4 << 20),
        _ => (HUGE_STRIP, 256 << 10),
    };
    (strip_len > longest).then_some(part)
}

fn is_same_storage(one: &Image, other: &Image) -> bool {
    let coding = |image: &Image| {
        (image.compression, image.predictor, image.decoding().map(|decoding| decoding.mirrored))
    };
    !matches!(one.coding, Coding::Fixed(_))
        && coding(one) == coding(other)
        && one.shape == other.shape
        && one.chunks == other.chunks
}

fn recode(tiff: &Tiff<'_>, image: &Image, decoding: &Decoding, settings: &Settings) -> Treatment {
    let regrouped = regrouped_rows(image, decoding, settings).and_then(|rows| {
        let shape = Shape { layout: Layout::Strips { rows }, ..image.shape.clone() };
        Some((Geometry::new(&shape, tiff.byte_order())?, shape.layout))
    });
    let (geometry, layout) =
        regrouped.unwrap_or_else(|| (decoding.geometry.clone(), image.layout()));
    Treatment::Recode { geometry, layout }
}

/// The result is never regrouped again, so that a second run changes nothing.
fn regrouped_rows(image: &Image, decoding: &Decoding, settings: &Settings) -> Option<u64> {
    let Layout::Strips { rows } = image.layout() else { return None };
    let is_plain =
        image.shape.subsampling.is_none() && image.distinct_chunks().count() == image.chunks.len();
    if !is_plain || settings.strips == Strips::Keep || settings.codec == Codec::None {
        return None;
    }
    let row_len = decoding.geometry.planes.iter().map(|plane| plane.row_len).max()?;
    let (strip_len, is_fast) = (row_len * rows, settings.effort == Effort::Fast);
    if let Some(part) = split_len(strip_len, settings) {
        Some(part.div_ceil(row_len))
    } else if strip_len < TINY_STRIP && !is_fast {
        // Enough strips for threads and lanes come first, and then longer ones.
        let joined =
            (row_len * image.height() / 8).clamp(*JOINED_STRIP.start(), *JOINED_STRIP.end());
        Some((joined.div_ceil(strip_len) * rows).min(image.height()))
    } else {
        None
    }
}
