use std::ops::Range;

use super::format::Format;
use super::vocabulary::{kind, tag};

/// A directory as it stands: its entries may be unsorted, repeated or of unknown types.
#[derive(Debug)]
pub(crate) struct Directory {
    pub(crate) range: Range<u64>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) next: u64,
    /// What messages call it, such as `page 2, EXIF`.
    pub(crate) place: String,
    pub(crate) page: usize,
    pub(crate) role: Role,
    /// The positions of the entries, in the order of their tags.
    by_tag: Vec<u32>,
}

/// Whose vocabulary the tags of a directory are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A page, a SubIFD, or another directory that describes pixels.
    Image,
    Exif,
    Gps,
    Interop,
    /// Any number may mean anything.
    Private,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    pub(crate) tag: u16,
    pub(crate) kind: u16,
    pub(crate) count: u64,
    /// The value if it fits, or else its offset. Classic TIFF uses the first four bytes.
    pub(crate) field: [u8; 8],
}

impl Directory {
    /// Parses the directory that `bytes` start with, if all its entries are there.
    pub(crate) fn parse(format: Format, offset: u64, bytes: &[u8]) -> Option<Self> {
        let (count, rest) = bytes.split_at_checked(format.count_len())?;
        let count = usize::try_from(format.number(count)).ok()?;
        let (entries, rest) = rest.split_at_checked(count.checked_mul(format.entry_len())?)?;
        // Some writers leave out the last pointer of the file.
        let next = rest.get(..format.offset_len()).unwrap_or_default();
        let length = format.count_len() + entries.len() + next.len();
        let entries: Vec<Entry> =
            entries.chunks(format.entry_len()).map(|bytes| Entry::parse(format, bytes)).collect();
        let mut by_tag: Vec<u32> = (0..entries.len() as u32).collect();
        by_tag.sort_by_key(|&position| entries[position as usize].tag);
        Some(Self {
            range: offset..offset + length as u64,
            entries,
            next: format.number(next),
            place: String::new(),
            page: 0,
            role: Role::Image,
            by_tag,
        })
    }

    /// Parses only what is beyond doubt a directory: several entries of known types, which are
    /// sorted or describe an image.
    pub(crate) fn parse_if_evident(format: Format, offset: u64, bytes: &[u8]) -> Option<Self> {
        let (count, rest) = bytes.split_at_checked(format.count_len())?;
        let count = Some(format.number(count)).filter(|count| (3..=1000).contains(count))?;
        let entries = rest.chunks_exact(format.entry_len()).take(count as usize);
        let entries = entries.map(|bytes| Entry::parse(format, bytes));
        if !entries.clone().all(|entry| entry.len().is_some() && entry.count < 1 << 24) {
            return None;
        }
        let tags = entries.map(|entry| entry.tag);
        let has = |wanted| tags.clone().any(|tag| tag == wanted);
        let is_evident = (has(tag::WIDTH) && has(tag::HEIGHT)) || tags.is_sorted_by(|a, b| a < b);
        is_evident.then(|| Self::parse(format, offset, bytes))?
    }

    /// Where a tag is repeated, the first wins.
    pub(crate) fn get(&self, tag: u16) -> Option<&Entry> {
        self.all(tag).next()
    }

    /// Every entry with this tag, in order.
    pub(crate) fn all(&self, tag: u16) -> impl Iterator<Item = &Entry> {
        let entry = |&position: &u32| &self.entries[position as usize];
        let first = self.by_tag.partition_point(|position| entry(position).tag < tag);
        self.by_tag[first..].iter().map(entry).take_while(move |entry| entry.tag == tag)
    }

    pub(crate) fn get_any(&self, tags: &[u16]) -> Option<&Entry> {
        tags.iter().find_map(|&tag| self.get(tag))
    }

    pub(crate) fn has_pixels(&self) -> bool {
        self.role == Role::Image && self.get_any(&tag::CHUNK_OFFSETS).is_some()
    }

    /// Whether it gives a width and a height, as an image's does.
    pub(crate) fn has_size(&self) -> bool {
        self.get(tag::WIDTH).is_some() && self.get(tag::HEIGHT).is_some()
    }

    /// Whether the entry holds the offsets of directories.
    pub(crate) fn is_pointer(&self, entry: &Entry) -> bool {
        let is_wide_integer = kind::is_integer(entry.kind) && kind::size(entry.kind) > Some(1);
        kind::is_directory(entry.kind)
            || (self.role != Role::Private && tag::POINTERS.contains(&entry.tag) && is_wide_integer)
    }

    /// Where the field of the entry at this position is in the file.
    pub(crate) fn field_range(&self, format: Format, position: usize) -> Range<u64> {
        let end =
            self.range.start + (format.count_len() + (position + 1) * format.entry_len()) as u64;
        end - format.offset_len() as u64..end
    }

    /// Whether this is a directory at all, and not other bytes that a stale pointer leads to.
    pub(crate) fn is_plausible(&self) -> bool {
        let unknown = self.entries.iter().filter(|entry| entry.len().is_none()).count();
        unknown <= 2 || unknown * 4 <= self.entries.len() * 3
    }
}

impl Entry {
    fn parse(format: Format, bytes: &[u8]) -> Self {
        let (count, value) = bytes[4..].split_at(format.offset_len());
        let mut field = [0; 8];
        field[..value.len()].copy_from_slice(value);
        let (tag, kind) = (format.number(&bytes[..2]) as u16, format.number(&bytes[2..4]) as u16);
        Self { tag, kind, count: format.number(count), field }
    }

    /// The bytes in the value; `None` for an unknown type.
    pub(crate) fn len(&self) -> Option<u64> {
        kind::size(self.kind).map(|size| size.saturating_mul(self.count))
    }

    pub(crate) fn field_as_offset(&self, format: Format) -> u64 {
        format.number(&self.field[..format.offset_len()])
    }

    /// Where the value is, unless it stands in the entry itself.
    pub(crate) fn outside(&self, format: Format) -> Option<Range<u64>> {
        let length = self.len().filter(|&length| length > format.offset_len() as u64)?;
        let offset = self.field_as_offset(format);
        Some(offset..offset.saturating_add(length))
    }
}
