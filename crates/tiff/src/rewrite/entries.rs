//! The entries of the result: those of the original, with new storage tags and new offsets.

use std::ops::Range;

use super::plan::{Plan, Treatment};
use super::target::Target;
use crate::compression;
use crate::image::NO_PREDICTOR;
use crate::ranges::Ranges;
use crate::structure::{Directory, Entry, Format, kind, tag};
use crate::{Error, Hazard, Layout};

pub(super) struct NewEntry {
    pub(super) tag: u16,
    pub(super) kind: u16,
    pub(super) count: u64,
    pub(super) value: Value,
}

#[derive(Clone)]
pub(super) enum Value {
    /// The bytes of the entry's own field.
    Field([u8; 8]),
    /// Bytes of the original.
    Copied(Range<u64>),
    /// Bytes of the original that are pinned at this offset.
    Pinned(u64),
    Number(u64),
    /// The new offsets of the directories that were at these.
    Directories(Vec<u64>),
    /// The new offsets of these bytes of the original.
    Attachments(Vec<Range<u64>>),
    /// The new offsets of these places within a block of the original.
    Within {
        block: Range<u64>,
        offsets: Vec<u64>,
    },
    ChunkOffsets {
        image: usize,
    },
    ChunkLengths {
        image: usize,
    },
}

/// What the new entries depend on.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) pins: &'a Ranges,
    pub(super) target: &'a Target,
    pub(super) format: Format,
}

