//! Finding every directory of a file.

use std::collections::{HashMap, HashSet};

use super::directory::{Directory, Entry, Role};
use super::format::Format;
use super::tree::{Dangling, Tree};
use super::vocabulary::{kind, tag};
use crate::Error;
use crate::source::Bytes;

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
        let mut walk = Walk { tree, open: Vec::new(), entries: 0, pages: HashSet::new() };
        walk.follow_chain(first, None, 0)?;
        Ok(walk.tree)
    }
}

const MAX_DEPTH: usize = 16;
const MAX_DIRECTORIES: usize = 1 << 21;

struct Walk<'a> {
    tree: Tree<'a>,
    /// For each directory, whether the walk is still within its chain.
    open: Vec<bool>,
    entries: u64,
    /// The offsets of the main chain, once they were needed.
    pages: HashSet<u64>,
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
        let metadata_tag = parent.map(|parent| parent.tag).filter(|&tag| tag != tag::SUB_IFDS);
        let mut chain = Vec::new();
        while offset != 0 {
            let (place, page) = self.name(parent, chain.len());
            if let Some(seen) = self.tree.index_at(offset) {
                if self.open[seen] && metadata_tag.is_none() {
                    let earlier = &self.tree.directories[seen].place;
                    return Err(Error::malformed(
                        place,
                        format!("the directories loop back to {earlier}"),
                    ));
                }
                break;
            }
            let found = match metadata_tag {
                None => Some(self.read_directory(offset, &place)?),
                // Only images are meant to be chained: after metadata, writers leave any value.
                Some(tag) => self.read_metadata(offset, tag, chain.is_empty().then_some(&place))?,
            };
            let Some(mut directory) = found else { break };
            (directory.place, directory.page, offset) = (place, page, directory.next);
            if self.tree.links_to_end(&directory) {
                offset = 0;
            }
            chain.push(self.add(directory, depth)?);
        }
        chain.iter().for_each(|&index| self.open[index] = false);
        Ok(chain.len())
    }

    fn read_directory(&self, offset: u64, place: &str) -> Result<Directory, Error> {
        let Tree { bytes, format, .. } = self.tree;
        let past_end = format!("lies past the end of the file ({} bytes)", bytes.size);
        let detail = match self.plausible_directory(offset)? {
            Some(directory) => match self.value_past_the_end(&directory) {
                None => return Ok(directory),
                Some(entry) => {
                    let (name, at) = (tag::name(entry.tag), entry.field_as_offset(format));
                    format!("the value of {name} at offset {at} {past_end}")
                }
            },
            None => {
                let count = format.number(&bytes.read(offset, format.count_len() as u64)?);
                let length = format.directory_len(count.min(u16::MAX.into()) as usize);
                match bytes.range(offset, length - format.offset_len() as u64) {
                    Some(_) => format!("there is no directory at offset {offset}"),
                    None => format!("the directory at offset {offset} {past_end}"),
                }
            }
        };
        Err(Error::malformed(place, detail))
    }

    /// The directory that a pointer to metadata leads to, unless that is a page. With a `place`,
    /// a pointer that leads to none is noted as dangling.
    fn read_metadata(
        &mut self,
        offset: u64,
        tag: u16,
        place: Option<&String>,
    ) -> Result<Option<Directory>, Error> {
        let role = match tag {
            tag::EXIF => Role::Exif,
            tag::GPS => Role::Gps,
            tag::INTEROP => Role::Interop,
            tag::GLOBAL_PARAMETERS => Role::Image,
            _ => Role::Private,
        };
        let mut is_cut_short = false;
        if let Some(mut directory) = self.plausible_directory(offset)? {
            let is_image = directory.has_pixels() && directory.has_size();
            if is_image && self.is_page(offset)? {
                return Ok(None);
            }
            is_cut_short = self.value_past_the_end(&directory).is_some();
            // An image in the place of EXIF is a dead one, or has tags that were copied along.
            if !is_cut_short && (!is_image || role == Role::Private) {
                directory.role = if is_image { Role::Image } else { role };
                return Ok(Some(directory));
            }
        }
        let dangling = place.map(|place| Dangling { place: place.clone(), offset, is_cut_short });
        self.tree.dangling.extend(dangling);
        Ok(None)
    }

    fn plausible_directory(&self, offset: u64) -> Result<Option<Directory>, Error> {
        let directory = self.tree.directory_at(offset)?;
        Ok(directory.filter(|it| offset >= self.tree.format.header_len() && it.is_plausible()))
    }

    fn value_past_the_end(&self, directory: &Directory) -> Option<Entry> {
        let Tree { bytes, format, .. } = self.tree;
        let is_past = |entry: &Entry| entry.outside(format).is_some_and(|it| it.end > bytes.size);
        directory.entries.iter().copied().find(is_past)
    }

    fn is_page(&mut self, offset: u64) -> Result<bool, Error> {
        if self.pages.is_empty() {
            let mut next = self.tree.directories[0].range.start;
            while next != 0 && self.pages.len() < MAX_DIRECTORIES && self.pages.insert(next) {
                next = self.plausible_directory(next)?.map_or(0, |directory| directory.next);
            }
        }
        Ok(self.pages.contains(&offset))
    }

    fn add(&mut self, directory: Directory, depth: usize) -> Result<usize, Error> {
        let index = self.tree.directories.len();
        let pointers = directory.entries.iter().filter(|entry| directory.is_pointer(entry));
        let pointers: Vec<Entry> = pointers.copied().collect();

        // Entries and pointers that outnumber the file's bytes come from overlapping directories.
        let attachments = tag::ATTACHMENTS.iter().flat_map(|tags| directory.all(tags.0));
        let attachments = attachments.filter(|entry| kind::size(entry.kind) >= Some(4));
        let counts = pointers.iter().chain(attachments);
        let counts = counts.map(|entry| entry.count);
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
