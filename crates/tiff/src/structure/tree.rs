//! Finding every directory of a file, and reading values.

use std::collections::HashMap;
use std::io::{BufRead, Read};
use std::ops::Range;

use super::{Directory, Entry, Format, kind, tag};
use crate::Error;
use crate::source::Bytes;

/// All directories, depth first: a page, what hangs off it, then the next page.
pub(crate) struct Tree<'a> {
    pub(crate) bytes: Bytes<'a>,
    pub(crate) format: Format,
    pub(crate) directories: Vec<Directory>,
    pub(crate) dangling: Vec<Dangling>,
    index_by_offset: HashMap<u64, usize>,
}

/// A pointer to metadata that leads to no directory.
pub(crate) struct Dangling {
    pub(crate) place: String,
    pub(crate) tag: u16,
    pub(crate) offset: u64,
}

impl<'a> Tree<'a> {
    pub(crate) fn read(bytes: Bytes<'a>) -> Result<Self, Error> {
        let head = bytes.read(0, 16)?;
        let format = Format::of_header(&head).ok_or(Error::NotTiff)?;
        let first = head.get(format.offset_len()..2 * format.offset_len());
        let first = first.map(|first| format.number(first)).filter(|&first| first != 0);
        let first =
            first.ok_or_else(|| Error::malformed("header", "there is no first directory"))?;

        let (directories, index_by_offset) = Default::default();
        let tree = Self { bytes, format, directories, dangling: Vec::new(), index_by_offset };
        let mut walk = Walk { tree, open: Vec::new(), entries: 0 };
        walk.follow_chain(first, None, 0)?;
        Ok(walk.tree)
    }

    pub(crate) fn index_at(&self, offset: u64) -> Option<usize> {
        self.index_by_offset.get(&offset).copied()
    }

    pub(crate) fn pages(&self) -> usize {
        self.directories.last().map_or(0, |last| last.page)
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

    /// The ranges that a pair of [`tag::ATTACHMENTS`] describes, unless the two make no sense.
    pub(crate) fn attachments(
        &self,
        directory: &Directory,
        tags: (u16, u16),
    ) -> Result<Option<Vec<Range<u64>>>, Error> {
        const MOST: u64 = 1 << 16;
        let offsets = self.numbers_of(directory, tags.0, MOST)?;
        let lengths = self.numbers_of(directory, tags.1, MOST)?;
        // In a private directory, the same tags may hold small numbers of another meaning.
        let holds_offsets = |entry: &Entry| {
            entry.count == offsets.len() as u64 && kind::size(entry.kind) >= Some(4)
        };
        if offsets.len() != lengths.len() || !directory.get(tags.0).is_some_and(holds_offsets) {
            return Ok(None);
        }
        let range = |(offset, length)| {
            self.bytes
                .range(offset, length)
                .filter(|_| offset >= self.format.header_len() && length > 0)
        };
        Ok(offsets.into_iter().zip(lengths).map(range).collect())
    }

    /// The directory at `offset`, if one fits there.
    pub(crate) fn directory_at(&self, offset: u64) -> Result<Option<Directory>, Error> {
        let format = self.format;
        let mut bytes = self.bytes.read(offset, format.directory_len(USUAL_ENTRIES))?;
        let count = bytes.get(..format.count_len()).map_or(0, |count| format.number(count));
        if (USUAL_ENTRIES as u64 + 1..=u16::MAX.into()).contains(&count) {
            bytes = self.bytes.read(offset, format.directory_len(count as usize))?;
        }
        Ok(Directory::parse(format, offset, &bytes))
    }
}

const USUAL_ENTRIES: usize = 40;
const MAX_DEPTH: usize = 16;
const MAX_DIRECTORIES: usize = 1 << 21;

struct Walk<'a> {
    tree: Tree<'a>,
    /// For each directory, whether the walk is still within its chain.
    open: Vec<bool>,
    entries: u64,
}

/// What a chain hangs off.
#[derive(Clone, Copy)]
struct Parent {
    directory: usize,
    tag: u16,
    /// How many directories the parent has under this tag already.
    siblings: usize,
}

