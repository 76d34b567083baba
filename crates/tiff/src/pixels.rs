//! Handing out decoded pixels.

use std::io::{self, BufRead};

use lzwkit_filter::{Flow, from_blocks};
use sha2::{Digest, Sha256};

use crate::rows::RowReader;
use crate::{Error, Tiff};

impl Tiff<'_> {
    /// The pixels of a chunk, with the predictor undone, in bounded memory. A sparse one has none.
    ///
    /// Damage comes after the good prefix, as an [`io::Error`] that converts back to an [`Error`].
    ///
    /// # Panics
    ///
    /// If there is no such image or chunk.
    pub fn decoded_chunk(
        &self,
        image: usize,
        chunk: usize,
    ) -> Result<Box<dyn BufRead + '_>, Error> {
        let image = &self.images[image];
        let geometry = &image.require_decoding()?.geometry;
        if image.chunks[chunk].is_sparse() {
            return Ok(Box::new(io::empty()));
        }
        let mut reader = RowReader::new(self);
        let mut blocks = geometry.blocks(geometry.chunk_rows(chunk), RowReader::BLOCK);
        Ok(from_blocks(move |pixels| {
            let Some(rows) = blocks.next() else { return Ok(Flow::End) };
            reader.append(image, &rows, pixels).map_err(io::Error::other)?;
            Ok(Flow::More)
        }))
    }

    /// The SHA-256 of the decoded chunks of all [images](Self::images) that can be decoded, in
    /// order; `None` if none can.
    ///
    /// Images in fax or WebP are left out. So a rewrite changes it only by moving an image into or
    /// out of those.
    pub fn pixel_sha256(&self) -> Result<Option<[u8; 32]>, Error> {
        self.require_sound()?;
        let (mut hasher, mut reader) = (None, RowReader::new(self));
        for image in self.images.iter().filter(|it| it.decoding().is_some() && it.shaped.is_none())
        {
            let hasher = hasher.get_or_insert_with(Sha256::new);
            for chunk in (0..image.chunks.len()).filter(|&chunk| !image.is_sparse(chunk)) {
                reader.visit_chunk(image, chunk, |_, pixels| hasher.update(pixels))?;
            }
        }
        Ok(hasher.map(|hasher| hasher.finalize().into()))
    }
}
