//! Images as picture files.

mod colour;
mod formats;
mod samples;

use std::fmt;
use std::io::{Read, Seek, Write};

use lopdf::Object;
use lzwkit_filter::{OddityLog, Stream};

use self::colour::{Model, Space};
use self::samples::Conversion;
use crate::chain::MAX_ROW_LEN;
use crate::lookup::{Lookup, entry};
use crate::store::Store;
use crate::{Error, LzwStream};

/// An image that can be written as a PNG or, if it is CMYK or Lab, as a TIFF.
///
/// `/Decode` is applied, and the palette and the ICC profile are embedded or applied. A stencil
/// mask is black where it paints. An image's mask is an image of its own.
pub struct Picture<'a> {
    store: &'a Store<'a>,
    stream: &'a LzwStream,
    width: u32,
    height: u32,
    /// The decoded bytes in a row.
    row_len: usize,
    /// The decoded bytes to read.
    len: u64,
    space: Space,
    conversion: Conversion,
    notes: Vec<String>,
}

impl<'a> Picture<'a> {
    /// `png` or `tif`.
    pub fn extension(&self) -> &'static str {
        if self.is_tiff() { "tif" } else { "png" }
    }

    /// How the picture falls short of the image, in sentences for a person.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The picture of only the first `len` decoded bytes, for an image that is short or damaged.
    /// It ends with the row that they end in.
    pub fn limited_to(mut self, len: u64) -> Result<Self, Error> {
        if len < self.row_len as u64 {
            return Err(Error::NoPicture("it does not have one whole row".into()));
        }
        if len < self.len {
            self.notes.push(format!(
                "it has data for only {} of its {} rows",
                len / self.row_len as u64,
                self.height
            ));
            (self.len, self.height) = (len, len.div_ceil(self.row_len as u64) as u32);
        }
        Ok(self)
    }

    /// Writes the file, in bounded memory. Data that is damaged or too short is an error.
    pub fn write(&self, mut out: impl Write + Seek) -> Result<(), Error> {
        let encoded = self.store.encoded_lzw(self.stream)?;
        let source = encoded.reader(encoded.steps.len(), &OddityLog::default());
        let mut rows = Rows { picture: self, source, done: 0, row: Vec::new(), block: Vec::new() };
        if self.is_tiff() {
            formats::write_tiff(self, &mut rows, out)
        } else {
            formats::write_png(self, &mut rows, &mut out)
        }
    }

    pub(crate) fn new(store: &'a Store<'a>, stream: &'a LzwStream) -> Result<Self, String> {
        let document = &store.document;
        if let Some(codec) = &stream.remaining_filter {
            return Err(format!("its pixels are still encoded with {codec}"));
        }
        let dict = store.dict_of(stream).ok().filter(|_| stream.role.is_image());
        let (dict, mut notes) = (dict.ok_or("it is not an image")?, Vec::new());
        let (space, bits) = if document.value(dict, "ImageMask") == &Object::Boolean(true) {
            (Space::plain(Model::Grey), Some(1))
        } else {
            let space = Space::read(store, entry(dict, "ColorSpace"), &mut notes)?;
            (space, document.size(dict, "BitsPerComponent"))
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
        let conversion = Conversion::new(&space, bits, &document.numbers(dict, "Decode"));
        let (width, height, len) = (width as u32, height as u32, row_len as u64 * height as u64);
        Ok(Self { store, stream, width, height, row_len, len, space, conversion, notes })
    }

    fn is_tiff(&self) -> bool {
        matches!(self.space.model, Model::Cmyk | Model::Lab)
    }
}

impl fmt::Debug for Picture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Picture({} x {} {})", self.width, self.height, self.extension())
    }
}

/// The bytes that a stream should decode to, if it is an image that says so.
pub(crate) fn expected_len(store: &Store<'_>, stream: &LzwStream) -> Option<u64> {
    let is_pixels = stream.role.is_image() && stream.remaining_filter.is_none();
    let (document, dict) = (&store.document, store.dict_of(stream).ok().filter(|_| is_pixels)?);
    let size = |key| document.size(dict, key).map(|size| size as u64);
    let channels = colour::channels(document, entry(dict, "ColorSpace")) as u64;
    let pixel_bits = size("BitsPerComponent").unwrap_or(1).checked_mul(channels)?;
    size("Width")?.checked_mul(pixel_bits)?.div_ceil(8).checked_mul(size("Height")?)
}

/// The rows of a picture, as they are decoded.
struct Rows<'a> {
    picture: &'a Picture<'a>,
    source: Stream<'a>,
    /// The decoded bytes read so far.
    done: u64,
    row: Vec<u8>,
    block: Vec<u8>,
}

impl Rows<'_> {
    /// Up to `count` more rows; none at the end.
    fn next(&mut self, count: u32) -> Result<&mut [u8], Error> {
        let Picture { len, row_len, width, stream, conversion, .. } = self.picture;
        self.block.clear();
        for _ in 0..(len - self.done).div_ceil(*row_len as u64).min(count.into()) {
            let wanted = (len - self.done).min(*row_len as u64);
            self.row.clear();
            let read = self.source.by_ref().take(wanted).read_to_end(&mut self.row);
            self.done += read.map_err(|error| Error::of_filter(stream.place, error))? as u64;
            if (self.row.len() as u64) < wanted {
                let cause = lzwkit_filter::Error::TooShort { decoded: self.done, expected: *len };
                return Err(Error::of_filter(stream.place, cause));
            }
            self.row.resize(*row_len, 0);
            conversion.append(&self.row, *width as usize, &mut self.block);
        }
        Ok(&mut self.block)
    }
}
