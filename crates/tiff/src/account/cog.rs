//! The marks of a cloud-optimised GeoTIFF: a text after the header, and a frame around each chunk.

use std::ops::Range;

use crate::image::{Chunk, Coding};
use crate::structure::Tree;
use crate::{Error, Image, Tiff};

/// For any other file, the text is empty and there is no frame.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cog {
    pub(crate) text: Vec<u8>,
    /// The bytes before each chunk, which give its length.
    pub(crate) leader: u64,
    /// The bytes after each chunk, which repeat its end.
    pub(crate) trailer: u64,
}

impl Cog {
    pub(crate) fn of(tree: &Tree<'_>) -> Result<Self, Error> {
        let start = tree.format.header_len();
        let line = tree.bytes.read(start, FIRST_LINE_LEN)?;
        let digits =
            line.strip_prefix(b"GDAL_STRUCTURAL_METADATA_SIZE=").and_then(|rest| rest.get(..6));
        let Some(length) =
            digits.and_then(|digits| str::from_utf8(digits).ok()?.parse::<u64>().ok())
        else {
            return Ok(Self::default());
        };
        let text = tree.bytes.read(start, FIRST_LINE_LEN + length)?;
        let frame_len = |key| if String::from_utf8_lossy(&text).contains(key) { 4 } else { 0 };
        let leader = frame_len("BLOCK_LEADER=SIZE_AS_UINT4");
        let trailer = frame_len("BLOCK_TRAILER=LAST_4_BYTES_REPEATED");
        Ok(Self { text, leader, trailer })
    }

    /// The bytes of a chunk with those of its frame.
    pub(crate) fn framed(&self, chunk: Range<u64>) -> Range<u64> {
        chunk.start.saturating_sub(self.leader)..chunk.end.saturating_add(self.trailer)
    }

    /// Checks that a result has these marks. GDAL trusts them over the tags.
    pub(crate) fn verify(&self, result: &Tiff<'_>) -> Result<(), Error> {
        if Self::of(&result.tree)?.text != self.text {
            return Err(Error::mismatch("header", "the text of the COG differs"));
        }
        let is_framed = |image: &&Image| {
            self.leader + self.trailer > 0 && !matches!(image.coding, Coding::Pinned(_))
        };
        let read = |offset, length| result.tree.bytes.read(offset, length);
        for image in result.images.iter().filter(is_framed) {
            for index in image.distinct_chunks() {
                let Chunk { offset, len } = image.chunks[index];
                let leader = read(offset.saturating_sub(self.leader), self.leader)?;
                let (end, repeated) = (offset + len, self.trailer.min(len));
                if !(len as u32).to_le_bytes().starts_with(&leader)
                    || read(end - repeated, repeated)?
                        != read(end + self.trailer - repeated, repeated)?
                {
                    return Err(Error::mismatch(image.chunk_place(index), "its frame is wrong"));
                }
            }
        }
        Ok(())
    }
}

const FIRST_LINE_LEN: u64 = "GDAL_STRUCTURAL_METADATA_SIZE=000000 bytes\n".len() as u64;
