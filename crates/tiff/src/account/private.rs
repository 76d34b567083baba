//! Where a search starts: the entries that we do not understand, and what is pinned in any case.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::Blocks;
use crate::image::Coding;
use crate::structure::{Entry, Tree, tag};
use crate::{Error, Tiff};

/// By tag, the entries that may hold offsets which a rewrite cannot update, with their directories.
pub(super) type Entries<'a> = BTreeMap<u16, Vec<(usize, &'a Entry)>>;

pub(super) fn entries<'a>(tree: &'a Tree<'_>) -> Result<Entries<'a>, Error> {
    let (mut private, mut seen) = (Entries::new(), HashSet::new());
    for (index, directory) in tree.directories.iter().enumerate() {
        for entry in directory.entries.iter().filter(|entry| !directory.is_standard(entry)) {
            let is_understood = (directory.has_pixels() && tag::is_storage(entry.tag))
                || directory.is_pointer(entry)
                || tree.attachments(directory, entry)?.is_some();
            let value = entry.outside(tree.format);
            if !is_understood && value.is_none_or(|value| seen.insert((value, entry.kind))) {
                private.entry(entry.tag).or_default().push((index, entry));
            }
        }
    }
    Ok(private)
}

/// Images whose extent is not known, and values that count on their place in ways that no number
/// shows.
pub(super) fn always_pinned(tiff: &Tiff<'_>, blocks: &Blocks) -> Result<Vec<Range<u64>>, Error> {
    const METAMORPH_TAGS: Range<u16> = 33628..33632;
    let (tree, mut pinned) = (&tiff.tree, Vec::new());
    for (index, image) in tiff.images.iter().enumerate() {
        if matches!(image.coding, Coding::Pinned(_)) && !blocks.contains_key(&index) {
            pinned.extend(image.chunks.iter().map(|chunk| chunk.range()));
            let directory = &tree.directories[image.directory];
            for entry in &directory.entries {
                pinned.extend(tree.attachments(directory, entry)?.into_iter().flatten());
            }
        }
    }
    let counts_on_place = |tag| tag == tag::MAKER_NOTE || METAMORPH_TAGS.contains(&tag);
    let entries = tree.entries().filter(|(_, entry)| counts_on_place(entry.tag));
    pinned.extend(entries.filter_map(|(_, entry)| entry.outside(tree.format)));
    pinned.retain(|range| !range.is_empty());
    Ok(pinned)
}
