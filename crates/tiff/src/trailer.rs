//! The frame of an undo record, which is the same in every version. `docs/undo-format.md`
//! specifies it, and [`undo`](crate::undo) knows the body.

use std::io::{self, Read, Write};
use std::ops::Range;

use flate2::{CrcReader, CrcWriter};

use crate::image::Coding;
use crate::ranges::Ranges;
use crate::source::Bytes;
use crate::{Error, Tiff};

/// An undo record whose checksum is right: what a file says about its original.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UndoRecord {
    /// The version of the record's format.
    pub version: u16,
    /// Where the record starts in its file.
    pub offset: u64,
    /// The bytes that the record takes.
    pub size: u64,
    /// The size of the original file in bytes.
    pub original_size: u64,
    /// The SHA-256 of the original file.
    pub original_sha256: [u8; 32],
    pub(crate) carried: CarriedOver,
    pub(crate) body: Range<u64>,
    checksum: u32,
}

/// The images whose stored bytes a record depends on, as one bit each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct CarriedOver(Vec<u8>);

/// Puts the frame around the body that is written to it.
pub(crate) struct Framer<'a> {
    output: CrcWriter<&'a mut dyn Write>,
    size: u64,
}

/// What messages call the record.
pub(crate) const PLACE: &str = "undo record";

const LATEST_VERSION: u16 = 2;
const MARK: &[u8; 12] = b"\x89lzwkit undo";
const MARK_LEN: u64 = MARK.len() as u64;
/// The mark, the version, and the length of the list of carried images.
const HEAD_LEN: u64 = MARK_LEN + 2 + 4;
/// The checksum and the mark.
const SEAL_LEN: u64 = 4 + MARK_LEN;
/// The original's size and hash, the record's size, and the seal.
const FOOT_LEN: u64 = 8 + 32 + 8 + SEAL_LEN;
const MAX_CARRIED_LEN: u64 = 1 << 20;

impl Tiff<'_> {
    /// The record that a [reversible](crate::Settings::reversible) rewrite left, if there is one.
    ///
    /// A record that is cut short or fails its checksum is an error.
    pub fn undo_record(&self) -> Result<Option<UndoRecord>, Error> {
        let gaps: Vec<_> = self.gaps(0..self.tree.bytes.size).iter().collect();
        for gap in gaps.into_iter().rev() {
            if let Some(mark) = last_mark(self.tree.bytes, gap)? {
                return UndoRecord::read(self.tree.bytes, mark + MARK_LEN).map(Some);
            }
        }
        Ok(None)
    }

    /// The bytes of every undo record, sound or not.
    pub(crate) fn undo_record_remains(&self) -> Result<Ranges, Error> {
        let (bytes, mut remains) = (self.tree.bytes, Vec::new());
        for mut gap in self.gaps(0..bytes.size).iter() {
            while let Some(mark) = last_mark(bytes, gap.clone())? {
                let record = extent(bytes, &gap, mark)?;
                gap.end = record.start;
                remains.push(record);
            }
        }
        Ok(remains.into_iter().collect())
    }

    /// What directories, values and chunks leave of `range`.
    pub(crate) fn gaps(&self, range: Range<u64>) -> Ranges {
        // A chunk of unknown extent is taken to reach as far as it can, so also over a record.
        let images = self.images.iter().filter(|image| !matches!(image.coding, Coding::Pinned(_)));
        let chunks = images.flat_map(|image| image.chunks.iter().map(|chunk| chunk.range()));
        self.tree.ranges().chain(chunks).collect::<Ranges>().complement(range)
    }
}

impl UndoRecord {
    /// Whether this library can restore from a record of this version. It carries any along.
    pub fn is_supported(&self) -> bool {
        (1..=LATEST_VERSION).contains(&self.version)
    }

    /// Whether `other` is what a rewrite makes of this one. Only a known version may change.
    pub(crate) fn lives_on_in(&self, other: &Self) -> bool {
        let promise = |it: &Self| (it.original_size, it.original_sha256, it.is_supported());
        let is_untouched = (self.size, self.checksum) == (other.size, other.checksum);
        promise(self) == promise(other) && (self.is_supported() || is_untouched)
    }

