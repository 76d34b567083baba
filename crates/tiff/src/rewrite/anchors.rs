//! Bytes that are reached by offsets which a rewrite cannot update.

use std::ops::Range;

use super::ranges::Ranges;
use crate::image::Coding;
use crate::structure::{Directory, Entry, Tree, kind, tag};
use crate::{Error, Tiff};

#[derive(Default)]
pub(super) struct Anchors {
    pub(super) ranges: Vec<Range<u64>>,
    /// Whether there may be more such offsets than were found.
    pub(super) are_incomplete: bool,
}

impl Anchors {
    pub(super) fn find(tiff: &Tiff<'_>, gaps: &Ranges, pixels: &Ranges) -> Result<Self, Error> {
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

const METAMORPH_TAGS: Range<u16> = 33628..33632;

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
