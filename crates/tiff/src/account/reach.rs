//! Following the numbers that we do not understand, to everything that they may point to.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::Blocks;
use super::holds::Holds;
use super::litter::{MOST_SEARCHED, is_outdated};
use super::map::{Content, Map};
use super::numbers::{BLOCK, Scanner, Weight};
use super::tally::{LOWEST_TELLING, Tally};
use super::targets::{Start, Targets};
use crate::image::Coding;
use crate::ranges::Ranges;
use crate::structure::{Directory, Entry, Tree, tag};
use crate::{Error, Tiff};

/// Where the numbers of a file lead.
#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    /// What the tags may point to, directly or not.
    pub(super) from_tags: Ranges,
    /// That, the data that no tag describes, and what it may point to.
    pub(super) from_anywhere: Ranges,
    /// Where there is a list of most pages or chunks.
    pub(super) index: Option<String>,
    pub(super) pointers: Vec<Pointer>,
    /// The integers that lead into pixels or directories, in order.
    pub(super) strays: Vec<u64>,
}

/// An entry that is all but certain to point to these bytes.
#[derive(Clone, Debug)]
pub(crate) struct Pointer {
    pub(crate) directory: usize,
    pub(crate) tag: u16,
    pub(crate) target: Range<u64>,
}

impl Reach {
    pub(super) fn of(tiff: &Tiff<'_>, map: &Map, blocks: &Blocks) -> Result<Self, Error> {
        let (entries, anchors) = (unknown_entries(&tiff.tree)?, anchors(tiff, blocks)?);
        let is_plain = entries.is_empty() && anchors.is_empty() && tiff.tree.dangling.is_empty();
        if is_plain && map.data().next().is_none() {
            return Ok(Self::default());
        }
        let targets = Targets::of(tiff, map)?;
        let mut search = Search::new(tiff, map, &targets, &entries);
        anchors.iter().for_each(|range| search.holds.open_ended(range));
        for pointer in &tiff.tree.dangling {
            let is_start =
                targets.starting_at(pointer.offset).any(|it| matches!(it, Start::Parcel));
            if is_start || map.gap_around(pointer.offset).is_some() {
                search.land(pointer.offset, Weight::Integer);
            }
        }
        search.follow_entries(&entries)?;
        search.follow_held()?;
        search.reach.from_tags = search.holds.ranges();
        search.follow_loose_data()?;
        search.follow_held()?;
        search.reach.strays.sort_unstable();
        Ok(Self { from_anywhere: search.holds.ranges(), ..search.reach })
    }
}

/// The entries that may hold offsets which a rewrite cannot update, with their directories.
fn unknown_entries<'a>(tree: &'a Tree<'_>) -> Result<Vec<(usize, &'a Entry)>, Error> {
    let (mut unknown, mut seen, mut length) = (Vec::new(), HashSet::new(), 0);
    for (index, directory) in tree.directories.iter().enumerate() {
        for entry in directory.entries.iter().filter(|entry| !directory.is_standard(entry)) {
            let is_chunks = directory.has_pixels() && tag::is_storage(entry.tag);
            if is_chunks
                || directory.is_pointer(entry)
                || tree.attachments(directory, entry)?.is_some()
            {
                continue;
            }
            if let Some(value) = entry.outside(tree.format) {
                if !seen.insert((value.clone(), entry.kind)) {
                    continue;
                }
                length += value.end - value.start;
            }
            if length / 4 > tree.bytes.size {
                return Err(Error::limit(&directory.place, "its values overlap many times"));
            }
            unknown.push((index, entry));
        }
    }
    Ok(unknown)
}

