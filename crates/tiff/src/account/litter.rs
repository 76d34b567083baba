//! What may be dropped from a file: padding, dead directories and spare copies of values.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::{AddAssign, Range};

use crate::Error;
use crate::ranges::Ranges;
use crate::structure::{Directory, Entry, Format, Tree, tag};

/// Numbers of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Litter {
    pub(super) dead: u64,
    /// Padding other than zeros.
    pub(super) padding: u64,
}

/// How far into a gap dead directories are looked for. What lies beyond is taken for data.
const MOST_SEARCHED: u64 = 16 << 20;

/// Tells litter from data.
pub(super) struct Sieve<'a> {
    tree: &'a Tree<'a>,
    dead: Ranges,
    /// The live directories, in their order in the file.
    directories: Vec<&'a Directory>,
    /// What was found that once described this file's pages.
    pub(super) outdated: Vec<Range<u64>>,
    /// The offsets of the directories that were found.
    pub(super) unlinked: BTreeSet<u64>,
}

impl<'a> Sieve<'a> {
    /// A sieve for the gaps `searched`.
    pub(super) fn new(
        tree: &'a Tree<'a>,
        searched: impl Iterator<Item = Range<u64>>,
        all_gaps: &Ranges,
    ) -> Result<Self, Error> {
        let mut directories: Vec<_> = tree.directories.iter().collect();
        directories.sort_unstable_by_key(|directory| directory.range.start);
        let (dead, outdated, unlinked) = Default::default();
        let (mut sieve, mut dead_parts) =
            (Self { tree, dead, directories, outdated, unlinked }, Vec::new());
        for gap in searched {
            sieve.find_structure(gap, all_gaps, &mut dead_parts)?;
        }
        Ok(Self { dead: dead_parts.into_iter().collect(), ..sieve })
    }

    /// The litter in `gap`, if it holds nothing else.
    ///
    /// It is all or nothing, because a directory amid other data belongs to that data, as the EXIF
    /// of an embedded JPEG does.
    pub(super) fn litter_in(&mut self, gap: &Range<u64>) -> Result<Option<Litter>, Error> {
        let mut litter = Litter { dead: gap.end - gap.start, padding: 0 };
        for rest in self.dead.complement(gap.clone()).iter() {
            let length = rest.end - rest.start;
            if self.tree.bytes.is_zero(rest.clone())? {
                litter.dead -= length;
            } else if self.is_spare_copies(&rest)? {
                self.outdated.push(rest);
            } else if is_padding(self.tree, &rest)? {
                litter.dead -= length;
                litter.padding += length;
            } else {
                return Ok(None);
            }
        }
        Ok(Some(litter))
    }

    /// Adds to `dead` the headers and directories in `gap` that nothing uses, and their values.
    fn find_structure(
        &mut self,
        gap: Range<u64>,
        all_gaps: &Ranges,
        dead: &mut Vec<Range<u64>>,
    ) -> Result<(), Error> {
        let (tree, format) = (self.tree, self.tree.format);
        let bytes = tree.bytes.read(gap.start, (gap.end - gap.start).min(MOST_SEARCHED))?;
        // Some writers leave a spare copy of a pointer.
        if bytes.len() == format.offset_len()
            && let Some(target) = tree.index_at(format.number(&bytes))
        {
            dead.push(gap.clone());
            self.outdated.extend(tree.directories[target].has_pixels().then(|| gap.clone()));
        }
        let mut at = 0;
        while at < bytes.len() {
            let offset = gap.start + at as u64;
            // Pillow appends each page as a file of its own, header and all.
            if Format::of_header(&bytes[at..]) == Some(format) {
                dead.push(offset..offset + format.header_len());
                self.outdated.push(offset..offset + format.header_len());
            }
            let Some(directory) = Directory::parse_if_evident(format, offset, &bytes[at..]) else {
                at += 1;
                continue;
            };
            at = (directory.range.end - gap.start) as usize;
            self.unlinked.insert(offset);
            let values = directory.entries.iter().filter_map(|entry| entry.outside(format));
            let is_whole = values.clone().all(|value| value.end <= tree.bytes.size);
            let parts =
                values.filter(|it| it.end <= tree.bytes.size).chain([directory.range.clone()]);
            let is_image = directory.has_size() || directory.has_pixels();
            if is_image {
                self.outdated.extend(parts.clone());
            }
            let is_gap = |offset| all_gaps.around(offset).is_some();
            if is_whole && (!is_image || is_outdated(tree, &directory, is_gap)?) {
                dead.extend(parts);
            }
        }
        Ok(())
    }

