//! Putting the result together.
//!
//! Directories and values come first, then the chunk tables, then the chunks, all flowing around
//! the pins. That is the order of a cloud-optimised GeoTIFF, and it suits any other file too. Room
//! for the front is reserved at the start, and filled once the chunks' places are known.

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::Range;

use super::entries::{Context, NewEntry, Value};
use super::plan::{Piece, Plan};
use super::sink::Sink;
use super::target::Target;
use super::transcode::Payload;
use crate::account::{Account, SECTOR};
use crate::image::Chunk;
use crate::ranges::Ranges;
use crate::structure::{Format, kind, tag};
use crate::{Error, Hazard};

pub(super) struct Writer<'a> {
    context: Context<'a>,
    account: &'a Account,
    sink: Sink<'a>,
    /// The chunks, if they keep their offsets. Then all else flows around them too.
    unmoved: Ranges,
    /// Everything before this offset is taken.
    end: u64,
    directories: Vec<u64>,
    /// The new offsets of bytes of the original. Values that were shared stay shared.
    copies: HashMap<Range<u64>, u64>,
    /// The offsets of values that are made here, by directory and entry.
    tables: HashMap<(usize, usize), u64>,
    /// For each image, the chunks of the result.
    chunks: Vec<Vec<Chunk>>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        plan: &'a Plan<'a>,
        account: &'a Account,
        target: &'a Target,
        format: Format,
        sink: Sink<'a>,
    ) -> Result<Self, Error> {
        let end = format.header_len() + account.cog.text.len() as u64;
        if account.pins.first_overlap(&(0..end)).is_some() {
            let detail =
                "data that has to keep its offset is in the way of a BigTIFF header".into();
            return Err(Hazard::Unmovable { place: "header".into(), detail }.into());
        }
        let chunks =
            plan.tiff.images.iter().enumerate().map(|(index, image)| match plan.geometry(index) {
                Some(geometry) if plan.is_regrouped(index) => {
                    vec![Chunk::default(); geometry.chunk_count() as usize]
                }
                _ => image.chunks.clone(),
            });
        let mut writer = Self {
            context: Context { plan, pins: &account.pins, target, format },
            account,
            sink,
            unmoved: Ranges::default(),
            end,
            directories: Vec::new(),
            copies: HashMap::new(),
            tables: HashMap::new(),
            chunks: chunks.collect(),
        };
        writer.reserve_front()?;
        if target.is_uncompressed() && plan.are_recoded().any(|it| it) {
            // In one aligned run, for ImageJ and for readers that map the file.
            let length = plan.pieces.iter().map(|&piece| plan.plain_len(piece)).sum();
            let mut start = writer.find_room(length, 8);
            // There the result could pass for a detector's frame, and never be rewritten again.
            while length > 0 && start.is_multiple_of(SECTOR) {
                start = writer.room_from(start + 8, length, 8);
            }
            // Behind a pin, they would leave as many zeros where they were.
            if start - writer.end > length / 2
                && let Some(unmoved) = writer.unchanged_chunks()
            {
                (writer.unmoved, writer.end) = (unmoved, end);
                writer.directories.clear();
                writer.copies.clear();
                writer.reserve_front()?;
            } else {
                writer.end = start;
            }
        }
        Ok(writer)
    }

    /// Where the chunks are, if they are uncompressed already and can be written there again.
    fn unchanged_chunks(&self) -> Option<Ranges> {
        let Context { plan, format, .. } = self.context;
        let old = |piece: &Piece| plan.tiff.images[piece.image()].chunks[piece.chunk()];
        let is_unchanged = |piece: &Piece| {
            let is_copied = plan.geometry(piece.image()).is_none();
            (is_copied || plan.tiff.images[piece.image()].is_uncompressed())
                && old(piece).len == plan.plain_len(*piece)
                && old(piece).offset >= format.header_len()
                && self.account.pins.first_overlap(&old(piece).range()).is_none()
        };
        let chunks: Ranges = plan.pieces.iter().map(|piece| old(piece).range()).collect();
        let are_apart = || chunks.len() == plan.pieces.iter().map(|it| old(it).len).sum::<u64>();
        let is_cog = !self.account.cog.text.is_empty();
        (!is_cog && plan.pieces.iter().all(is_unchanged) && are_apart()).then_some(chunks)
    }

    pub(super) fn put(&mut self, piece: Piece, payload: Payload<'_>) -> Result<(), Error> {
        if !self.unmoved.is_empty() {
            let offset = self.chunks[piece.image()][piece.chunk()].offset;
            return payload.write_to(self.sink.at(offset)).map(drop);
        }
        let (leader, trailer) = (self.account.cog.leader, self.account.cog.trailer);
        let known_len = payload.len();
        let start = match known_len {
            Some(length) => self.find_room(leader + length + trailer, 1),
            None => self.size(),
        };
        let leader_for = |length: u64| (length as u32).to_le_bytes()[..leader as usize].to_vec();
        self.sink.at(start).write_all(&leader_for(known_len.unwrap_or(0)))?;
        let written = payload.write_to(&mut self.sink)?;
        self.sink.write_all(&written.last_bytes[..trailer as usize])?;
        if known_len.is_none() {
            self.sink.at(start).write_all(&leader_for(written.len))?;
        }
        self.end = start;
        self.reserve(piece, written.len);
        Ok(())
    }

    /// Takes the room for a piece without writing it.
    pub(super) fn reserve(&mut self, piece: Piece, len: u64) {
        if !self.unmoved.is_empty() {
            return;
        }
        let (leader, trailer) = (self.account.cog.leader, self.account.cog.trailer);
        let offset = self.take_room(leader + len + trailer, 1) + leader;
        self.chunks[piece.image()][piece.chunk()] = Chunk { offset, len };
    }

    pub(super) fn size(&self) -> u64 {
        self.end.max(self.account.pins.end()).max(self.unmoved.end())
    }

    /// The size that the pieces so far would come to by another account.
    pub(super) fn size_by(&self, account: &Account) -> Result<u64, Error> {
        let Context { plan, target, format, .. } = self.context;
        let mut counter = Writer::new(plan, account, target, format, Sink::counting())?;
        for &piece in &plan.pieces {
            counter.reserve(piece, self.chunks[piece.image()][piece.chunk()].len);
        }
        Ok(counter.size())
    }

    pub(super) fn require_addressable(&self) -> Result<(), Error> {
        let is_addressable = self.context.format.big || self.size() <= Format::CLASSIC_LIMIT;
        if is_addressable { Ok(()) } else { Err(Hazard::NeedsBigTiff.into()) }
    }

    /// Writes everything but the chunks.
    pub(super) fn finish(mut self) -> Result<(), Error> {
        self.require_addressable()?;
        for (image, chunks) in self.context.plan.tiff.images.iter().zip(&mut self.chunks) {
            image.repeats.iter().for_each(|(&repeat, &first)| chunks[repeat] = chunks[first]);
        }
        let header = self.context.format.header(self.directories[0]);
        self.sink.at(0).write_all(&[&header[..], &self.account.cog.text].concat())?;
        let mut tables = Vec::new();
        for index in 0..self.directories.len() {
            self.write_directory(index, &mut tables)?;
        }
        for (index, offset, entry) in tables {
            let bytes = self.numbers(index, &entry)?;
            self.sink.at(offset).write_all(&bytes)?;
        }
        for pin in self.account.pins.iter() {
            self.copy(pin.clone(), pin.start)?;
        }
        Ok(self.sink.flush()?)
    }

    fn find_room(&self, length: u64, alignment: u64) -> u64 {
        if length == 0 { self.end } else { self.room_from(self.end, length, alignment) }
    }

    fn room_from(&self, lowest: u64, length: u64, alignment: u64) -> u64 {
        let mut start = lowest.next_multiple_of(alignment);
        let taken = [&self.account.pins, &self.unmoved];
        while let Some(obstacle) =
            taken.iter().find_map(|ranges| ranges.first_overlap(&(start..start + length)))
        {
            start = obstacle.end.next_multiple_of(alignment);
        }
        start
    }

    fn take_room(&mut self, length: u64, alignment: u64) -> u64 {
        let start = self.find_room(length, alignment);
        self.end = start + length;
        start
    }

    fn reserve_front(&mut self) -> Result<(), Error> {
        let (tree, format) = (&self.context.plan.tiff.tree, self.context.format);
        let (mut tables, mut copied) = (Vec::new(), 0);
        for (index, directory) in tree.directories.iter().enumerate() {
            let entries = self.context.entries(index)?;
            let offset = self.take_room(format.directory_len(entries.len()), WORD);
            self.directories.push(offset);
            for (position, entry) in entries.iter().enumerate() {
                for range in entry.sources() {
                    if !self.copies.contains_key(range) && !self.account.pins.covers(range) {
                        copied += range.end - range.start;
                        let offset = self.take_room(range.end - range.start, WORD);
                        self.copies.insert(range.clone(), offset);
                    }
                }
                if entry.is_table(format) {
                    tables.push(((index, position), entry.len()));
                }
            }
            if copied / 4 > tree.bytes.size || entries.len() > u16::MAX.into() {
                return Err(Error::limit(
                    &directory.place,
                    "its values overlap many times, or it has no room for a tag",
                ));
            }
        }
        for (key, length) in tables {
            let offset = self.take_room(length, WORD);
            self.tables.insert(key, offset);
        }
        Ok(())
    }

    fn write_directory(
        &mut self,
        index: usize,
        tables: &mut Vec<(usize, u64, NewEntry)>,
    ) -> Result<(), Error> {
        let (entries, format) = (self.context.entries(index)?, self.context.format);
        let (mut bytes, mut copies) = (Vec::new(), Vec::new());
        format.push(&mut bytes, entries.len() as u64, format.count_len());
        for (position, entry) in entries.into_iter().enumerate() {
            format.push(&mut bytes, entry.tag.into(), 2);
            format.push(&mut bytes, entry.kind.into(), 2);
            format.push(&mut bytes, entry.count, format.offset_len());
            let end = bytes.len() + format.offset_len();
            copies.extend(
                entry
                    .sources()
                    .iter()
                    .filter_map(|range| Some((range.clone(), *self.copies.get(range)?))),
            );
            match (&entry.value, self.tables.get(&(index, position))) {
                (Value::Field(field), _) => bytes.extend(field),
                (Value::Copied(range), _) => {
                    format.push(&mut bytes, self.new_offset(range), format.offset_len());
                }
                (Value::Pinned(offset), _) => format.push(&mut bytes, *offset, format.offset_len()),
                (_, None) => bytes.extend(self.numbers(index, &entry)?),
                (_, Some(&offset)) => {
                    format.push(&mut bytes, offset, format.offset_len());
                    tables.push((index, offset, entry));
                }
            }
            bytes.resize(end, 0);
        }
        // A stray value after metadata could, in the new file, lead to a directory.
        let tree = &self.context.plan.tiff.tree;
        let next = tree.index_at(tree.directories[index].next);
        format.push(&mut bytes, next.map_or(0, |next| self.directories[next]), format.offset_len());
        self.sink.at(self.directories[index]).write_all(&bytes)?;

        // A shared value follows the first directory that has it.
        copies.retain(|&(_, offset)| offset > self.directories[index]);
        copies.into_iter().try_for_each(|(range, offset)| self.copy(range, offset))
    }

    /// The bytes of a value that is made here.
    fn numbers(&self, directory: usize, entry: &NewEntry) -> Result<Vec<u8>, Error> {
        let numbers: Vec<u64> = match &entry.value {
            Value::Number(number) => vec![*number],
            Value::Directories(old) => {
                old.iter().map(|&old| self.new_directory_offset(old)).collect()
            }
            Value::Attachments(ranges) => {
                ranges.iter().map(|range| self.new_offset(range)).collect()
            }
            Value::Within { block, offsets } => {
                offsets.iter().map(|old| self.new_offset(block) + (old - block.start)).collect()
            }
            Value::ChunkOffsets { image } => {
                self.chunks[*image].iter().map(|chunk| chunk.offset).collect()
            }
            Value::ChunkLengths { image } => {
                self.chunks[*image].iter().map(|chunk| chunk.len).collect()
            }
            Value::Field(_) | Value::Copied(_) | Value::Pinned(_) => Vec::new(),
        };
        let size = kind::size(entry.kind).unwrap_or(0) as usize;
        if numbers
            .iter()
            .any(|number| number.checked_shr(8 * size as u32).is_some_and(|high| high > 0))
        {
            let place = self.context.plan.tiff.tree.directories[directory].place.clone();
            let detail =
                format!("the type of {} is too narrow for its new offset", tag::name(entry.tag));
            return Err(Hazard::Unmovable { place, detail }.into());
        }
        let mut bytes = Vec::with_capacity(numbers.len() * size);
        numbers.into_iter().for_each(|number| self.context.format.push(&mut bytes, number, size));
        Ok(bytes)
    }

    fn new_offset(&self, range: &Range<u64>) -> u64 {
        self.copies.get(range).copied().unwrap_or(range.start)
    }

    fn new_directory_offset(&self, old: u64) -> u64 {
        match self.context.plan.tiff.tree.index_at(old) {
            Some(index) => self.directories[index],
            None if self.account.is_stale(old) => 0,
            None => old,
        }
    }

    fn copy(&mut self, range: Range<u64>, offset: u64) -> Result<(), Error> {
        let tiff = self.context.plan.tiff;
        io::copy(&mut tiff.tree.bytes.reader(range), self.sink.at(offset))?;
        tiff.advance(0)
    }
}

/// Directories and values start on even offsets.
const WORD: u64 = 2;