/// What stays whether or not a number shows that it must: images whose extent is not known, and
/// values that are known to count on their place in ways that no number shows.
fn anchors(tiff: &Tiff<'_>, blocks: &Blocks) -> Result<Ranges, Error> {
    const METAMORPH_TAGS: Range<u16> = 33628..33632;
    let (tree, mut anchors) = (&tiff.tree, Vec::new());
    for (index, image) in tiff.images.iter().enumerate() {
        if !matches!(image.coding, Coding::Fixed(_)) || blocks.contains_key(&index) {
            continue;
        }
        anchors.extend(image.chunks.iter().map(|chunk| chunk.range()));
        let directory = &tree.directories[image.directory];
        for entry in &directory.entries {
            anchors.extend(tree.attachments(directory, entry)?.into_iter().flatten());
        }
    }
    let is_anchored = |tag| tag == tag::MAKER_NOTE || METAMORPH_TAGS.contains(&tag);
    let entries = tree.entries().filter(|(_, entry)| is_anchored(entry.tag));
    Ok(entries.filter_map(|(_, entry)| entry.outside(tree.format)).chain(anchors).collect())
}

struct Search<'a> {
    tiff: &'a Tiff<'a>,
    map: &'a Map,
    targets: &'a Targets,
    scanner: Scanner<'a>,
    holds: Holds<'a>,
    /// The offsets that were hit where a directory may start, and those yet to be looked at.
    probed: HashSet<u64>,
    unprobed: Vec<u64>,
    /// How many more entries of private directories are read. Their words count in any case.
    entry_budget: u64,
    /// Starts that were hit, and are yet to be held.
    starts: Vec<(u64, Start)>,
    chunk_count: usize,
    reach: Reach,
}

/// Whether anything is known to lead to the numbers of a tally.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Reached,
    /// They may be what is left of an old table of chunks.
    Loose,
}

impl<'a> Search<'a> {
    fn new(
        tiff: &'a Tiff<'a>,
        map: &'a Map,
        targets: &'a Targets,
        entries: &[(usize, &Entry)],
    ) -> Self {
        // Noise is trusted as far as all of it has one chance in 16 of hitting anything.
        let target_len: u64 = targets.parcels.iter().map(|it| it.range.end - it.range.start).sum();
        let lengths = entries.iter().filter_map(|(_, entry)| entry.len());
        let lengths = lengths.chain(map.data().map(|gap| gap.end - gap.start));
        let long_sources = lengths.filter(|&length| length >= BLOCK as u64).count() as u64;
        let trusted_len = (1 << 28) / target_len.max(1) / long_sources.max(1);
        Self {
            tiff,
            map,
            targets,
            scanner: Scanner { tree: &tiff.tree, trusted_len },
            holds: Holds::new(tiff, targets),
            probed: HashSet::new(),
            unprobed: Vec::new(),
            entry_budget: (1 << 18) + 256 * (entries.len() + map.unlinked.len()) as u64,
            starts: Vec::new(),
            chunk_count: tiff.images.iter().map(|image| image.distinct_chunks().count()).sum(),
            reach: Reach::default(),
        }
    }

    fn follow_entries(&mut self, entries: &[(usize, &Entry)]) -> Result<(), Error> {
        let mut by_tag = BTreeMap::<u16, Vec<_>>::new();
        entries.iter().for_each(|it| by_tag.entry(it.1.tag).or_default().push(*it));
        let (tree, scanner) = (&self.tiff.tree, self.scanner);
        for (tag, entries) in by_tag {
            let (mut tally, mut pointers) = (Tally::new(), Vec::new());
            for &(directory, entry) in &entries {
                let mut target = None;
                scanner.entry(entry, |number, weight| {
                    self.count(number, weight, &mut tally);
                    target = target.take().or_else(|| self.evident_target(entry, number, weight));
                })?;
                pointers.extend(target.map(|target| Pointer { directory, tag, target }));
                self.tiff.advance(0)?;
            }
            tally.entries = entries.len();
            if 2 * pointers.len() > entries.len() {
                self.reach.pointers.extend(pointers);
            }
            let place = || format!("{}, {}", tree.directories[entries[0].0].place, tag::name(tag));
            self.conclude(&tally, Standing::Reached, place);
        }
        Ok(())
    }

