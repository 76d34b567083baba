//! The code behind each compression number.

use std::sync::Arc;

use lzwkit_filter::{Deflate, Filter, ImageCodec, ImageShape, Lzw, RunLength, Uncompressed};

use crate::{Effort, compression};

#[derive(Clone)]
pub(crate) enum Coder {
    /// It fits any image, and goes with a predictor.
    Bytes(Arc<dyn Filter>),
    Image(Arc<dyn ImageCodec>),
}

/// What a built-in coder may be told.
#[derive(Clone, Copy, Default)]
#[cfg_attr(not(all(feature = "fax", feature = "jpeg")), allow(dead_code))]
pub(crate) struct Tuning<'a> {
    pub(crate) effort: Effort,
    /// Whether Deflate and ZSTD search less.
    pub(crate) is_light: bool,
    /// Whether Group 3 is coded in two dimensions.
    pub(crate) is_two_dimensional: bool,
    pub(crate) jpeg_tables: &'a [u8],
}

impl Coder {
    pub(crate) fn built_in(number: u16, tuning: Tuning<'_>) -> Option<Self> {
        #[cfg(feature = "fax")]
        use lzwkit_filter::FaxScheme;
        let Tuning { effort, is_light, .. } = tuning;
        Some(match number {
            compression::NONE => Self::bytes(Uncompressed),
            compression::LZW => Self::bytes(Lzw::for_tiff().with_effort(effort)),
            compression::DEFLATE | compression::OLD_DEFLATE => {
                let deflate = Deflate::default().with_effort(effort);
                Self::bytes(deflate.with_light_search(is_light))
            }
            compression::PACK_BITS => Self::bytes(RunLength::PackBits),
            #[cfg(feature = "zstd")]
            compression::ZSTD => {
                let zstd = lzwkit_filter::Zstd::default().with_effort(effort);
                Self::bytes(zstd.with_light_search(is_light))
            }
            #[cfg(feature = "fax")]
            compression::MODIFIED_HUFFMAN => Self::image(FaxScheme::ModifiedHuffman),
            #[cfg(feature = "fax")]
            compression::GROUP_3 if tuning.is_two_dimensional => {
                Self::image(FaxScheme::Group3Mixed)
            }
            #[cfg(feature = "fax")]
            compression::GROUP_3 => Self::image(FaxScheme::Group3),
            #[cfg(feature = "fax")]
            compression::GROUP_4 => Self::image(FaxScheme::Group4),
            #[cfg(feature = "webp")]
            compression::WEBP => Self::image(lzwkit_filter::WebP::default().with_effort(effort)),
            #[cfg(feature = "jpeg")]
            compression::JPEG => {
                Self::image(lzwkit_filter::Jpeg::default().with_tables(tuning.jpeg_tables))
            }
            _ => return None,
        })
    }

    pub(crate) fn bytes(filter: impl Filter + 'static) -> Self {
        Self::Bytes(Arc::new(filter))
    }

    pub(crate) fn image(codec: impl ImageCodec + 'static) -> Self {
        Self::Image(Arc::new(codec))
    }

    pub(crate) fn needs_shape(&self) -> bool {
        matches!(self, Self::Image(_))
    }

    /// The filter for a chunk, which has no `shape` unless its rows are plain pixels.
    pub(crate) fn filter(&self, shape: Option<ImageShape>) -> Option<Arc<dyn Filter>> {
        match self {
            Self::Bytes(filter) => Some(Arc::clone(filter)),
            Self::Image(codec) => codec.filter(shape?).map(Arc::from),
        }
    }
}
