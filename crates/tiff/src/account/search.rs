//! Following the numbers that we do not understand, to everything that they may point to.

use std::collections::BTreeSet;
use std::ops::Range;

use super::evidence::{self, LOWEST_POINTER, Pointer};
use super::litter::is_outdated;
use super::map::{Content, Map};
use super::numbers::{self, Number};
use super::targets::{Start, Targets};
use super::{Blocks, private};
use crate::ranges::Ranges;
use crate::structure::{Entry, tag};
use crate::{Error, Hazard, Tiff};

/// Where the numbers of a file lead.
#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    /// What the tags may point to, directly or not.
    pub(super) from_tags: Ranges,
    /// That, the data that no tag describes, and what it may point to.
    pub(super) from_anywhere: Ranges,
    /// Why pinning is not enough, if it is not.
    pub(super) hazard: Option<Hazard>,
    /// The same, for as long as the unused data is not dropped.
    pub(super) hazard_of_unused: Option<Hazard>,
    pub(super) pointers: Vec<Pointer>,
    /// The integers that lead into pixels or directories.
    pub(super) strays: BTreeSet<u64>,
}

/// The most bytes of one file that are searched.
const BUDGET: u64 = 256 << 20;

impl Reach {
    pub(super) fn of(tiff: &Tiff<'_>, map: &Map, blocks: &Blocks) -> Result<Self, Error> {
        let tree = &tiff.tree;
        let (entries, always) = (private::entries(tree)?, private::always_pinned(tiff, blocks)?);
        let is_plain = entries.is_empty() && always.is_empty() && tree.dangling.is_empty();
        if is_plain && map.data().next().is_none() {
            return Ok(Self::default());
        }
        let targets = Targets::of(tiff, map)?;
        let mut search = Search {
            tiff,
            map,
            is_region_pinned: vec![false; targets.regions.len()],
            is_directory_pinned: vec![false; tree.directories.len()],
            targets: &targets,
            pins: Vec::new(),
            unread: Vec::new(),
            starts: BTreeSet::new(),
            // Only values that overlap many times add up to more.
            budget: BUDGET.min(tree.bytes.size.saturating_mul(4)),
            reach: Self::default(),
        };
        for range in always {
            // Their true extent may be longer.
            let end = map.gap_around(range.end).map_or(range.end, |gap| gap.range.end);
            search.pin_regions(&(range.start..end));
            search.pins.push(range);
        }
        for offset in tree.dangling.iter().map(|pointer| pointer.offset) {
            if targets.is_start_of_value(offset) || map.gap_around(offset).is_some() {
                search.pin_regions(&(offset..offset + 1));
            }
        }
        entries.iter().try_for_each(|(&tag, entries)| search.read_tag(tag, entries))?;
        search.reach.from_tags = search.finish(|_| true)?;

        // Data that no tag leads to may be found by its place. Only a header is sure to be in use.
        map.data().for_each(|gap| _ = search.pin_regions(&gap));
        let from_anywhere = search.finish(|gap| {
            gap.start == map.body.start && map.outdated.around(gap.start).is_none()
        })?;
        Ok(Self { from_anywhere, ..search.reach })
    }
}

struct Search<'a> {
    tiff: &'a Tiff<'a>,
    map: &'a Map,
    targets: &'a Targets,
    pins: Vec<Range<u64>>,
    is_region_pinned: Vec<bool>,
    is_directory_pinned: Vec<bool>,
    /// Gaps that are pinned, and whose numbers are yet to be followed.
    unread: Vec<Range<u64>>,
    /// The offsets of the directories, chunks and tables that are to be pinned.
    starts: BTreeSet<u64>,
    budget: u64,
    reach: Reach,
}