    /// Whether `range` holds only zeros and copies of values that are still in use.
    ///
    /// An editor that moves a value of the first page leaves the old copy. tifffile writes the
    /// values after each directory of a stack, but has all of them point to one copy.
    fn is_spare_copies(&self, range: &Range<u64>) -> Result<bool, Error> {
        const LONGEST: u64 = 4 << 20;
        const MOST_ENTRIES: usize = 100;
        const MOST_ZEROS_AROUND: u64 = 16;
        let (tree, length) = (self.tree, range.end - range.start);
        if length > LONGEST {
            return Ok(false);
        }
        let after = self.directories.partition_point(|other| other.range.start < range.start);
        let owners =
            self.directories[..after].last().copied().into_iter().chain(tree.directories.first());
        let mut values = Vec::new();
        for entry in owners.flat_map(|directory| directory.entries.iter().take(MOST_ENTRIES)) {
            let fits = |value: Range<u64>| value.end - value.start <= length + MOST_ZEROS_AROUND;
            if entry.outside(tree.format).is_some_and(fits) {
                values.push(trim_zeros(&tree.value_prefix(entry, u64::MAX)?).to_vec());
            }
        }
        values.sort_unstable_by_key(|value| Reverse(value.len()));

        let bytes = tree.bytes.read(range.start, length)?;
        let mut rest = trim_zeros(&bytes);
        while let Some(index) = values.iter().position(|value| rest.starts_with(value)) {
            rest = trim_zeros(&rest[values.remove(index).len()..]);
        }
        Ok(rest.is_empty())
    }
}

impl AddAssign for Litter {
    fn add_assign(&mut self, other: Self) {
        self.dead += other.dead;
        self.padding += other.padding;
    }
}

/// Whether a directory outside the tree is an old copy of a page's. A page that was unlinked is
/// more than that: it has pixels of its own.
pub(super) fn is_outdated(
    tree: &Tree<'_>,
    directory: &Directory,
    is_gap: impl Fn(u64) -> bool,
) -> Result<bool, Error> {
    let is_there = |it: &&Entry| it.outside(tree.format).is_none_or(|it| it.end <= tree.bytes.size);
    Ok(match directory.get_any(&tag::CHUNK_OFFSETS).filter(is_there) {
        Some(offsets) => !tree.numbers(offsets, 16)?.into_iter().any(is_gap),
        None => directory.has_size(),
    })
}

fn trim_zeros(bytes: &[u8]) -> &[u8] {
    let end = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    &bytes[bytes.iter().position(|&byte| byte != 0).unwrap_or(0)..end]
}

/// Writers align with whatever is in their buffer, and tapes and transfers fill up the last block.
fn is_padding(tree: &Tree<'_>, range: &Range<u64>) -> Result<bool, Error> {
    const LONGEST_FILL: u64 = 4096;
    const FILLS: [u8; 3] = [0xff, b' ', 0x1a];
    let length = range.end - range.start;
    let is_inside = range.start > tree.format.header_len() && range.end < tree.bytes.size;
    let aligns = |boundary| length < boundary && range.end.is_multiple_of(boundary);
    if length < 4 || (is_inside && (aligns(8) || aligns(16))) {
        return Ok(true);
    }
    if length >= LONGEST_FILL {
        return Ok(false);
    }
    let bytes = tree.bytes.read(range.start, length)?;
    Ok(FILLS.iter().any(|fill| bytes.iter().all(|byte| byte == fill)))
}
