use std::collections::HashMap;
use std::fmt;

use lzwkit_filter::TiffPredictor;

use super::chunks::{Chunk, Decoding};
use super::geometry::{Geometry, Layout, Plane, Shape};
use crate::Error;
use crate::compression;

/// A directory that has pixels: a page, a thumbnail, a mask or an overview.
pub struct Image {
    pub(crate) directory: usize,
    pub(crate) place: String,
    pub(crate) page: usize,
    pub(crate) shape: Shape,
    pub(crate) compression: u16,
    pub(crate) predictor: u16,
    /// FillOrder 2.
    pub(crate) is_mirrored: bool,
    /// Whether T4Options says so of Group 3.
    pub(crate) is_two_dimensional: bool,
    pub(crate) chunks: Vec<Chunk>,
    /// Chunks that are the very bytes of an earlier chunk.
    pub(crate) repeats: HashMap<usize, usize>,
    pub(crate) coding: Coding,
    /// The exact pixels of an image whose codec needs its shape. Its `coding` is never `Readable`,
    /// and says only how its chunks can be carried over.
    pub(crate) shaped: Option<Decoding>,
    pub(crate) quirks: Vec<&'static str>,
}

pub(crate) enum Coding {
    Readable(Decoding),
    /// The chunks can be moved but not decoded, for this reason.
    CarriedOver(String),
    /// Not even the extent of the data is certain, for this reason.
    Pinned(String),
    Damaged(String),
    Oversized(String),
}

impl Image {
    /// What messages call it, such as `page 2` or `page 1, SubIFD 3`.
    pub fn place(&self) -> &str {
        &self.place
    }

    /// The page that it is or belongs to, counted from 1.
    pub fn page(&self) -> usize {
        self.page
    }