impl Search<'_> {
    fn read_tag(&mut self, tag: u16, entries: &[(usize, &Entry)]) -> Result<(), Error> {
        let tree = &self.tiff.tree;
        let place = || format!("{}, {}", tree.directories[entries[0].0].place, tag::name(tag));
        if !self.spend(entries.iter().filter_map(|(_, entry)| entry.len()).sum()) {
            self.reach.hazard.get_or_insert(Hazard::TooMuchPrivateData { place: place() });
            return Ok(());
        }
        let (mut pixels, mut pointers) = (BTreeSet::new(), Vec::new());
        for &(directory, entry) in entries {
            let (mut target, own) = (None, entry.outside(tree.format));
            numbers::in_entry(tree, entry, |number| {
                pixels.extend(self.follow(number));
                target = target
                    .take()
                    .or_else(|| evidence::target(self.map, self.targets, number, own.as_ref()));
            })?;
            pointers.extend(target.map(|target| Pointer { directory, tag, target }));
            self.tiff.advance(0)?;
        }
        // A tag that points does so on most pages. A frame counter hits something on a few.
        if 2 * pointers.len() > entries.len() {
            self.reach.pointers.extend(pointers);
        }
        if evidence::is_index(self.tiff, self.targets, &pixels, true) {
            self.reach.hazard.get_or_insert(Hazard::PrivateIndex { place: place() });
        } else if 2 * pixels.range(LOWEST_POINTER..).count() > entries.len() {
            self.starts.extend(pixels.range(LOWEST_POINTER..));
        }
        Ok(())
    }

    /// Reads the pinned gaps until no more are hit, and returns all that is pinned.
    fn finish(&mut self, is_in_use: impl Fn(&Range<u64>) -> bool) -> Result<Ranges, Error> {
        while let Some(gap) = self.unread.pop() {
            self.read_gap(&gap, is_in_use(&gap))?;
        }
        for offset in std::mem::take(&mut self.starts) {
            self.pins.extend(self.targets.extents(
                self.tiff,
                offset,
                &mut self.is_directory_pinned,
            )?);
        }
        Ok(self.pins.iter().cloned().collect())
    }

    fn read_gap(&mut self, gap: &Range<u64>, is_in_use: bool) -> Result<(), Error> {
        let (tree, place) = (&self.tiff.tree, || format!("the data at offset {}", gap.start));
        if !self.spend(gap.end - gap.start) {
            let hazard =
                if is_in_use { &mut self.reach.hazard } else { &mut self.reach.hazard_of_unused };
            hazard.get_or_insert(Hazard::TooMuchPrivateData { place: place() });
            return Ok(());
        }
        let mut pixels = BTreeSet::new();
        for part in self.map.outdated.complement(gap.clone()).iter() {
            let bytes = || tree.bytes.reader(part.clone());
            numbers::in_bytes(tree, bytes, 1, |number| pixels.extend(self.follow(number)))?;
        }
        if evidence::is_index(self.tiff, self.targets, &pixels, is_in_use) {
            self.reach.hazard.get_or_insert(Hazard::PrivateIndex { place: place() });
        } else if is_in_use {
            self.starts.extend(pixels.range(LOWEST_POINTER..));
        }
        if is_in_use {
            self.map.unlinked.range(gap.clone()).try_for_each(|&it| self.read_directory(it))?;
        }
        self.tiff.advance(0)
    }

    /// Entries tell more than words do: the lengths of values, and offsets in 16 bits.
    fn read_directory(&mut self, offset: u64) -> Result<(), Error> {
        let (tree, is_gap) = (&self.tiff.tree, |offset| self.map.gap_around(offset).is_some());
        let Some(directory) = tree.directory_at(offset)? else { return Ok(()) };
        if is_outdated(tree, &directory, is_gap)? {
            return Ok(());
        }
        self.follow(Number { value: directory.next, is_integer: false });
        for entry in &directory.entries {
            if let Some(value) = entry.outside(tree.format) {
                // An offset that lands in the pixels counts from somewhere else.
                if value.end > tree.bytes.size || self.map.pixels.first_overlap(&value).is_some() {
                    continue;
                } else if !self.spend(value.end - value.start) {
                    let place = format!("the directory at offset {offset}");
                    self.reach.hazard.get_or_insert(Hazard::TooMuchPrivateData { place });
                    break;
                }
                self.pin_regions(&value);
            }
            let is_image_tag = directory.has_size() && directory.is_standard(entry);
            if !is_image_tag {
                numbers::in_entry(tree, entry, |number| _ = self.follow(number))?;
            }
        }
        Ok(())
    }

    /// Pins what a number leads to. If that is the start of a page or a chunk, returns it instead.
    fn follow(&mut self, Number { value, is_integer }: Number) -> Option<u64> {
        if !self.pin_regions(&(value..value.saturating_add(1))) && is_integer {
            self.reach.strays.insert(value);
        }
        match self.targets.starting_at(value)? {
            Start::Image { .. } | Start::Chunk { .. } => return Some(value),
            Start::Remade { .. } | Start::Metadata { .. } => self.starts.insert(value),
        };
        None
    }

    /// Returns whether there are any in `range`.
    fn pin_regions(&mut self, range: &Range<u64>) -> bool {
        let indexes = self.targets.regions_in(range);
        for index in indexes.clone() {
            if !std::mem::replace(&mut self.is_region_pinned[index], true) {
                let region = self.targets.regions[index].clone();
                let gaps = self.map.gaps_in(&region).filter(|gap| gap.content != Content::Zeros);
                self.unread.extend(gaps.map(|gap| gap.range.clone()));
                self.pins.push(region);
            }
        }
        !indexes.is_empty()
    }

    fn spend(&mut self, bytes: u64) -> bool {
        self.budget.checked_sub(bytes).map(|left| self.budget = left).is_some()
    }
}
