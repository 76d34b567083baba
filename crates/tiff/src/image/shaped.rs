//! Images in a codec that needs their shape, such as fax, WebP and JPEG.
//!
//! Their chunks are taken as the tags give them, and can always be carried over. So damage never
//! stops a rewrite, and an undo record finds the same stored bytes whether or not they are decoded.

use std::sync::Arc;

use lzwkit_filter::{ImageCodec, ImageShape};

use super::ambiguity;
use super::chunks::Decoding;
use super::geometry::{Geometry, Shape};
use super::model::{Coding, Image, NO_PREDICTOR};
use crate::coder::{Coder, Tuning};
use crate::structure::{Tree, tag};
use crate::{Error, Options, compression};

/// The codec of an image, if it is one that needs a shape and there is no doubt where the chunks are.
pub(crate) fn image_codec(
    tree: &Tree<'_>,
    options: &Options<'_>,
    image: &Image,
) -> Result<Option<Arc<dyn ImageCodec>>, Error> {
    const LONGEST_TABLES: u64 = 64 << 10;
    let directory = &tree.directories[image.directory];
    if image.is_ambiguous() || !options.needs_shape(image.compression) {
        return Ok(None);
    }
    let tables = directory.get(tag::JPEG_TABLES).map(|it| tree.value_prefix(it, LONGEST_TABLES));
    let (jpeg_tables, is_two_dimensional) =
        (&tables.transpose()?.unwrap_or_default(), image.is_two_dimensional);
    let tuning = Tuning { jpeg_tables, is_two_dimensional, ..Tuning::default() };
    let is_flat = tree.number_of(directory, tag::DEPTH)? <= Some(1);
    Ok(match options.coder(image.compression, tuning) {
        Some(Coder::Image(codec)) if is_flat => Some(codec),
        _ => None,
    })
}

/// Gives the image its exact pixels, or the reason why it has none.
pub(super) fn judge(
    tree: &Tree<'_>,
    options: &Options<'_>,
    image: &mut Image,
) -> Result<(), Error> {
    let Some(codec) = image_codec(tree, options, image)? else { return Ok(()) };
    let directory = &tree.directories[image.directory];
    let outcome = if is_lossy(tree, image)? {
        Err(format!("lossy {} is never recoded", image.codec_name()))
    } else if let Some(why) = ambiguity::of_tags(tree, directory, image)? {
        Err(why)
    } else if image.predictor != NO_PREDICTOR {
        Err(format!("readers do not agree on a predictor with {}", image.codec_name()))
    } else {
        let unfit = || format!("its size or depth does not fit its {} data", image.codec_name());
        decoding(tree, image, &Coder::Image(codec)).ok_or_else(unfit)
    };
    match (outcome, &mut image.coding) {
        (Ok(decoding), _) => image.shaped = Some(decoding),
        (Err(reason), Coding::CarriedOver(why) | Coding::Pinned(why)) => *why = reason,
        _ => {}
    }
    Ok(())
}

fn is_lossy(tree: &Tree<'_>, image: &Image) -> Result<bool, Error> {
    match (image.compression, image.distinct_chunks().next()) {
        #[cfg(feature = "webp")]
        (compression::WEBP, Some(first)) => {
            Ok(lzwkit_filter::WebP::is_lossy(&tree.bytes.read(image.chunks[first].offset, 64)?))
        }
        _ => {
            let _ = tree;
            Ok(image.compression == compression::JPEG)
        }
    }
}

fn decoding(tree: &Tree<'_>, image: &Image, coder: &Coder) -> Option<Decoding> {
    let geometry = Geometry::new(&image.shape, tree.format.order)
        .filter(|geometry| geometry.chunk_count() == image.chunks.len() as u64)?;
    let filter_of = |chunk| coder.filter(image.shape.of_rows(geometry.chunk_rows(chunk).count()));
    let (filter, last_filter) = (filter_of(0)?, filter_of(image.chunks.len() - 1)?);
    // A false size must not count against the limit on pixels.
    let is_possible = image.distinct_chunks().all(|chunk| {
        let most = image.chunks[chunk].len.saturating_mul(filter.max_expansion());
        geometry.chunk_len(chunk) <= most.saturating_add(1 << 20)
    });
    is_possible.then_some(Decoding {
        filter,
        last_filter: Some(last_filter),
        geometry,
        mirrored: image.is_mirrored,
        declared_rows: None,
    })
}

impl Shape {
    /// That of so many rows of a chunk, if they are plain pixels of equal samples.
    pub(crate) fn of_rows(&self, rows: u64) -> Option<ImageShape> {
        let is_plain = self.subsampling.is_none() && self.bits.iter().all(|&it| it == self.bits[0]);
        self.of_size(self.chunk_size().0, rows).filter(|_| is_plain)
    }

    pub(crate) fn of_size(&self, width: u64, height: u64) -> Option<ImageShape> {
        let samples = if self.planar { 1 } else { self.bits.len() as u16 };
        Some(ImageShape::new(
            width.try_into().ok()?,
            height.try_into().ok()?,
            samples,
            self.bits[0],
        ))
    }

    /// The bits of a row's last byte that belong to no pixel.
    pub(crate) fn padding_mask(&self) -> u8 {
        let bits = self.bits.iter().take(if self.planar { 1 } else { usize::MAX });
        let row_bits = self.chunk_size().0.wrapping_mul(bits.map(|&it| u64::from(it)).sum());
        (1 << (row_bits.wrapping_neg() % 8)) - 1
    }
}
