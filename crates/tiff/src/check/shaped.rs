//! Checking images whose codec needs their shape. That takes no pixels, so it serves lossy data too.

use std::sync::Arc;

use lzwkit_filter::{ImageCodec, ImageShape};

use crate::image::{Geometry, Shape, image_codec, impossible_size};
use crate::{Error, Image, Oddities, Tiff, compression};

pub(super) struct Checker<'a> {
    tiff: &'a Tiff<'a>,
    image: &'a Image,
    codec: Arc<dyn ImageCodec>,
    /// As if no chroma were subsampled, which is the codec's affair.
    geometry: Geometry,
}

impl<'a> Checker<'a> {
    /// `None` for an image in any other codec.
    pub(super) fn new(tiff: &'a Tiff<'a>, image: &'a Image) -> Result<Option<Self>, Error> {
        let Some(codec) = image_codec(&tiff.tree, &tiff.options, image)? else { return Ok(None) };
        let shape = Shape { subsampling: None, ..image.shape.clone() };
        let geometry = Geometry::new(&shape, tiff.byte_order())
            .ok_or_else(|| Error::malformed(&image.place, impossible_size(&shape)))?;
        match image.wrong_chunk_count(&geometry) {
            Some(why) if geometry.chunk_count() > image.chunks.len() as u64 => {
                Err(Error::malformed(&image.place, why))
            }
            _ => Ok(Some(Self { tiff, image, codec, geometry })),
        }
    }

    /// Whether the chunk is part of the image, and not listed beyond it.
    pub(super) fn covers(&self, chunk: usize) -> bool {
        (chunk as u64) < self.geometry.chunk_count()
    }

    pub(super) fn check(&self, chunk: usize) -> Result<Oddities, Error> {
        let (image, stored) = (self.image, self.image.chunks[chunk]);
        let mut bytes = self.tiff.tree.bytes.read(stored.offset, stored.len)?;
        // libtiff ignores FillOrder for JPEG alone.
        if image.is_mirrored && image.compression != compression::JPEG {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let too_large =
            || Error::limit(&image.place, "it is wider or higher than any codec allows");
        let checked = self.codec.check(self.shape(chunk).ok_or_else(too_large)?, &bytes);
        self.tiff.advance(image.work_len(chunk))?;
        checked.map_err(|cause| Error::in_chunk(image.chunk_place(chunk), cause))
    }

    fn shape(&self, chunk: usize) -> Option<ImageShape> {
        let (shape, rows) = (&self.image.shape, self.geometry.chunk_rows(chunk));
        let width = shape.chunk_size().0;
        if self.image.compression != compression::JPEG {
            return shape.of_size(width, rows.count());
        }
        // A JPEG stream states its own size, and need hold only what lies within the image.
        let left = chunk as u64 % self.geometry.chunks_across * width;
        let height = self.geometry.visible_len(chunk) / self.geometry.planes[rows.plane].row_len;
        let (across, down) = shape.subsampling.filter(|_| rows.plane > 0).unwrap_or((1, 1));
        shape.of_size(width.min(shape.width - left) / across, height / down)
    }
}