impl Context<'_> {
    pub(super) fn entries(self, index: usize) -> Result<Vec<NewEntry>, Error> {
        let tiff = self.plan.tiff;
        let directory = &tiff.tree.directories[index];
        let entries = directory.entries.iter().map(|entry| self.carry_over(directory, entry));
        let mut entries = entries.collect::<Result<_, _>>()?;
        if let Ok(image) = tiff.images.binary_search_by_key(&index, |image| image.directory) {
            self.describe_storage(directory, image, &mut entries)?;
        }
        Ok(entries)
    }

    fn carry_over(self, directory: &Directory, entry: &Entry) -> Result<NewEntry, Error> {
        let tree = &self.plan.tiff.tree;
        let value = if directory.is_pointer(entry) {
            Value::Directories(tree.numbers(entry, u64::MAX)?)
        } else if let Some(ranges) = tree.attachments(directory, entry)? {
            Value::Attachments(ranges)
        } else if let Some(range) = entry.outside(tree.format) {
            if range.end - range.start <= self.format.offset_len() as u64 {
                let mut field = [0; 8];
                tree.bytes
                    .fill_at(range.start, &mut field[..(range.end - range.start) as usize])?;
                Value::Field(field)
            } else if self.pins.covers(&range) {
                Value::Pinned(range.start)
            } else {
                Value::Copied(range)
            }
        } else if entry.len().is_none() && self.format != tree.format {
            let detail = format!(
                "{} has an unknown type, which cannot be put into BigTIFF",
                tag::name(entry.tag)
            );
            return Err(Hazard::Unmovable { place: directory.place.clone(), detail }.into());
        } else {
            Value::Field(entry.field)
        };
        Ok(NewEntry { tag: entry.tag, kind: entry.kind, count: entry.count, value })
    }

    fn describe_storage(
        self,
        directory: &Directory,
        index: usize,
        entries: &mut Vec<NewEntry>,
    ) -> Result<(), Error> {
        let (tiff, image) = (self.plan.tiff, self.plan.owner(index));
        let widest = if self.format.big { kind::LONG8 } else { kind::LONG };
        let count = match &self.plan.treatments[image] {
            Treatment::Recode { geometry, .. } => geometry.chunk_count(),
            Treatment::Copy => tiff.images[image].chunks.len() as u64,
            Treatment::Block(block) => {
                let tags = tag::CHUNK_OFFSETS.into_iter().chain([tag::JPEG_STREAM]);
                for old in tags.filter_map(|tag| directory.get(tag)) {
                    let offsets = tiff.tree.numbers(old, u64::MAX)?;
                    let kind = if old.kind == kind::SHORT { widest } else { old.kind };
                    let value = Value::Within { block: block.clone(), offsets };
                    set(entries, &NewEntry { tag: old.tag, kind, count: old.count, value });
                }
                return Ok(());
            }
            Treatment::Pinned | Treatment::SameAs(_) => return Ok(()),
        };
        // Some files have the tags for strips and those for tiles, with the same values.
        let tags = tag::CHUNK_OFFSETS.into_iter().zip(tag::CHUNK_BYTE_COUNTS);
        let present = |tag| directory.get(tag).is_some();
        for (tag, _) in tags.clone().filter(|tags| present(tags.0)) {
            set(
                entries,
                &NewEntry { tag, kind: widest, count, value: Value::ChunkOffsets { image } },
            );
        }
        // The counts of an image that can be decoded may have been corrected.
        let is_taken_as_it_is =
            tiff.images[image].shaped.is_some() && self.plan.geometry(image).is_none();
        if let Some(old) = tiff.images[image].decoding().filter(|_| !is_taken_as_it_is) {
            let longest = self.plan.geometry(image).unwrap_or(&old.geometry).padded_chunk_len(0);
            let kind = if longest < 1 << 30 { kind::LONG } else { widest };
            for (_, tag) in tags.filter(|tags| present(tags.0) || present(tags.1)) {
                set(entries, &NewEntry { tag, kind, count, value: Value::ChunkLengths { image } });
            }
        }
        match (&self.plan.treatments[image], self.target.compressions[image]) {
            (&Treatment::Recode { layout, .. }, Some(compression)) => {
                self.describe_coding(directory, image, (layout, compression), entries)
            }
            _ => Ok(()),
        }
    }

    fn describe_coding(
        self,
        directory: &Directory,
        image: usize,
        (layout, compression): (Layout, u16),
        entries: &mut Vec<NewEntry>,
    ) -> Result<(), Error> {
        let tiff = self.plan.tiff;
        let mut numbers = vec![
            (tag::COMPRESSION, compression.into(), compression::NONE.into()),
            (tag::PREDICTOR, self.target.predictors[image].into(), NO_PREDICTOR.into()),
            // Readers disagree on mirrored bits once they are compressed.
            (tag::FILL_ORDER, 1, 1),
        ];
        // Some readers get by with 0 rows in a strip, but only without compression.
        let has_no_rows = tiff.tree.number_of(directory, tag::ROWS_PER_STRIP)? == Some(0);
        if let Layout::Strips { rows } = layout
            && (has_no_rows || self.plan.is_regrouped(image))
        {
            numbers.push((tag::ROWS_PER_STRIP, rows, 0));
        }
        for (tag, number, default) in numbers {
            let is_repeated = directory.all(tag).count() > 1;
            if is_repeated || tiff.tree.number_of(directory, tag)?.unwrap_or(default) != number {
                let kind = if number <= u16::MAX.into() { kind::SHORT } else { kind::LONG };
                set(entries, &NewEntry { tag, kind, count: 1, value: Value::Number(number) });
            }
        }
        // libtiff warns of a tag that belongs to another codec.
        if self.target.needs_shape(image) {
            entries.retain(|entry| entry.tag != tag::PREDICTOR);
        }
        let fax_options = [tag::T4_OPTIONS, tag::T6_OPTIONS];
        let is_fax = [tiff.images[image].compression, compression].map(compression::is_fax);
        if is_fax.contains(&true) && directory.get_any(&fax_options).is_some() {
            entries.retain(|entry| !fax_options.contains(&entry.tag));
            // The profiles for fax demand the tag, even at its default.
            if compression == compression::GROUP_4 {
                set(
                    entries,
                    &NewEntry {
                        tag: tag::T6_OPTIONS,
                        kind: kind::LONG,
                        count: 1,
                        value: Value::Number(0),
                    },
                );
            }
        }
        Ok(())
    }
}

impl NewEntry {
    pub(super) fn len(&self) -> u64 {
        kind::size(self.kind).unwrap_or(0) * self.count
    }

    /// The bytes of the original that have to be in the result for this entry.
    pub(super) fn sources(&self) -> &[Range<u64>] {
        match &self.value {
            Value::Copied(range) | Value::Within { block: range, .. } => {
                std::slice::from_ref(range)
            }
            Value::Attachments(ranges) => ranges,
            _ => &[],
        }
    }

    /// Whether the value is made anew and needs room outside the entry.
    pub(super) fn is_table(&self, format: Format) -> bool {
        let is_made = !matches!(self.value, Value::Field(_) | Value::Copied(_) | Value::Pinned(_));
        is_made && self.len() > format.offset_len() as u64
    }
}

/// Replaces every entry with this tag, since some readers take the last; or adds it in its place.
fn set(entries: &mut Vec<NewEntry>, new: &NewEntry) {
    let copy = || NewEntry { value: new.value.clone(), ..*new };
    let replaced = entries
        .iter_mut()
        .filter(|entry| entry.tag == new.tag)
        .map(|entry| *entry = copy())
        .count();
    if replaced == 0 {
        let place = entries.iter().position(|entry| entry.tag > new.tag);
        entries.insert(place.unwrap_or(entries.len()), copy());
    }
}
