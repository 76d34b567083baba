//! When numbers are all but certain to be offsets. Pinning needs no such proof, but a skip, a note
//! and a comparison do.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::map::{Content, Map};
use super::numbers::Number;
use super::targets::{Start, Targets};
use crate::Tiff;

/// A smaller number is far more often a depth or a count than an offset.
pub(super) const LOWEST_POINTER: u64 = 256;

/// The bytes of a value are full of smaller ones.
const LOWEST_WORD: u64 = 4096;

/// An entry that is all but certain to point to these bytes.
#[derive(Clone, Debug)]
pub(crate) struct Pointer {
    pub(crate) directory: usize,
    pub(crate) tag: u16,
    pub(crate) target: Range<u64>,
}

/// What a number leads to, if it is an integer and the very start of something, or a word that
/// leads into the value that it is part of.
pub(super) fn target(
    map: &Map,
    targets: &Targets,
    Number { value, is_integer }: Number,
    own_value: Option<&Range<u64>>,
) -> Option<Range<u64>> {
    let is_evident = if is_integer {
        let gap = map.gap_around(value).filter(|gap| gap.content != Content::Zeros);
        let is_start =
            targets.is_start_of_value(value) || gap.is_some_and(|it| it.range.start == value);
        (is_start && value >= LOWEST_POINTER) || map.unlinked.contains(&value)
    } else {
        own_value.is_some_and(|own| own.contains(&value)) && value >= LOWEST_WORD
    };
    let is_evident = is_evident && map.outdated.around(value).is_none();
    let region = is_evident.then(|| targets.regions_in(&(value..value + 1)).next())??;
    Some(value..targets.regions[region].end)
}

/// Whether these starts of pages and chunks are a list of most of them. Pinning those beside their
/// new form would be no use.
///
/// Data that is not known to be in use may be an old table of chunks, or the tail of an old
/// directory. There only pages count, and no small numbers.
pub(super) fn is_index(
    tiff: &Tiff<'_>,
    targets: &Targets,
    starts: &BTreeSet<u64>,
    is_in_use: bool,
) -> bool {
    if starts.len() < 2 || starts.last() < Some(&LOWEST_POINTER) {
        return false;
    }
    let (mut images, mut chunks) = (HashSet::new(), 0);
    let counted = starts.range(if is_in_use { 0 } else { LOWEST_POINTER }..);
    for start in counted.filter_map(|&offset| targets.starting_at(offset)) {
        match start {
            Start::Image { image } => images.extend([image]),
            Start::Chunk { image, chunk } => {
                images.extend((chunk == 0).then_some(image as usize));
                chunks += 1;
            }
            _ => {}
        }
    }
    let pages = images.iter().filter(|&&image| tiff.is_page(&tiff.images[image])).count();
    let are_most = |listed: usize, of: usize| listed > 1 && 2 * listed >= of;
    are_most(pages, tiff.page_count())
        || are_most(images.len(), tiff.images.len())
        || (is_in_use && 2 * chunks > targets.chunk_count)
}