    /// The width in pixels.
    pub fn width(&self) -> u64 {
        self.shape.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u64 {
        self.shape.height
    }

    /// The bits in each sample of a pixel.
    pub fn bits_per_sample(&self) -> &[u16] {
        &self.shape.bits
    }

    /// The SampleFormat tag: 1 is unsigned, 2 signed and 3 floating point.
    pub fn sample_format(&self) -> u16 {
        self.shape.sample_format
    }

    /// The PhotometricInterpretation tag.
    pub fn photometric(&self) -> Option<u16> {
        self.shape.photometric
    }

    /// Whether each sample of a pixel is in a plane of its own.
    pub fn is_planar(&self) -> bool {
        self.shape.planar
    }

    /// Strips or tiles.
    pub fn layout(&self) -> Layout {
        self.shape.layout
    }

    /// The Compression tag.
    pub fn compression(&self) -> u16 {
        self.compression
    }

    /// The usual name of the compression, such as `LZW`.
    pub fn codec_name(&self) -> String {
        compression::name(self.compression)
    }

    /// The predictor in effect, where 1 is none. A stale tag does not count.
    pub fn predictor(&self) -> u16 {
        self.predictor
    }

    /// The number of strips or tiles.
    pub fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    /// Whether a chunk, counted from 0, has no bytes in the file.
    pub fn is_sparse(&self, chunk: usize) -> bool {
        self.chunks.get(chunk).is_none_or(Chunk::is_sparse)
    }

    /// What messages call a chunk, such as `page 2, strip 1` for chunk 0.
    pub fn chunk_place(&self, chunk: usize) -> String {
        let unit = if self.shape.is_tiled() { "tile" } else { "strip" };
        format!("{}, {unit} {}", self.place, chunk + 1)
    }

    /// The bytes that the chunks take in the file.
    pub fn stored_len(&self) -> u64 {
        self.distinct_chunks().fold(0, |sum, chunk| sum.saturating_add(self.chunks[chunk].len))
    }

    /// The bytes that the chunks decode to, if they can be decoded.
    pub fn decoded_len(&self) -> Option<u64> {
        let geometry = &self.decoding()?.geometry;
        let stored = (0..self.chunks.len()).filter(|&chunk| !self.is_sparse(chunk));
        Some(stored.fold(0, |sum, chunk| sum.saturating_add(geometry.chunk_len(chunk))))
    }

    /// Why the exact pixels cannot be decoded, if they cannot. Lossy data has none, but
    /// [`check`](crate::Tiff::check) may still read it.
    pub fn unreadable_because(&self) -> Option<&str> {
        match &self.coding {
            Coding::Readable(_) => None,
            _ if self.shaped.is_some() => None,
            Coding::CarriedOver(why)
            | Coding::Pinned(why)
            | Coding::Damaged(why)
            | Coding::Oversized(why) => Some(why),
        }
    }

    /// Stable names for what is unusual about the tags, such as `fill-order-2`.
    pub fn quirks(&self) -> &[&'static str] {
        &self.quirks
    }

    pub(crate) fn decoding(&self) -> Option<&Decoding> {
        if let Coding::Readable(decoding) = &self.coding {
            Some(decoding)
        } else {
            self.shaped.as_ref()
        }
    }

    /// A chunk's share of one pass over the file.
    pub(crate) fn work_len(&self, chunk: usize) -> u64 {
        self.decoding().map_or(self.chunks[chunk].len, |it| it.geometry.chunk_len(chunk))
    }

    /// What is wrong, if it lists more or fewer chunks than `geometry` takes.
    pub(crate) fn wrong_chunk_count(&self, geometry: &Geometry) -> Option<String> {
        let (needed, listed) = (geometry.chunk_count(), self.chunks.len() as u64);
        let Shape { width, height, .. } = self.shape;
        (listed != needed).then(|| {
            format!(
                "{width} x {height} pixels take {needed} strips or tiles, but {listed} are listed"
            )
        })
    }

    /// All but its shape that says how its chunks are decoded.
    pub(crate) fn storage(&self) -> impl PartialEq + use<> {
        (self.compression, self.predictor, self.is_mirrored, self.is_two_dimensional)
    }

    pub(crate) fn require_decoding(&self) -> Result<&Decoding, Error> {
        self.require_sound_tags()?;
        self.decoding().ok_or(Error::UnsupportedCodec(self.compression))
    }

    pub(crate) fn require_sound_tags(&self) -> Result<(), Error> {
        match &self.coding {
            Coding::Damaged(why) => Err(Error::malformed(&self.place, why)),
            Coding::Oversized(why) => Err(Error::limit(&self.place, why)),
            _ => Ok(()),
        }
    }

    /// The chunks that have bytes of their own.
    pub(crate) fn distinct_chunks(&self) -> impl Iterator<Item = usize> {
        (0..self.chunks.len())
            .filter(|chunk| !self.is_sparse(*chunk) && !self.repeats.contains_key(chunk))
    }

    /// Whether it is in a codec that we decode, and yet has no one reading.
    pub(crate) fn is_ambiguous(&self) -> bool {
        self.quirks.contains(&AMBIGUOUS)
    }

    /// Gives up decoding the image, so that a rewrite keeps each way of reading it.
    pub(super) fn set_ambiguous(&mut self, coding: Coding) {
        self.coding = match coding {
            // Some readers take uncompressed pixels from beyond the byte counts.
            Coding::CarriedOver(why) if self.is_uncompressed() => Coding::Pinned(why),
            coding => coding,
        };
        self.quirks.push(AMBIGUOUS);
    }

    pub(super) fn note_quirk(&mut self, quirk: &'static str) {
        if !self.quirks.contains(&quirk) {
            self.quirks.push(quirk);
        }
    }

    pub(crate) fn is_uncompressed(&self) -> bool {
        self.compression == compression::NONE
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Image");
        debug.field("place", &self.place).field("shape", &self.shape).finish_non_exhaustive()
    }
}

const AMBIGUOUS: &str = "ambiguous";

pub(crate) const NO_PREDICTOR: u16 = 1;
pub(crate) const HORIZONTAL: u16 = 2;
pub(crate) const FLOATING_POINT: u16 = 3;

/// The predictor with this number, if libtiff has one for such rows.
pub(crate) fn predictor_for(number: u16, plane: &Plane) -> Option<TiffPredictor> {
    match number {
        HORIZONTAL if plane.bits >= 8 => TiffPredictor::horizontal(plane.format?),
        FLOATING_POINT => TiffPredictor::floating_point(plane.format?),
        _ => None,
    }
}
