//! Accounting for every byte of a file, by one rule:
//!
//! **Data that no tag describes is pinned: it keeps its offset. So is whatever a number that we do
//! not understand may point to.** The numbers are the integers of every private tag, and every four
//! bytes, in either order, of its value and of pinned data. A number pins the value or the data
//! that it lands in, and the directory or chunk that it is the start of. If the numbers list most
//! pages or chunks, or are too many to search, the file is skipped. What the tags describe may
//! move, and what is only zeros or litter may go.
//!
//! Pinning a target is right whether or not the number was an offset, so chance costs only room.
//! `map` says what each byte is, and `search` follows the `numbers` from the `private` entries to
//! their `targets`, and `evidence` says when they are an index. `stacks` and `formats` know the files that no number gives away.

mod cog;
mod evidence;
mod formats;
mod litter;
mod map;
mod numbers;
mod old_jpeg;
mod private;
mod search;
mod stacks;
mod targets;

use std::collections::HashMap;
use std::ops::Range;

use crate::ranges::Ranges;
use crate::structure::{Format, Tree, tag};
use crate::{Error, Hazard, Note, Tiff};
pub(crate) use cog::Cog;
pub(crate) use evidence::Pointer;
pub(crate) use formats::{SECTOR, refuse_known_formats};
use litter::Litter;
use map::{Content, Map};
use search::Reach;
pub(crate) use stacks::{UnlistedPlanes, imagej_planes};

/// By its index, each image in old JPEG that can move, with its bytes.
type Blocks = HashMap<usize, Range<u64>>;

/// What is pinned, and what may go.
#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub(crate) cog: Cog,
    /// The bytes that keep their offsets.
    pub(crate) pins: Ranges,
    /// The data that no tag describes or may point to. It is pinned unless it is let go.
    pub(crate) unused: Ranges,
    pub(crate) unlisted_planes: Option<UnlistedPlanes>,
    pub(crate) blocks: Blocks,
    body: Range<u64>,
    reach: Reach,
    /// The gaps that hold more than zeros, with their litter if they hold nothing else.
    gaps: Vec<(Range<u64>, Option<Litter>)>,
}

impl Account {
    pub(crate) fn of(tiff: &Tiff<'_>) -> Result<Self, Error> {
        // A damaged undo record is data like any other.
        let record = tiff.undo_record().ok().flatten().map(|record| record.range());
        Self::apart_from(tiff, &record.into_iter().collect())
    }

    /// The account of all but these undo `records`, which move as a whole or are removed.
    pub(crate) fn apart_from(tiff: &Tiff<'_>, records: &Ranges) -> Result<Self, Error> {
        let (map, mut blocks) = (Map::of(tiff, records)?, Blocks::new());
        for (index, image) in tiff.images.iter().enumerate() {
            blocks.extend(old_jpeg::block(tiff, &map, image)?.map(|block| (index, block)));
        }
        let reach = Reach::of(tiff, &map, &blocks)?;
        let gaps = map.gaps.iter().filter_map(|gap| match gap.content {
            Content::Zeros => None,
            Content::Litter(litter) => Some((gap.range.clone(), Some(litter))),
            Content::Data => Some((gap.range.clone(), None)),
        });
        Ok(Self {
            pins: reach.from_anywhere.within(&map.body),
            unused: map.data().filter(|gap| !reach.from_tags.covers(gap)).collect(),
            unlisted_planes: UnlistedPlanes::find(tiff, &map, &reach.pointers)?,
            gaps: gaps.collect(),
            blocks,
            reach,
            body: map.body,
            cog: map.cog,
        })
    }

    /// The same account, with the unused data let go.
    pub(crate) fn without_unused(&self) -> Self {
        let reach = Reach { hazard_of_unused: None, ..self.reach.clone() };
        Self { pins: reach.from_tags.within(&self.body), reach, ..self.clone() }
    }

