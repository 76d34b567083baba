//! Which chunks the result has, and in what order.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::carried::Carried;
use super::choice::Choice;
use super::settings::Settings;
use super::strips;
use crate::account::{Account, imagej_planes};
use crate::image::{Coding, Geometry};
use crate::undo::Hashing;
use crate::{Error, Image, Layout, Tiff};

pub(super) struct Plan<'a> {
    pub(super) tiff: &'a Tiff<'a>,
    /// One for each image.
    pub(super) treatments: Vec<Treatment>,
    /// The chunks to write, in their order in the result.
    pub(super) pieces: Vec<Piece>,
    /// One for each image.
    choices: Vec<Choice>,
    pub(super) is_imagej: bool,
    may_be_light: bool,
    /// For a new undo record.
    pub(super) hashing: Option<Arc<Hashing>>,
}

#[derive(PartialEq)]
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
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Piece {
    image: u32,
    chunk: u32,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        tiff: &'a Tiff<'a>,
        settings: &Settings,
        account: &Account,
        choices: Vec<Choice>,
    ) -> Result<Self, Error> {
        let mut firsts = HashMap::new();
        let treatments = tiff.images.iter().enumerate().map(|(index, image)| {
            let first = *firsts.entry(image.chunks.first()).or_insert(index);
            match (&image.coding, image.decoding(), &choices[index]) {
                (Coding::Pinned(_), ..) => {
                    account.blocks.get(&index).cloned().map_or(Treatment::Pinned, Treatment::Block)
                }
                _ if first < index && is_same_storage(&tiff.images[first], image) => {
                    Treatment::SameAs(first)
                }
                (_, Some(decoding), &Ok(compression)) => {
                    let (geometry, layout) =
                        strips::cut(tiff, (image, decoding), compression, settings);
                    Treatment::Recode { geometry, layout }
                }
                _ => Treatment::Copy,
            }
        });
        let (treatments, is_imagej) = (treatments.collect(), imagej_planes(&tiff.tree)?.is_some());
        let (pieces, may_be_light) = (Vec::new(), strips::may_be_light(settings));
        let mut plan =
            Self { tiff, treatments, pieces, choices, is_imagej, may_be_light, hashing: None };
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

    /// For each image, its new compression number if it is recoded.
    pub(super) fn compressions(&self) -> impl Iterator<Item = Option<u16>> {
        (0..self.choices.len()).map(|image| self.compression(image))
    }

    pub(super) fn compression(&self, image: usize) -> Option<u16> {
        self.choices[self.owner(image)].as_ref().ok().copied()
    }

    /// Whether the image gets only a light search.
    pub(super) fn is_light(&self, image: usize) -> bool {
        let recoded = self.geometry(image).zip(self.compression(image));
        self.may_be_light
            && recoded.is_some_and(|(new, number)| {
                strips::are_light(&self.tiff.images[image], new, number)
            })
    }

    /// The images that are not recoded, and why.
    pub(super) fn carried(&self) -> impl Iterator<Item = (&Image, &Carried)> {
        let images = self.tiff.images.iter().enumerate();
        images.filter_map(|(index, image)| {
            Some((image, self.choices[self.owner(index)].as_ref().err()?))
        })
    }

    /// Whether both have the same pieces and bands, so that one read of the pixels serves them.
    pub(super) fn is_cut_like(&self, other: &Self) -> bool {
        self.treatments == other.treatments && self.bands().eq(other.bands())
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

fn is_same_storage(one: &Image, other: &Image) -> bool {
    !matches!(one.coding, Coding::Pinned(_))
        && (one.storage(), one.decoding().is_some())
            == (other.storage(), other.decoding().is_some())
        && one.shape == other.shape
        && one.chunks == other.chunks
}
