//! The directories of a file, and their values.

use std::collections::HashMap;
use std::io::{BufRead, Read};
use std::ops::Range;

use super::directory::{Directory, Entry, Role};
use super::format::Format;
use super::vocabulary::{kind, tag};
use crate::Error;
use crate::source::Bytes;

/// All directories, depth first: a page, what hangs off it, then the next page.
pub(crate) struct Tree<'a> {
    pub(crate) bytes: Bytes<'a>,
    pub(crate) format: Format,
    pub(crate) directories: Vec<Directory>,
    pub(crate) dangling: Vec<Dangling>,
    pub(super) index_by_offset: HashMap<u64, usize>,
}

/// A pointer to metadata that leads to no directory.
pub(crate) struct Dangling {
    pub(crate) place: String,
    pub(crate) offset: u64,
    /// Whether a directory is there after all, with a value that lies past the end of the file.
    pub(crate) is_cut_short: bool,
}

impl<'a> Tree<'a> {
    pub(crate) fn index_at(&self, offset: u64) -> Option<usize> {
        self.index_by_offset.get(&offset).copied()
    }

    pub(crate) fn pages(&self) -> usize {
        self.directories.last().map_or(0, |last| last.page)
    }

    /// Whether an image's link leads to where the writer would have put one more.
    pub(crate) fn links_to_end(&self, directory: &Directory) -> bool {
        let size = self.bytes.size;
        directory.has_pixels() && [size, size.next_multiple_of(2)].contains(&directory.next)
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&Directory, &Entry)> {
        let directories = self.directories.iter();
        directories
            .flat_map(|directory| directory.entries.iter().map(move |entry| (directory, entry)))
    }

    /// The bytes of the header, of every directory and of every value.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        let directories = self.directories.iter().map(|directory| directory.range.clone());
        let values = self.entries().filter_map(|(_, entry)| entry.outside(self.format));
        std::iter::once(0..self.format.header_len()).chain(directories).chain(values)
    }

    /// The bytes of a value. For an unknown type, those of its field.
    pub(crate) fn value<'e>(&'e self, entry: &'e Entry) -> Box<dyn BufRead + 'e> {
        match entry.outside(self.format) {
            Some(range) => Box::new(self.bytes.reader(range)),
            None => Box::new(
                &entry.field[..entry.len().map_or(self.format.offset_len(), |n| n as usize)],
            ),
        }
    }

    pub(crate) fn value_prefix(&self, entry: &Entry, most: u64) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::with_capacity(entry.len().unwrap_or(0).min(most) as usize);
        self.value(entry).take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The first values of an entry, or none unless it holds integers.
    pub(crate) fn numbers(&self, entry: &Entry, most: u64) -> Result<Vec<u64>, Error> {
        let Some(size) = kind::size(entry.kind).filter(|_| kind::is_integer(entry.kind)) else {
            return Ok(Vec::new());
        };
        let bytes = self.value_prefix(entry, most.saturating_mul(size))?;
        Ok(bytes.chunks_exact(size as usize).map(|bytes| self.format.number(bytes)).collect())
    }

    pub(crate) fn numbers_of(
        &self,
        directory: &Directory,
        tag: u16,
        most: u64,
    ) -> Result<Vec<u64>, Error> {
        directory.get(tag).map_or(Ok(Vec::new()), |entry| self.numbers(entry, most))
    }

    pub(crate) fn number_of(&self, directory: &Directory, tag: u16) -> Result<Option<u64>, Error> {
        Ok(self.numbers_of(directory, tag, 1)?.pop())
    }

    /// The ranges that an entry leads to, if it is one of [`tag::ATTACHMENTS`] and makes sense.
    pub(crate) fn attachments(
        &self,
        directory: &Directory,
        entry: &Entry,
    ) -> Result<Option<Vec<Range<u64>>>, Error> {
        const MOST: u64 = 1 << 16;
        let tags = tag::ATTACHMENTS.iter().find(|tags| tags.0 == entry.tag);
        let is_meant =
            || directory.role != Role::Private && directory.get(entry.tag) == Some(entry);
        let Some(&(_, length_tag)) = tags.filter(|_| is_meant()) else { return Ok(None) };
        let offsets = self.numbers(entry, MOST)?;
        let lengths = self.numbers_of(directory, length_tag, entry.count.min(MOST) + 1)?;
        let holds_offsets =
            entry.count == offsets.len() as u64 && kind::size(entry.kind) >= Some(4);
        if offsets.len() != lengths.len() || !holds_offsets {
            return Ok(None);
        }
        let range = |(offset, length)| {
            self.bytes
                .range(offset, length)
                .filter(|_| offset >= self.format.header_len() && length > 0)
        };
        Ok(offsets.into_iter().zip(lengths).map(range).collect())
    }

    /// The bytes that an entry has outside its directory: its value, and what is attached by it.
    pub(crate) fn extents(
        &self,
        directory: &Directory,
        entry: &Entry,
    ) -> Result<impl Iterator<Item = Range<u64>> + use<>, Error> {
        let attachments = self.attachments(directory, entry)?.into_iter().flatten();
        Ok(entry.outside(self.format).into_iter().chain(attachments))
    }

    /// The directory at `offset`, if one fits there and starts like one.
    pub(crate) fn directory_at(&self, offset: u64) -> Result<Option<Directory>, Error> {
        let format = self.format;
        let mut bytes = self.bytes.read(offset, format.directory_len(USUAL_ENTRIES))?;
        let count = bytes.get(..format.count_len()).map_or(0, |count| format.number(count));
        if (USUAL_ENTRIES as u64 + 1..=u16::MAX.into()).contains(&count) {
            // Most offsets that lead to no directory give a high count, and must cost little.
            let entries = bytes[format.count_len()..].chunks_exact(format.entry_len());
            let kinds = entries.map(|entry| format.number(&entry[2..4]) as u16);
            if kinds.filter_map(kind::size).count() < USUAL_ENTRIES / 8 {
                return Ok(None);
            }
            bytes = self.bytes.read(offset, format.directory_len(count as usize))?;
        }
        Ok(Directory::parse(format, offset, &bytes))
    }
}

const USUAL_ENTRIES: usize = 40;
