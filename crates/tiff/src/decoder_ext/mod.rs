//! Our LZW decoder for programs that read their files with the `tiff` crate.

mod chunks;
mod coding;

use std::io::{Read, Seek};

use tiff::decoder::{BufferLayoutPreference, Decoder, DecodingResult, Limits};
use tiff::{TiffResult, UsageError};

use chunks::Chunks;
use coding::{Area, Coding};

/// Twins of the reading methods of [`tiff::decoder::Decoder`] that decode LZW with our codec.
///
/// Each gives what the method without `_lzw` gives, and leaves images in other codecs to it, so a
/// program switches by changing the name. They also read LZW images that version 0.11.3 refuses or
/// garbles: old-style LZW, FillOrder 2, planar tiles, and a predictor over unspecified extra samples.
///
/// ```
/// # use tiff::encoder::{Compression, TiffEncoder, colortype::Gray16};
/// # let mut file = std::io::Cursor::new(Vec::new());
/// # TiffEncoder::new(&mut file)?
/// #     .with_compression(Compression::Lzw)
/// #     .write_image::<Gray16>(2, 2, &[1000, 2000, 3000, 4000])?;
/// # file.set_position(0);
/// use lzwkit_tiff::DecoderExt;
/// use tiff::decoder::{Decoder, DecodingResult};
///
/// let mut decoder = Decoder::new(file)?;
/// let DecodingResult::U16(samples) = decoder.read_image_lzw()? else { unreachable!() };
/// assert_eq!(samples, [1000, 2000, 3000, 4000]);
/// # Ok::<(), tiff::TiffError>(())
/// ```
///
/// # Limits
///
/// A decoder does not tell its [`Limits`]. So the methods that allocate go by the default ones, and
/// leave a larger result to the `tiff` crate, which applies the decoder's own. For a stricter limit,
/// or to have our codec decode a larger image, bring your own buffer to a `_bytes_lzw` method.
pub trait DecoderExt: sealed::Sealed {
    /// [`Decoder::read_image`]: the current image, or the first plane of a planar one.
    fn read_image_lzw(&mut self) -> TiffResult<DecodingResult>;

    /// [`Decoder::read_image_to_buffer`]: every plane of the current image.
    fn read_image_to_buffer_lzw(
        &mut self,
        result: &mut DecodingResult,
    ) -> TiffResult<BufferLayoutPreference>;

    /// [`Decoder::read_image_bytes`]: as many planes as fit into `buffer`, and at least one.
    fn read_image_bytes_lzw(&mut self, buffer: &mut [u8]) -> TiffResult<()>;

    /// [`Decoder::read_chunk`]: one strip or tile, counted from 0, without its padding.
    fn read_chunk_lzw(&mut self, index: u32) -> TiffResult<DecodingResult>;

    /// [`Decoder::read_chunk_bytes`]: one strip or tile, into the start of `buffer`.
    fn read_chunk_bytes_lzw(&mut self, index: u32, buffer: &mut [u8]) -> TiffResult<()>;
}

impl<R: Read + Seek> DecoderExt for Decoder<R> {
    fn read_image_lzw(&mut self) -> TiffResult<DecodingResult> {
        let mut first_plane = self.image_buffer_layout()?;
        first_plane.complete_len = first_plane.len;
        let Some(mut result) = allocate(self, &first_plane)? else { return self.read_image() };
        self.read_image_bytes_lzw(result.as_buffer(0).as_bytes_mut())?;
        Ok(result)
    }

    fn read_image_to_buffer_lzw(
        &mut self,
        result: &mut DecodingResult,
    ) -> TiffResult<BufferLayoutPreference> {
        let layout = self.image_buffer_layout()?;
        let Some(planes) = allocate(self, &layout)? else {
            return self.read_image_to_buffer(result);
        };
        *result = planes;
        self.read_image_bytes_lzw(result.as_buffer(0).as_bytes_mut())?;
        Ok(layout)
    }

    fn read_image_bytes_lzw(&mut self, buffer: &mut [u8]) -> TiffResult<()> {
        let layout = self.image_buffer_layout()?;
        let Some(mut coding) = Coding::of(self, &layout)? else {
            return self.read_image_bytes(buffer);
        };
        require_room(buffer, &layout)?;
        let ((width, height), (across, down)) = (self.dimensions()?, self.chunk_dimensions());
        let stride = coding.output_len(width);
        let (mut chunks, mut index) = (Chunks::locate(self, 0..u32::MAX)?, 0);
        for plane in buffer.chunks_exact_mut(layout.len).take(layout.planes) {
            for y in (0..height).step_by(down as usize) {
                for x in (0..width).step_by(across as usize) {
                    let area = Area {
                        bytes: &mut plane[y as usize * stride + coding.output_len(x)..],
                        stride,
                        width: across.min(width - x),
                        height: down.min(height - y),
                    };
                    chunks.decode(index, &mut coding, area)?;
                    index += 1;
                }
            }
        }
        Ok(())
    }

    fn read_chunk_lzw(&mut self, index: u32) -> TiffResult<DecodingResult> {
        let layout = self.image_chunk_buffer_layout(index)?;
        let Some(mut result) = allocate(self, &layout)? else { return self.read_chunk(index) };
        self.read_chunk_bytes_lzw(index, result.as_buffer(0).as_bytes_mut())?;
        Ok(result)
    }

    fn read_chunk_bytes_lzw(&mut self, index: u32, buffer: &mut [u8]) -> TiffResult<()> {
        let layout = self.image_chunk_buffer_layout(index)?;
        let Some(mut coding) = Coding::of(self, &layout)? else {
            return self.read_chunk_bytes(index, buffer);
        };
        require_room(buffer, &layout)?;
        let (width, height) = self.chunk_data_dimensions(index);
        let area = Area { bytes: buffer, stride: coding.output_len(width), width, height };
        Chunks::locate(self, index..index.saturating_add(1))?.decode(index, &mut coding, area)
    }
}

mod sealed {
    /// Lets the trait gain methods.
    pub trait Sealed {}

    impl<R: std::io::Read + std::io::Seek> Sealed for tiff::decoder::Decoder<R> {}
}

/// `None` where the `tiff` crate should both allocate and decode.
fn allocate(
    decoder: &mut Decoder<impl Read + Seek>,
    layout: &BufferLayoutPreference,
) -> TiffResult<Option<DecodingResult>> {
    let mut result = DecodingResult::U8(Vec::new());
    let is_ours = Coding::of(decoder, layout)?.is_some();
    Ok((is_ours && result.resize_to(layout, &Limits::default()).is_ok()).then_some(result))
}

fn require_room(buffer: &[u8], layout: &BufferLayoutPreference) -> Result<(), UsageError> {
    let (needed, provided) = (layout.len, buffer.len());
    if provided < needed {
        return Err(UsageError::InsufficientOutputBufferSize { needed, provided });
    }
    Ok(())
}
