//! Accounting for every byte of the source.
//!
//! The header, directories, values and chunks claim their bytes. What is left over are gaps.
//! Padding and dead directories are dropped. Any other gap is pinned: it keeps its offset in the
//! result, because something that we do not understand may point to it.

use std::io::BufRead;
use std::ops::Range;

use super::cog::Cog;
use super::ranges::Ranges;
use crate::image::{Coding, Image};
use crate::structure::{Directory, Entry, Tree, kind, tag};
use crate::{Error, Tiff};

#[derive(Debug)]
pub(super) struct Account {
    pub(super) cog: Cog,
    pub(super) pins: Ranges,
    /// The pinned gaps that hold more than zeros.
    pub(super) unexplained: Ranges,
    dead_len: u64,
    has_maker_note: bool,
}

impl Account {
    pub(super) fn of(tiff: &Tiff<'_>) -> Result<Self, Error> {
        let tree = &tiff.tree;
        let cog = Cog::of(tree)?;
        let body = tree.format.header_len() + cog.text.len() as u64..tree.bytes.size;
        let pixels: Ranges =
            tiff.images.iter().flat_map(|image| chunk_claims(image, &cog)).collect();
        let mut claims: Vec<Range<u64>> = tree.ranges().chain(pixels.iter()).collect();
        for directory in &tree.directories {
            for tags in tag::ATTACHMENTS {
                claims.extend(tree.attachments(directory, tags)?.into_iter().flatten());
            }
        }
        let gaps = claims.into_iter().collect::<Ranges>().complement(body.clone());

        let Anchors { ranges: anchors, are_incomplete } = Anchors::find(tiff, &gaps, &pixels)?;
        let anchors: Ranges = anchors.into_iter().collect();
        let (mut pins, mut unexplained, mut dead_len) = (Vec::new(), Vec::new(), 0);
        for gap in gaps.iter() {
            let is_anchored = anchors.first_overlap(&gap).is_some();
            if is_zero(tree, gap.clone())? {
                // Small runs of zeros may be somebody's values.
                pins.extend(
                    (are_incomplete && (2..=4096).contains(&(gap.end - gap.start))).then_some(gap),
                );
            } else if are_incomplete || is_anchored {
                unexplained.push(gap);
            } else {
                let dead = dead_structure(tree, &gap, &gaps)?;
                dead_len += dead.len();
                for rest in dead.complement(gap).iter() {
                    if rest.end - rest.start > MAX_PADDING && !is_zero(tree, rest.clone())? {
                        unexplained.push(rest);
                    }
                }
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
        Ok(Self { cog, pins, unexplained, dead_len, has_maker_note })
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let (dead, unexplained) = (self.dead_len, self.unexplained.len());
        let notes = [
            (dead > 0).then(|| {
                format!("dropped {dead} bytes of dead directories that an editor left behind")
            }),
            (unexplained > 0).then(|| {
                format!("kept {unexplained} bytes that no tag describes at their old offsets")
            }),
            (self.has_maker_note && self.pins.len() > 0)
                .then(|| "kept the maker note at its old offset".to_owned()),
        ];
        notes.into_iter().flatten()
    }
}

/// Alignment leaves up to this many bytes of any value.
const MAX_PADDING: u64 = 3;
const METAMORPH_TAGS: Range<u16> = 33628..33632;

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

/// Bytes that are reached by offsets which a rewrite cannot update.
#[derive(Default)]
struct Anchors {
    ranges: Vec<Range<u64>>,
    /// Whether there may be more such offsets than were found.
    are_incomplete: bool,
}

impl Anchors {
    fn find(tiff: &Tiff<'_>, gaps: &Ranges, pixels: &Ranges) -> Result<Self, Error> {
        let (tree, mut anchors) = (&tiff.tree, Self::default());
        for image in tiff.images.iter().filter(|image| matches!(image.coding, Coding::Fixed(_))) {
            anchors.are_incomplete = true;
            anchors.ranges.extend(image.chunks.iter().map(|chunk| chunk.range()));
            for tags in tag::ATTACHMENTS {
                anchors.ranges.extend(
                    tree.attachments(&tree.directories[image.directory], tags)?
                        .into_iter()
                        .flatten(),
                );
            }
        }
        for (directory, entry) in tree.entries() {
            let is_loose_attachment = match tag::ATTACHMENTS.iter().find(|tags| tags.0 == entry.tag)
            {
                Some(&tags) => tree.attachments(directory, tags)?.is_none(),
                None => false,
            };
            if entry.tag == tag::MAKER_NOTE || METAMORPH_TAGS.contains(&entry.tag) {
                let Some(value) = entry.outside(tree.format) else { continue };
                anchors.are_incomplete = true;
                // A maker note is a directory, after a signature of one of these lengths.
                for signature_len in [0, 6, 8, 10, 12, 14, 18] {
                    anchors.add_values_of(tree, value.start + signature_len, pixels)?;
                }
                anchors.ranges.push(value);
            } else if is_loose_attachment || tag::JPEG_TABLE_OFFSETS.contains(&entry.tag) {
                anchors.are_incomplete = true;
            } else if may_hold_offsets(tree, directory, entry) {
                let offsets = match entry.outside(tree.format) {
                    Some(_) => tree.numbers(entry, 1024)?,
                    None => vec![entry.field_as_offset(tree.format)],
                };
                for offset in offsets {
                    if let Some(gap) = gaps.around(offset) {
                        anchors.ranges.push(offset..gap.end.min(offset + 4096));
                        anchors.add_values_of(tree, offset, pixels)?;
                    }
                }
            }
        }
        Ok(anchors)
    }

    fn add_values_of(
        &mut self,
        tree: &Tree<'_>,
        offset: u64,
        pixels: &Ranges,
    ) -> Result<(), Error> {
        let Some(directory) = tree.directory_at(offset)?.filter(is_well_formed) else {
            return Ok(());
        };
        let values = directory.entries.iter().filter_map(|entry| entry.outside(tree.format));
        // An offset that lands in the pixels counts from somewhere else.
        let values = values
            .filter(|value| value.end <= tree.bytes.size && pixels.first_overlap(value).is_none());
        self.ranges.extend(values);
        Ok(())
    }
}

/// Private tags of an image may hold offsets as plain numbers, and an unknown type may be anything.
fn may_hold_offsets(tree: &Tree<'_>, directory: &Directory, entry: &Entry) -> bool {
    let is_private = entry.tag >= tag::FIRST_PRIVATE || tag::POINTERS.contains(&entry.tag);
    let is_wide = [kind::LONG, kind::LONG8].contains(&entry.kind);
    let is_one_field =
        entry.len() == Some(tree.format.offset_len() as u64) && tag::POINTERS.contains(&entry.tag);
    let is_image = directory.get(tag::WIDTH).is_some();
    entry.len().is_none()
        || (is_image && is_private && (is_wide || is_one_field) && !entry.points_to_directories())
}

fn is_well_formed(directory: &Directory) -> bool {
    !directory.entries.is_empty() && directory.entries.iter().all(|entry| entry.len().is_some())
}

/// The directories in `gap` that nothing points to any more, and their values.
fn dead_structure(tree: &Tree<'_>, gap: &Range<u64>, gaps: &Ranges) -> Result<Ranges, Error> {
    const MOST_SEARCHED: u64 = 4 << 20;
    let format = tree.format;
    let bytes = tree.bytes.read(gap.start, (gap.end - gap.start).min(MOST_SEARCHED))?;
    // Some writers leave a spare copy of a pointer.
    if bytes.len() == format.offset_len() && tree.index_at(format.number(&bytes)).is_some() {
        return Ok(Ranges::from_iter([gap.clone()]));
    }

    let (mut dead, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let offset = gap.start + at as u64;
        let Some(directory) = Directory::parse_if_orderly(format, offset, &bytes[at..]) else {
            at += 1;
            continue;
        };
        at = (directory.range.end - gap.start) as usize;
        let values: Vec<Range<u64>> =
            directory.entries.iter().filter_map(|entry| entry.outside(format)).collect();
        if values.iter().all(|value| value.end <= tree.bytes.size)
            && !has_pixels_of_its_own(tree, &directory, gaps)?
        {
            dead.push(directory.range);
            dead.extend(
                values.into_iter().map(|value| value.start.max(gap.start)..value.end.min(gap.end)),
            );
        }
    }
    Ok(dead.into_iter().collect())
}

/// A page that was unlinked is more than a stale copy.
fn has_pixels_of_its_own(
    tree: &Tree<'_>,
    directory: &Directory,
    gaps: &Ranges,
) -> Result<bool, Error> {
    let Some(offsets) = directory.get_any(&tag::CHUNK_OFFSETS) else { return Ok(false) };
    Ok(tree.numbers(offsets, 16)?.into_iter().any(|offset| gaps.around(offset).is_some()))
}

fn is_zero(tree: &Tree<'_>, range: Range<u64>) -> Result<bool, Error> {
    let mut reader = tree.bytes.reader(range);
    loop {
        let block = reader.fill_buf()?;
        let length = block.len();
        if length == 0 || block.iter().fold(0, |all, byte| all | byte) != 0 {
            return Ok(length == 0);
        }
        reader.consume(length);
    }
}