    /// Refuses a file in which pinning is not enough.
    pub(crate) fn require_movable(&self, tree: &Tree<'_>) -> Result<(), Hazard> {
        if let Some(planes) = &self.unlisted_planes {
            return Err(planes.hazard());
        }
        let data_end = self.gaps.iter().rfind(|gap| gap.1.is_none()).map(|gap| gap.0.end);
        if !tree.format.big && data_end > Some(Format::CLASSIC_LIMIT) {
            let detail = "the file goes on past 4 GiB, where its offsets cannot reach".into();
            return Err(Hazard::Unmovable { place: "header".into(), detail });
        }
        if let Some(hazard) = self.reach.hazard.as_ref().or(self.reach.hazard_of_unused.as_ref()) {
            return Err(hazard.clone());
        }
        // In a longer result, other bytes would come to stand in for the values that it has lost.
        match tree.dangling.iter().find(|it| it.is_cut_short && !self.is_stale(it.offset)) {
            Some(pointer) => Err(Hazard::UnreadableMetadata { place: pointer.place.clone() }),
            None => Ok(()),
        }
    }

    /// Whether a pointer that leads to no directory stands for nothing, and is set to 0.
    pub(crate) fn is_stale(&self, offset: u64) -> bool {
        self.pins.around(offset).is_none()
    }

    /// The entries that are all but certain to point to something.
    pub(crate) fn pointers(&self) -> &[Pointer] {
        &self.reach.pointers
    }

    /// Whether an integer that we do not understand leads into this part of a chunk.
    pub(crate) fn is_pointed_into(&self, range: &Range<u64>) -> bool {
        self.reach.strays.range(range.start..).next().is_some_and(|&stray| stray < range.end)
    }

    /// The gaps that hold more than zeros, and whether that is only litter.
    pub(crate) fn undescribed(&self) -> impl Iterator<Item = (Range<u64>, bool)> {
        self.gaps.iter().map(|(range, litter)| (range.clone(), litter.is_some()))
    }

    /// Those of them that a rewrite drops.
    pub(crate) fn dropped(&self) -> impl Iterator<Item = Range<u64>> {
        self.undescribed().map(|gap| gap.0).filter(|gap| !self.pins.covers(gap))
    }

    /// The private tag for whose sake a range is pinned, if one is known.
    pub(crate) fn tag_behind(&self, tree: &Tree<'_>, pin: &Range<u64>) -> Option<u16> {
        let pointer = self.pointers().iter().find(|it| pin.contains(&it.target.start));
        let mut private = tree.entries().filter(|(directory, entry)| !directory.is_standard(entry));
        let within =
            private.find(|it| it.1.outside(tree.format).is_some_and(|it| pin.contains(&it.start)));
        within.map(|(_, entry)| entry.tag).or(pointer.map(|pointer| pointer.tag))
    }

    pub(crate) fn notes(&self, tree: &Tree<'_>) -> impl Iterator<Item = Note> + use<> {
        let (mut litter, mut pinned, mut unused) = (Litter::default(), 0, 0);
        for (range, content) in &self.gaps {
            match content {
                _ if self.pins.covers(range) => pinned += range.end - range.start,
                Some(content) => litter += *content,
                None => unused += range.end - range.start,
            }
        }
        let Litter { dead, padding } = litter;
        let has_maker_note = tree
            .entries()
            .any(|(_, entry)| entry.tag == tag::MAKER_NOTE && entry.outside(tree.format).is_some());
        let pointer = self.pointers().iter().find(|pointer| pointer.tag != tag::MAKER_NOTE);
        let stale = tree.dangling.iter().find(|pointer| self.is_stale(pointer.offset));
        let notes = [
            stale.map(|it| Note::ClearedPointer { place: it.place.clone(), offset: it.offset }),
            (dead > 0).then_some(Note::DroppedDeadDirectories { bytes: dead }),
            (padding > 0).then_some(Note::DroppedPadding { bytes: padding }),
            (unused > 0).then_some(Note::DroppedUnused { bytes: unused }),
            (pinned > 0).then_some(Note::PinnedUndescribed { bytes: pinned }),
            has_maker_note.then_some(Note::PinnedMakerNote),
            pointer.map(|pointer| Note::PinnedTarget { tag: pointer.tag }),
        ];
        notes.into_iter().flatten()
    }
}
