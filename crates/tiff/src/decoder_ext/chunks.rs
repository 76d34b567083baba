//! The stored bytes of strips and tiles, fetched through a decoder of the `tiff` crate.

use std::io::{Read, Seek};
use std::ops::Range;

use tiff::decoder::{ChunkType, Decoder};
use tiff::tags::{ByteOrder, Tag, Type};
use tiff::{TiffFormatError, TiffResult, UsageError};

use super::coding::{Area, Coding};

/// Some neighbouring chunks of the current image.
pub(super) struct Chunks<'a, R: Read + Seek> {
    decoder: &'a mut Decoder<R>,
    first: u32,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    /// Where the reader stands, since a seek would empty its buffer.
    position: Option<u64>,
    stored: Vec<u8>,
}

impl<'a, R: Read + Seek> Chunks<'a, R> {
    /// Finds as many of these chunks as there are.
    pub(super) fn locate(decoder: &'a mut Decoder<R>, indexes: Range<u32>) -> TiffResult<Self> {
        let (offsets, lengths) = match decoder.get_chunk_type() {
            ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
            ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
        };
        let offsets = read_table(decoder, offsets, &indexes)?;
        let lengths = read_table(decoder, lengths, &indexes)?;
        let first = indexes.start;
        Ok(Self { decoder, first, offsets, lengths, position: None, stored: Vec::new() })
    }

    pub(super) fn decode(
        &mut self,
        index: u32,
        coding: &mut Coding,
        area: Area<'_>,
    ) -> TiffResult<()> {
        let place = (index - self.first) as usize;
        let (&offset, &length) = (self.offsets.get(place).zip(self.lengths.get(place)))
            .ok_or(UsageError::InvalidChunkIndex(index))?;
        if self.position != Some(offset) {
            self.decoder.goto_offset_u64(offset)?;
        }
        let length = length.min(coding.most_stored(area.height));
        self.stored.clear();
        self.stored.reserve(length.min(TRUSTED_LENGTH) as usize);
        let read = self.decoder.inner().take(length).read_to_end(&mut self.stored)?;
        self.position = offset.checked_add(read as u64);

        coding.decode(&mut self.stored, area).map_err(|cause| {
            TiffFormatError::CompressedDataCorrupt(format!("chunk {index}: {cause}")).into()
        })
    }
}

/// Beyond this, memory is taken only as the bytes arrive.
const TRUSTED_LENGTH: u64 = 16 << 20;

/// Reads only the part that is asked for, so that a chunk costs the same however many there are.
fn read_table(
    decoder: &mut Decoder<impl Read + Seek>,
    tag: Tag,
    indexes: &Range<u32>,
) -> TiffResult<Vec<u64>> {
    let order = decoder.byte_order();
    let mut directory = decoder.image_ifd();
    let entry = directory.find_entry(tag).ok_or(TiffFormatError::RequiredTagNotFound(tag))?;
    let size = match entry.field_type() {
        Type::BYTE => 1,
        Type::SHORT => 2,
        Type::LONG | Type::IFD => 4,
        Type::LONG8 | Type::IFD8 => 8,
        _ => return Err(TiffFormatError::InvalidTagValueType(tag).into()),
    };
    let count = entry.count().min(indexes.end.into()).saturating_sub(indexes.start.into());
    let mut bytes = vec![0; count as usize * size];
    directory.find_tag_bytes(tag, &mut bytes, u64::from(indexes.start) * size as u64)?;
    order.convert(entry.field_type(), &mut bytes, ByteOrder::BigEndian);
    let number = |bytes: &[u8]| bytes.iter().fold(0, |high, &low| high << 8 | u64::from(low));
    Ok(bytes.chunks_exact(size).map(number).collect())
}