    /// Follows up what was hit, until nothing new is.
    fn follow_held(&mut self) -> Result<(), Error> {
        loop {
            if let Some((offset, start)) = self.starts.pop() {
                self.holds.start(offset, start)?;
            } else if let Some(offset) = self.unprobed.pop() {
                self.follow_directory(offset)?;
            } else if let Some(gap) = self.holds.unread.pop() {
                self.follow_gap(&gap, None, Standing::Reached)?;
            } else {
                return Ok(());
            }
        }
    }

    /// Data that no tag leads to may be found by its place: after the header, or at the end.
    fn follow_loose_data(&mut self) -> Result<(), Error> {
        const LONGEST_RECORD: u64 = 4096;
        for gap in self.map.data() {
            if self.reach.from_tags.covers(&gap) {
                continue;
            }
            self.targets.parcels_in(&gap).for_each(|parcel| self.holds.keep(parcel));
            let is_header =
                gap.start == self.map.body.start && self.map.outdated.around(gap.start).is_none();
            // A long one is most often pixels that were replaced.
            let weight = (gap.end - gap.start > LONGEST_RECORD).then_some(Weight::Noise);
            let standing = if is_header { Standing::Reached } else { Standing::Loose };
            self.follow_gap(&gap, weight, standing)?;
        }
        Ok(())
    }

    fn follow_gap(
        &mut self,
        gap: &Range<u64>,
        weight: Option<Weight>,
        standing: Standing,
    ) -> Result<(), Error> {
        let (scanner, mut tally) = (self.scanner, Tally::new());
        let searched = gap.start..gap.end.min(gap.start + MOST_SEARCHED);
        for part in self.map.outdated.complement(searched).iter() {
            scanner
                .range(part, |number, own| self.count(number, weight.unwrap_or(own), &mut tally))?;
        }
        self.conclude(&tally, standing, || format!("the data at offset {}", gap.start));
        self.tiff.advance(0)
    }

    /// Entries tell more than words do: the lengths of values, and offsets in 16 bits.
    fn follow_directory(&mut self, offset: u64) -> Result<(), Error> {
        const COST_OF_A_READ: u64 = 40;
        let Some(budget) = self.entry_budget.checked_sub(COST_OF_A_READ) else { return Ok(()) };
        self.entry_budget = budget;
        let (tree, scanner) = (&self.tiff.tree, self.scanner);
        let Some(directory) = tree.directory_at(offset)? else { return Ok(()) };
        self.entry_budget = budget.saturating_sub(directory.entries.len() as u64);
        let is_gap = |offset| self.map.gap_around(offset).is_some();
        if !is_well_formed(&directory) || is_outdated(tree, &directory, is_gap)? {
            return Ok(());
        }
        self.land(directory.next, Weight::Word);
        for entry in &directory.entries {
            if let Some(value) = entry.outside(tree.format) {
                // An offset that lands in the pixels counts from somewhere else.
                let is_there =
                    value.end <= tree.bytes.size && self.map.pixels.first_overlap(&value).is_none();
                let cost = entry.count / 16;
                if !is_there || cost > self.entry_budget {
                    continue;
                }
                self.entry_budget -= cost;
                self.targets.parcels_in(&value).for_each(|parcel| self.holds.parcel(parcel));
            }
            let is_image_tag = directory.has_size() && directory.is_standard(entry);
            if !is_image_tag || tag::CHUNK_OFFSETS.contains(&entry.tag) {
                scanner.entry(entry, |number, weight| {
                    if weight == Weight::Integer {
                        self.land(number, weight);
                    }
                })?;
            }
        }
        Ok(())
    }

    fn count(&mut self, number: u64, weight: Weight, tally: &mut Tally) {
        let (mut hits_pixels, mut hits_other) = (false, false);
        for start in self.targets.starting_at(number) {
            *if is_pixels(start) { &mut hits_pixels } else { &mut hits_other } = true;
        }
        match (hits_pixels, hits_other) {
            (true, _) => tally.hit_pixels(number, weight),
            (false, true) if weight == Weight::Noise => tally.hit_by_noise(number),
            (false, true) => {}
            (false, false) => tally.miss(number),
        }
        if weight != Weight::Noise {
            self.land(number, weight);
        }
    }