impl Walk<'_> {
    /// Returns the number of directories that were new.
    fn follow_chain(
        &mut self,
        mut offset: u64,
        parent: Option<Parent>,
        depth: usize,
    ) -> Result<usize, Error> {
        let is_metadata = parent.is_some_and(|parent| parent.tag != tag::SUB_IFDS);
        let mut chain = Vec::new();
        while offset != 0 {
            let (place, page) = self.name(parent, chain.len());
            // Only images are meant to be chained: after metadata, writers leave any value.
            let is_optional = is_metadata && !chain.is_empty();
            if let Some(seen) = self.tree.index_at(offset) {
                if self.open[seen] && !is_optional {
                    let earlier = &self.tree.directories[seen].place;
                    return Err(Error::malformed(
                        place,
                        format!("the directories loop back to {earlier}"),
                    ));
                }
                break;
            }
            let directory = match self.read_directory(offset, &place) {
                Ok(directory) => Directory { place, page, ..directory },
                Err(Error::Malformed { .. }) if is_optional => break,
                Err(Error::Malformed { .. }) if is_metadata && offset < self.tree.bytes.size => {
                    let tag = parent.map_or(0, |parent| parent.tag);
                    self.tree.dangling.push(Dangling { place, tag, offset });
                    break;
                }
                Err(error) => return Err(error),
            };
            offset = directory.next;
            chain.push(self.add(directory, depth)?);
        }
        chain.iter().for_each(|&index| self.open[index] = false);
        Ok(chain.len())
    }

    fn read_directory(&self, offset: u64, place: &str) -> Result<Directory, Error> {
        let Tree { bytes, format, .. } = self.tree;
        let past_end = |what: String| {
            let detail = format!("{what} lies past the end of the file ({} bytes)", bytes.size);
            Error::malformed(place, detail)
        };
        let directory = self.tree.directory_at(offset)?;
        let directory =
            directory.ok_or_else(|| past_end(format!("the directory at offset {offset}")))?;
        if offset < format.header_len() || !directory.is_plausible() {
            return Err(Error::malformed(
                place,
                format!("there is no directory at offset {offset}"),
            ));
        }
        for entry in &directory.entries {
            if let Some(value) = entry.outside(format).filter(|value| value.end > bytes.size) {
                return Err(past_end(format!(
                    "the value of {} at offset {}",
                    tag::name(entry.tag),
                    value.start
                )));
            }
        }
        Ok(directory)
    }

    fn add(&mut self, directory: Directory, depth: usize) -> Result<usize, Error> {
        let index = self.tree.directories.len();
        let pointers = directory.entries.iter().filter(|entry| entry.points_to_directories());
        let pointers: Vec<Entry> = pointers.copied().collect();

        // Entries and pointers that outnumber the file's bytes come from overlapping directories.
        let counts = pointers.iter().map(|entry| entry.count);
        self.entries += counts.sum::<u64>() + 3 * directory.entries.len() as u64;
        let limit = if self.entries > self.tree.bytes.size / 2 {
            Some("the directories overlap each other".to_owned())
        } else if depth > MAX_DEPTH {
            Some(format!("directories are nested more than {MAX_DEPTH} deep"))
        } else {
            (index >= MAX_DIRECTORIES).then(|| format!("more than {MAX_DIRECTORIES} directories"))
        };
        if let Some(limit) = limit {
            return Err(Error::limit(&directory.place, limit));
        }

        self.tree.index_by_offset.insert(directory.range.start, index);
        self.tree.directories.push(directory);
        self.open.push(true);
        let mut siblings = HashMap::<u16, usize>::new();
        for entry in pointers {
            let siblings = siblings.entry(entry.tag).or_default();
            for offset in self.tree.numbers(&entry, u64::MAX)? {
                let parent = Parent { directory: index, tag: entry.tag, siblings: *siblings };
                *siblings += self.follow_chain(offset, Some(parent), depth + 1)?;
            }
        }
        Ok(index)
    }

    fn name(&self, parent: Option<Parent>, index_in_chain: usize) -> (String, usize) {
        let Some(Parent { directory, tag, siblings }) = parent else {
            return (format!("page {}", index_in_chain + 1), index_in_chain + 1);
        };
        let Directory { place, page, .. } = &self.tree.directories[directory];
        let name = match (tag, siblings + index_in_chain + 1) {
            (tag::SUB_IFDS, number) => format!("SubIFD {number}"),
            (tag::EXIF, 1) => "EXIF".to_owned(),
            (tag::GPS, 1) => "GPS".to_owned(),
            (tag::INTEROP, 1) => "Interop".to_owned(),
            (_, number) => format!("directory {number} of tag {tag}"),
        };
        (format!("{place}, {name}"), *page)
    }
}
