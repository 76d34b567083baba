//! What each byte of a file is.

use std::collections::BTreeSet;
use std::ops::Range;

use super::cog::Cog;
use super::litter::{Litter, Sieve};
use crate::ranges::Ranges;
use crate::{Error, Tiff};

/// The bytes that the tags describe, and the gaps between them.
pub(super) struct Map {
    pub(super) cog: Cog,
    /// All but the header.
    pub(super) body: Range<u64>,
    pub(super) pixels: Ranges,
    /// In order.
    pub(super) gaps: Vec<Gap>,
    /// What in the gaps once described this file's pages. Its numbers are out of date.
    pub(super) outdated: Ranges,
    /// The offsets of the directories in the gaps.
    pub(super) unlinked: BTreeSet<u64>,
}

/// A run of bytes that no tag describes.
pub(super) struct Gap {
    pub(super) range: Range<u64>,
    pub(super) content: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Zeros,
    Litter(Litter),
    Data,
}

impl Map {
    pub(super) fn of(tiff: &Tiff<'_>, records: &Ranges) -> Result<Self, Error> {
        let tree = &tiff.tree;
        let cog = Cog::of(tree)?;
        let body = tree.format.header_len() + cog.text.len() as u64..tree.bytes.size;
        let pixels: Ranges = chunks(tiff).map(|chunk| cog.framed(chunk)).collect();
        let undescribed = described(tiff, &pixels)?.complement(body.clone()).without(records);

        let mut gaps = Vec::new();
        for range in undescribed.iter() {
            let is_zero = tree.bytes.is_zero(range.clone())?;
            gaps.push(Gap { range, content: if is_zero { Content::Zeros } else { Content::Data } });
        }
        let filled = gaps.iter().filter(|gap| gap.content == Content::Data);
        let mut sieve = Sieve::new(tree, filled.map(|gap| gap.range.clone()), &undescribed)?;
        for gap in gaps.iter_mut().filter(|gap| gap.content == Content::Data) {
            gap.content = sieve.litter_in(&gap.range)?.map_or(Content::Data, Content::Litter);
        }
        let (outdated, unlinked) = (sieve.outdated.into_iter().collect(), sieve.unlinked);
        Ok(Self { cog, body, pixels, gaps, outdated, unlinked })
    }

    pub(super) fn gap_around(&self, offset: u64) -> Option<&Gap> {
        self.gaps_in(&(offset..offset.saturating_add(1))).next()
    }

    pub(super) fn gaps_in(&self, range: &Range<u64>) -> impl Iterator<Item = &Gap> + use<'_> {
        let (first, end) = (self.gaps.partition_point(|it| it.range.end <= range.start), range.end);
        self.gaps[first..].iter().take_while(move |gap| gap.range.start < end)
    }

    /// The gaps that hold more than zeros and litter.
    pub(super) fn data(&self) -> impl Iterator<Item = Range<u64>> {
        self.gaps.iter().filter(|gap| gap.content == Content::Data).map(|gap| gap.range.clone())
    }
}

/// The bytes of `pixels`, and of all else that the tags describe.
fn described(tiff: &Tiff<'_>, pixels: &Ranges) -> Result<Ranges, Error> {
    let mut attachments = Vec::new();
    for (directory, entry) in tiff.tree.entries() {
        attachments.extend(tiff.tree.attachments(directory, entry)?.into_iter().flatten());
    }
    Ok(tiff.tree.ranges().chain(pixels.iter()).chain(attachments).collect())
}

fn chunks<'a>(tiff: &'a Tiff<'_>) -> impl Iterator<Item = Range<u64>> + 'a {
    let images = tiff.images.iter();
    images.flat_map(|image| image.distinct_chunks().map(|index| image.chunks[index].range()))
}