    /// Holds what a number leads to, unless that is a page or a chunk.
    fn land(&mut self, number: u64, weight: Weight) {
        let starts = self.targets.starting_at(number);
        let starts =
            starts.filter(|it| matches!(it, Start::Remade { .. } | Start::Metadata { .. }));
        self.starts.extend(starts.map(|start| (number, start)));
        let Some(parcel) = self.targets.parcel_around(number) else {
            self.reach.strays.extend((weight == Weight::Integer).then_some(number));
            return;
        };
        self.holds.parcel(parcel);
        let may_be_directory = match self.targets.parcels[parcel].gap {
            Some(content) => content != Content::Zeros,
            None => weight == Weight::Integer,
        };
        if may_be_directory && self.probed.len() < MOST_PROBED && self.probed.insert(number) {
            self.unprobed.push(number);
        }
    }

    /// An integer that is the very start of something, or a word that leads into its own value.
    fn evident_target(&self, entry: &Entry, number: u64, weight: Weight) -> Option<Range<u64>> {
        const LOWEST_WORD: u64 = 4096;
        let is_evident = match weight {
            Weight::Integer => {
                let is_start =
                    self.targets.starting_at(number).any(|it| matches!(it, Start::Parcel));
                let is_unlinked = self.map.unlinked.binary_search(&number).is_ok();
                is_start && (number >= LOWEST_TELLING || is_unlinked)
            }
            Weight::Word => {
                let own = entry.outside(self.tiff.tree.format);
                number >= LOWEST_WORD && own.is_some_and(|own| own.contains(&number))
            }
            Weight::Noise => false,
        };
        let parcel = (is_evident && self.map.outdated.around(number).is_none())
            .then(|| self.targets.parcel_around(number))??;
        Some(number..self.targets.parcels[parcel].range.end)
    }

    fn conclude(&mut self, tally: &Tally, standing: Standing, place: impl FnOnce() -> String) {
        for number in tally.credible_noise(self.targets.parcels.len()) {
            self.land(number, Weight::Word);
        }
        if self.is_index(&tally.listed_pixels(), standing) {
            self.reach.index.get_or_insert_with(place);
        } else if standing == Standing::Reached {
            for number in tally.pointed_pixels() {
                self.starts.extend(self.targets.starting_at(number).map(|start| (number, start)));
            }
        }
    }

    /// Holding half of a file's pixels in place beside their new form would be no use.
    fn is_index(&self, listed: &[u64], standing: Standing) -> bool {
        let (mut images, mut chunks) = (HashSet::new(), 0);
        for start in listed.iter().flat_map(|&offset| self.targets.starting_at(offset)) {
            match start {
                Start::Image { image } => images.extend([image]),
                Start::Chunk { image, chunk } => {
                    images.extend((chunk == 0).then_some(image as usize));
                    chunks += 1;
                }
                _ => {}
            }
        }
        let all = &self.tiff.images;
        let is_page = |&&image: &&usize| image == 0 || all[image - 1].page != all[image].page;
        let are_most = |listed: usize, of: usize| listed > 1 && 2 * listed >= of;
        are_most(images.iter().filter(is_page).count(), self.tiff.page_count())
            || are_most(images.len(), all.len())
            || (standing == Standing::Reached && 2 * chunks > self.chunk_count)
    }
}

const MOST_PROBED: usize = 1 << 22;

fn is_pixels(start: Start) -> bool {
    matches!(start, Start::Image { .. } | Start::Chunk { .. })
}

fn is_well_formed(directory: &Directory) -> bool {
    !directory.entries.is_empty() && directory.entries.iter().all(|entry| entry.len().is_some())
}
