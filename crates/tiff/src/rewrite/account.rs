//! Accounting for every byte of the source.
//!
//! The header, directories, values and chunks claim their bytes. What is left over are gaps.
//! One that holds only litter is dropped. Any other is pinned: it keeps its offset in the result,
//! because something that we do not understand may point to it.

use std::ops::Range;

use super::anchors::Anchors;
use super::cog::Cog;
use super::litter::{Litter, Sieve};
use super::ranges::Ranges;
use crate::structure::{Tree, tag};
use crate::{Error, Image, Tiff};

#[derive(Debug)]
pub(super) struct Account {
    pub(super) cog: Cog,
    pub(super) pins: Ranges,
    /// The pinned gaps that hold more than zeros.
    pub(super) unexplained: Ranges,
    dropped: Litter,
    has_maker_note: bool,
}

impl Account {
    pub(super) fn of(tiff: &Tiff<'_>) -> Result<Self, Error> {
        let tree = &tiff.tree;
        let cog = Cog::of(tree)?;
        let body = tree.format.header_len() + cog.text.len() as u64..tree.bytes.size;
        let pixels: Ranges =
            tiff.images.iter().flat_map(|image| chunk_claims(image, &cog)).collect();
        let gaps = claims(tree, pixels.iter())?.complement(body.clone());

        let Anchors { ranges: anchors, are_incomplete } = Anchors::find(tiff, &gaps, &pixels)?;
        let anchors: Ranges = anchors.into_iter().collect();
        let (mut pins, mut unexplained, mut loose) = (Vec::new(), Vec::new(), Vec::new());
        for gap in gaps.iter() {
            if tree.bytes.is_zero(gap.clone())? {
                // Small runs of zeros may be somebody's values.
                pins.extend(
                    (are_incomplete && (2..=4096).contains(&(gap.end - gap.start))).then_some(gap),
                );
            } else if are_incomplete || anchors.first_overlap(&gap).is_some() {
                unexplained.push(gap);
            } else {
                loose.push(gap);
            }
        }
        let (sieve, mut dropped) = (Sieve::new(tree, &loose, &gaps)?, Litter::default());
        for gap in loose {
            match sieve.litter_in(&gap)? {
                Some(litter) => dropped += litter,
                None => unexplained.push(gap),
            }
        }

        // A value may be longer than its count admits, and run on into the gap.
        let unexplained: Ranges = unexplained.into_iter().collect();
        let private = tree.entries().filter(|(_, entry)| entry.tag >= tag::FIRST_PRIVATE);
        let values = private.filter_map(|(_, entry)| entry.outside(tree.format));
        pins.extend(values.filter(|value| unexplained.around(value.end).is_some()));

        let pins = pins.into_iter().chain(anchors.iter()).chain(unexplained.iter());
        let pins = pins.map(|pin| pin.start.max(body.start)..pin.end.min(body.end)).collect();
        let has_maker_note = tree.entries().any(|(_, entry)| entry.tag == tag::MAKER_NOTE);
        Ok(Self { cog, pins, unexplained, dropped, has_maker_note })
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let (Litter { dead, padding }, unexplained) = (self.dropped, self.unexplained.len());
        let notes = [
            (dead > 0)
                .then(|| format!("dropped {dead} bytes of dead directories and unused values")),
            (padding > 0).then(|| format!("dropped {padding} bytes of padding that were not zero")),
            (unexplained > 0).then(|| {
                format!("kept {unexplained} bytes that no tag describes at their old offsets")
            }),
            (self.has_maker_note && self.pins.len() > 0)
                .then(|| "kept the maker note at its old offset".to_owned()),
        ];
        notes.into_iter().flatten()
    }
}

/// The bytes of `pixels`, and of all else that the tags describe.
pub(super) fn claims(
    tree: &Tree<'_>,
    pixels: impl Iterator<Item = Range<u64>>,
) -> Result<Ranges, Error> {
    let mut attachments = Vec::new();
    for directory in &tree.directories {
        for tags in tag::ATTACHMENTS {
            attachments.extend(tree.attachments(directory, tags)?.into_iter().flatten());
        }
    }
    Ok(tree.ranges().chain(pixels).chain(attachments).collect())
}

fn chunk_claims<'a>(image: &'a Image, cog: &'a Cog) -> impl Iterator<Item = Range<u64>> + 'a {
    image.distinct_chunks().map(move |index| {
        let mut chunk = image.chunks[index];
        // Without compression, a count that is too high may hide anything.
        if let Some(decoding) = image.decoding().filter(|_| image.is_uncompressed()) {
            chunk.len = chunk.len.min(decoding.geometry.padded_chunk_len(index));
        }
        chunk.offset.saturating_sub(cog.leader)..chunk.range().end.saturating_add(cog.trailer)
    })
}
