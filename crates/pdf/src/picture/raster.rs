//! An image's samples, and reading them row by row.

use std::io::{Read, Write};

use lopdf::{Dictionary, Document, Object};
use lzwkit_filter::{Oddity, OddityLog, Stream};

use super::colour::{self, Model, Space};
use super::samples::{Conversion, Packing};
use crate::chain::MAX_ROW_LEN;
use crate::decode::Encoded;
use crate::lookup::{Lookup, entry};
use crate::store::Store;
use crate::{Decoded, Error, LzwStream};

pub(super) struct Raster<'a> {
    pub encoded: Encoded<'a>,
    pub width: usize,
    pub height: usize,
    /// The samples in a pixel, and the bits in each, as they are stored.
    pub channels: usize,
    pub bits: usize,
    /// The decoded bytes in a row.
    pub row_len: usize,
    /// The decoded bytes to read.
    pub len: u64,
    pub space: Space,
    /// The `/Decode` array.
    decode: Vec<f64>,
}

/// The rows of a raster, from the top.
pub(super) struct Rows<'a> {
    raster: &'a Raster<'a>,
    pub conversion: Conversion,
    source: Stream<'a>,
    /// The decoded bytes read so far.
    done: u64,
    /// The current row, as it is stored and as a picture has it.
    pub stored: Vec<u8>,
    pub converted: Vec<u8>,
}

/// Decodes a stream, and holds it against the size of its image if it has one.
pub(crate) fn decode(
    store: &Store<'_>,
    stream: &LzwStream,
    sink: &mut dyn Write,
) -> Result<Decoded, Error> {
    let encoded = store.encoded_lzw(stream)?;
    let decoded = encoded.write(encoded.steps.len(), sink)?;
    match expected_len(store, stream).filter(|&expected| decoded.len < expected) {
        // Only an image's size can tell data that was cut from data that merely has no end code.
        Some(expected) if decoded.oddities.contains(Oddity::NoEndCode) => {
            let cause = lzwkit_filter::Error::TooShort { decoded: decoded.len, expected };
            Err(Error::of_filter(stream.place, cause))
        }
        expected => Ok(Decoded { is_short_image: expected.is_some(), ..decoded }),
    }
}

/// The bytes that a stream should decode to, if it is an image that says so.
pub(crate) fn expected_len(store: &Store<'_>, stream: &LzwStream) -> Option<u64> {
    let is_pixels = stream.role.is_image() && stream.remaining_filter.is_none();
    image_len(&store.document, store.dict_of(stream).ok().filter(|_| is_pixels)?)
}

/// The bytes of an image's pixels, if its dictionary says so.
pub(crate) fn image_len(document: &Document, dict: &Dictionary) -> Option<u64> {
    let size = |key| document.size(dict, key).map(|size| size as u64);
    let channels = colour::channels(document, entry(dict, "ColorSpace")) as u64;
    let pixel_bits = size("BitsPerComponent").unwrap_or(1).checked_mul(channels)?;
    size("Width")?.checked_mul(pixel_bits)?.div_ceil(8).checked_mul(size("Height")?)
}

pub(super) fn is_stencil(document: &Document, dict: &Dictionary) -> bool {
    *document.value(dict, "ImageMask") == Object::Boolean(true)
}

impl<'a> Raster<'a> {
    /// `space` is not asked for a stencil.
    pub(super) fn new(
        document: &Document,
        encoded: Encoded<'a>,
        space: impl FnOnce() -> Result<Space, String>,
    ) -> Result<Self, String> {
        let dict = encoded.dict;
        let (space, bits) = if is_stencil(document, dict) {
            (Space::plain(Model::Grey), Some(1))
        } else {
            (space()?, document.size(dict, "BitsPerComponent"))
        };
        let (bits, channels) = match (bits, &space.palette) {
            (Some(bits @ (1 | 2 | 4 | 8)), Some(_)) => (bits, 1),
            (Some(bits @ (1 | 2 | 4 | 8 | 16)), None) => (bits, space.model.channels()),
            _ => return Err("its BitsPerComponent is missing or not valid".into()),
        };
        // A pixel of a picture has at most eight bytes.
        let side = |key, most| document.size(dict, key).filter(|side| (1..=most).contains(side));
        let (Some(width), Some(height)) =
            (side("Width", MAX_ROW_LEN / 8), side("Height", i32::MAX as usize))
        else {
            return Err("its Width or Height is missing or absurd".into());
        };
        let row_len = (width * channels * bits).div_ceil(8);
        let (len, decode) = (row_len as u64 * height as u64, document.numbers(dict, "Decode"));
        Ok(Self { encoded, width, height, channels, bits, row_len, len, space, decode })
    }

    pub(super) fn rows(&self, packing: Packing) -> Rows<'_> {
        Rows {
            raster: self,
            conversion: Conversion::new(&self.space, self.bits, &self.decode, packing),
            source: self.encoded.reader(self.encoded.steps.len(), &OddityLog::default()),
            done: 0,
            stored: Vec::new(),
            converted: Vec::new(),
        }
    }
}

impl Rows<'_> {
    /// Reads on to the row with this index, unless it is the current one.
    pub(super) fn advance_to(&mut self, index: u64) -> Result<(), Error> {
        let Raster { len, row_len, width, ref encoded, .. } = *self.raster;
        while self.done < len.min(index * row_len as u64 + 1) {
            let wanted = (len - self.done).min(row_len as u64);
            self.stored.clear();
            let read = self.source.by_ref().take(wanted).read_to_end(&mut self.stored);
            self.done += read.map_err(|error| Error::of_filter(encoded.place, error))? as u64;
            if (self.stored.len() as u64) < wanted {
                let cause = lzwkit_filter::Error::TooShort { decoded: self.done, expected: len };
                return Err(Error::of_filter(encoded.place, cause));
            }
            self.stored.resize(row_len, 0);
            self.converted.clear();
            self.conversion.append(&self.stored, width, &mut self.converted);
        }
        Ok(())
    }
}