    pub(crate) fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.size
    }

    fn read(bytes: Bytes<'_>, end: u64) -> Result<Self, Error> {
        let unclosed = || {
            let mark = end - MARK_LEN;
            damaged(format!(
                "it is cut short, or the end beside its mark at offset {mark} is wrong"
            ))
        };
        let foot_at = end.checked_sub(FOOT_LEN).ok_or_else(unclosed)?;
        let mut foot = bytes.reader(foot_at..end);
        let original_size = u64::from_le_bytes(field(&mut foot)?);
        let original_sha256 = field(&mut foot)?;
        let size = u64::from_le_bytes(field(&mut foot)?);
        let checksum = u32::from_le_bytes(field(&mut foot)?);
        let offset = end.checked_sub(size).filter(|_| size >= HEAD_LEN + FOOT_LEN);
        let offset = offset.ok_or_else(unclosed)?;

        let mut covered = CrcReader::new(bytes.reader(offset..end - SEAL_LEN));
        if field(&mut covered)? != *MARK {
            return Err(unclosed());
        }
        let version = u16::from_le_bytes(field(&mut covered)?);
        let carried_len = u32::from_le_bytes(field(&mut covered)?).into();
        io::copy(&mut covered, &mut io::sink())?;
        if covered.crc().sum() != checksum {
            return Err(damaged(format!(
                "its {size} bytes at offset {offset} fail their checksum"
            )));
        }
        let body = offset + HEAD_LEN + carried_len..foot_at;
        if carried_len > MAX_CARRIED_LEN || body.start > body.end {
            return Err(damaged(format!("its list of images cannot have {carried_len} bytes")));
        }
        let carried = CarriedOver(bytes.read(offset + HEAD_LEN, carried_len)?);
        Ok(Self { version, offset, size, original_size, original_sha256, carried, body, checksum })
    }
}

impl CarriedOver {
    pub(crate) fn contains(&self, number: usize) -> bool {
        self.0.get(number / 8).is_some_and(|bits| bits >> (number % 8) & 1 == 1)
    }

    pub(crate) fn insert(&mut self, number: usize) {
        self.0.resize(self.0.len().max(number / 8 + 1), 0);
        self.0[number / 8] |= 1 << (number % 8);
    }
}

impl<'a> Framer<'a> {
    pub(crate) fn begin(
        output: &'a mut dyn Write,
        version: u16,
        carried: &CarriedOver,
    ) -> io::Result<Self> {
        let mut framer = Self { output: CrcWriter::new(output), size: 0 };
        let carried_len = (carried.0.len() as u32).to_le_bytes();
        framer
            .write_all(&[&MARK[..], &version.to_le_bytes(), &carried_len, &carried.0].concat())?;
        Ok(framer)
    }

    /// Returns the size of the record.
    pub(crate) fn finish(mut self, original_size: u64, sha256: [u8; 32]) -> io::Result<u64> {
        let size = self.size + FOOT_LEN;
        self.write_all(&[&original_size.to_le_bytes()[..], &sha256, &size.to_le_bytes()].concat())?;
        let checksum = self.output.crc().sum();
        self.write_all(&[&checksum.to_le_bytes()[..], MARK].concat())?;
        Ok(size)
    }
}

impl Write for Framer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes).inspect(|&length| self.size += length as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

pub(crate) fn damaged(detail: impl std::fmt::Display) -> Error {
    Error::malformed(PLACE, format!("damaged: {detail}"))
}

fn field<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).map(|()| bytes)
}

/// Where the record lies that has the last `mark` of a gap, whatever part of it is damaged.
fn extent(bytes: Bytes<'_>, gap: &Range<u64>, mark: u64) -> io::Result<Range<u64>> {
    let end = mark + MARK_LEN;
    let size = bytes.read(end.saturating_sub(SEAL_LEN + 8), 8)?;
    let size = size.try_into().map_or(0, u64::from_le_bytes);
    let by_size = (HEAD_LEN + FOOT_LEN..=end - gap.start).contains(&size).then(|| end - size);
    Ok(match (last_mark(bytes, gap.start..mark)?, by_size) {
        (Some(start), _) | (None, Some(start)) => start..end,
        // It is the opening mark of a record that has lost its end.
        (None, None) => mark..gap.end,
    })
}

fn last_mark(bytes: Bytes<'_>, mut range: Range<u64>) -> io::Result<Option<u64>> {
    const BLOCK: u64 = 64 << 10;
    while range.end >= range.start + MARK_LEN {
        let start = range.end.saturating_sub(BLOCK).max(range.start);
        let block = bytes.read(start, range.end - start)?;
        if let Some(at) = memchr::memmem::find_iter(&block, MARK).last() {
            return Ok(Some(start + at as u64));
        }
        // A mark may lie across two blocks.
        range.end = start + MARK_LEN - 1;
    }
    Ok(None)
}
