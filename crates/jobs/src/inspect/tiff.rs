//! What is inside a TIFF.

use lzwkit_batch::{Remark, Stop};
use lzwkit_tiff::{ByteOrder, Error, Layout, Oddities, Tiff, UndoRecord};
use serde::Serialize;

use super::totals::Totals;
use crate::text;
use crate::tiff_task::{self, stop};

/// A TIFF or BigTIFF.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Document {
    /// Whether it is a BigTIFF.
    pub bigtiff: bool,
    /// `little` or `big`.
    pub byte_order: &'static str,
    /// The number of pages.
    pub pages: usize,
    /// The pages, each followed by its other images.
    pub images: Vec<Image>,
    /// The readers that cannot be trusted with the file as it is.
    pub readers_at_risk: Vec<&'static str>,
    /// Why not, a clause each. They are for people, and their wording may change.
    pub reader_faults: Vec<String>,
    /// Why `recompress` would leave the file alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hazard: Option<String>,
    /// Its undo record, if it has a sound one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undo: Option<Undo>,
}

/// What an undo record says.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Undo {
    /// The version of its format.
    pub version: u16,
    /// Whether that version can be restored from here.
    pub supported: bool,
    /// Where it starts.
    pub offset: u64,
    /// Its size.
    pub bytes: u64,
    /// The size of the original.
    pub original_bytes: u64,
    /// The SHA-256 of the original.
    pub original_sha256: String,
}

/// A page, or an image that hangs off one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Image {
    /// Such as `page 1, SubIFD 2`.
    pub place: String,
    /// Its page, from 1.
    pub page: usize,
    /// Whether it is the page itself, and not an image that hangs off it.
    #[doc(hidden)]
    #[serde(skip)]
    pub is_page: bool,
    /// How it is stored.
    #[serde(flatten)]
    pub form: Form,
    /// The size of its chunks.
    pub stored_bytes: u64,
    /// The size of its pixels, if they can be decoded.
    pub decoded_bytes: Option<u64>,
}

/// How an image is stored. The pages of a stack share it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Form {
    /// In pixels.
    pub width: u64,
    /// In pixels.
    pub height: u64,
    /// One for each sample of a pixel.
    pub bits_per_sample: Vec<u16>,
    /// The SampleFormat tag.
    pub sample_format: u16,
    /// The PhotometricInterpretation tag.
    pub photometric: Option<u16>,
    /// Whether each sample has a plane of its own.
    pub planar: bool,
    /// `strips` or `tiles`.
    pub layout: &'static str,
    /// How many of those there are.
    pub chunks: usize,
    /// In pixels.
    pub chunk_width: u64,
    /// In pixels.
    pub chunk_height: u64,
    /// The Compression tag.
    pub compression: u16,
    /// Its name.
    pub codec: String,
    /// The predictor in effect; 1 is none.
    pub predictor: u16,
    /// The stable names of what is unusual.
    pub oddities: Vec<&'static str>,
}

/// Calls `describe` also for a document that then fails.
pub(super) fn inspect(
    tiff: &Tiff<'_>,
    quick: bool,
    describe: impl FnOnce(Document),
) -> Result<(), Stop> {
    let record = tiff.undo_record();
    let (hazard, check) = (tiff.hazard(), (!quick).then(|| tiff.check()).transpose());

    let findings = check.as_ref().ok().and_then(Option::as_ref).map(|check| &check.images);
    let images = tiff.images().iter().enumerate().map(|(index, image)| {
        Image::new(
            image,
            tiff.is_page(image),
            findings.map(|findings| findings[index].oddities).unwrap_or_default(),
        )
    });
    let faults = tiff.reader_faults().unwrap_or_default();
    let mut readers_at_risk: Vec<_> = faults.iter().map(|fault| fault.reader().name()).collect();
    readers_at_risk.dedup();
    describe(Document {
        bigtiff: tiff.is_bigtiff(),
        byte_order: if tiff.byte_order() == ByteOrder::Big { "big" } else { "little" },
        pages: tiff.page_count(),
        images: images.collect(),
        readers_at_risk,
        reader_faults: faults.iter().map(ToString::to_string).collect(),
        hazard: hazard.as_ref().ok().and_then(Option::as_ref).map(ToString::to_string),
        undo: record.as_ref().ok().and_then(Option::as_ref).map(Undo::new),
    });

    let check = check.map_err(stop)?;
    let damage = check.iter().find_map(|check| {
        let first: &Error = check.all_damage().next()?;
        Some(text::and_more(first, check.damaged_places() as u64))
    });
    damage.map_or_else(
        || hazard.and(record).map(drop).map_err(stop),
        |damage| Err(Stop::failed(Remark::new("damaged", damage))),
    )
}

impl Document {
    pub(super) fn add_to(&self, totals: &mut Totals) {
        for image in &self.images {
            totals.add(&image.form.codec, image.stored_bytes, image.decoded_bytes);
        }
    }
}

impl Undo {
    fn new(record: &UndoRecord) -> Self {
        Self {
            version: record.version,
            supported: record.is_supported(),
            offset: record.offset,
            bytes: record.size,
            original_bytes: record.original_size,
            original_sha256: hex::encode(record.original_sha256),
        }
    }
}

impl Image {
    fn new(image: &lzwkit_tiff::Image, is_page: bool, oddities: Oddities) -> Self {
        let (layout, chunk_width, chunk_height) = match image.layout() {
            Layout::Tiles { width, height } => ("tiles", width, height),
            Layout::Strips { rows } => ("strips", image.width(), rows),
            _ => ("chunks", image.width(), image.height()),
        };
        let form = Form {
            width: image.width(),
            height: image.height(),
            bits_per_sample: image.bits_per_sample().to_vec(),
            sample_format: image.sample_format(),
            photometric: image.photometric(),
            planar: image.is_planar(),
            layout,
            chunks: image.chunk_count(),
            chunk_width,
            chunk_height,
            compression: image.compression(),
            codec: image.codec_name(),
            predictor: image.predictor(),
            oddities: tiff_task::oddities(image, oddities).collect(),
        };
        Self {
            place: image.place().to_owned(),
            page: image.page(),
            is_page,
            form,
            stored_bytes: image.stored_len(),
            decoded_bytes: image.decoded_len(),
        }
    }
}
