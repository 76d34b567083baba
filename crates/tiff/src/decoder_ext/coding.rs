//! From the stored bytes of a chunk to samples as the `tiff` crate gives them: in the host's byte
//! order, with black as zero, and without padding or extra samples that it does not know.

use std::io::{Read, Seek};

use lzwkit_filter::{ByteOrder, Error, Filter, Lzw, RowFormat, TiffPredictor};
use tiff::TiffResult;
use tiff::decoder::{BufferLayoutPreference, Decoder, Limits};
use tiff::tags::{self, SampleFormat, Tag, Type};

use crate::compression;
use crate::image::{FLOATING_POINT, HORIZONTAL, NO_PREDICTOR};

/// How the chunks of one LZW image are stored.
pub(super) struct Coding {
    mirrored: bool,
    predictor: Option<TiffPredictor>,
    /// The order of a sample's bytes once the predictor is undone.
    order: tags::ByteOrder,
    inversion: Option<fn(&mut [u8])>,
    bits: usize,
    /// The samples of a pixel in one chunk, and how many of them are handed out.
    stored_samples: usize,
    kept_samples: usize,
    /// The bytes in a stored row, padding included.
    row_len: usize,
    rows: Vec<u8>,
}

/// The part of the caller's buffer that one chunk fills.
pub(super) struct Area<'a> {
    pub(super) bytes: &'a mut [u8],
    pub(super) stride: usize,
    pub(super) width: u32,
    pub(super) height: u32,
}

impl Coding {
    /// `None` for another codec, and for samples that the `tiff` crate is left to refuse.
    pub(super) fn of(
        decoder: &mut Decoder<impl Read + Seek>,
        layout: &BufferLayoutPreference,
    ) -> TiffResult<Option<Self>> {
        let color = decoder.colortype()?;
        let (width, file_order) = (decoder.chunk_dimensions().0, decoder.byte_order());
        let mut number = |tag| decoder.find_tag_unsigned::<u16>(tag).ok().flatten();
        if number(Tag::Compression) != Some(compression::LZW) {
            return Ok(None);
        }
        let (bits, format) = (usize::from(color.bit_depth()), layout.sample_format);
        let (stored_samples, kept_samples) = match number(Tag::PlanarConfiguration) {
            Some(PLANAR) => (1, 1),
            _ => (number(Tag::SamplesPerPixel).unwrap_or(1).into(), color.num_samples().into()),
        };
        let mut understand = || {
            let is_bytes = matches!(bits, 8 | 16 | 32 | 64);
            (is_bytes || (bits < 8 && kept_samples == stored_samples)).then_some(())?;
            let predictor = number(Tag::Predictor).unwrap_or(NO_PREDICTOR);
            // Byte planes can be gathered in either order.
            let order =
                if predictor == FLOATING_POINT { tags::ByteOrder::native() } else { file_order };
            let row = RowFormat::new(width as usize, stored_samples, bits, our_order(order))?;
            let predictor = match (predictor, format) {
                (NO_PREDICTOR, _) => None,
                (HORIZONTAL, _) if is_bytes => Some(TiffPredictor::horizontal(row)?),
                (FLOATING_POINT, SampleFormat::IEEEFP) => Some(TiffPredictor::floating_point(row)?),
                _ => return None,
            };
            let inversion = match number(Tag::PhotometricInterpretation) {
                Some(WHITE_IS_ZERO) if color.num_samples() > 1 => return None,
                Some(WHITE_IS_ZERO) => Some(inversion(format, bits)?),
                _ => None,
            };
            Some(Self {
                mirrored: number(Tag::FillOrder) == Some(2),
                predictor,
                order,
                inversion,
                bits,
                stored_samples,
                kept_samples,
                row_len: row.row_len(),
                rows: Vec::new(),
            })
        };
        Ok(understand())
    }

    /// The bytes that so many pixels take in the caller's buffer.
    pub(super) fn output_len(&self, pixels: u32) -> usize {
        (u64::from(pixels) * (self.kept_samples * self.bits) as u64).div_ceil(8) as usize
    }

    /// More than so many rows can need, even with a Clear before each byte.
    pub(super) fn most_stored(&self, rows: u32) -> u64 {
        (self.row_len as u64).saturating_mul(3 * u64::from(rows)).saturating_add(1024)
    }

    pub(super) fn decode(&mut self, stored: &mut [u8], area: Area<'_>) -> Result<(), Error> {
        // Some writers declare FillOrder 2 and mirror nothing, which a leading Clear gives away.
        if self.mirrored && stored.first() != Some(&0x80) {
            stored.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let Area { bytes, stride, width, height } = area;
        let (used, length) = (self.output_len(width), self.row_len.saturating_mul(height as usize));
        if stride == self.row_len && used == stride && self.kept_samples == self.stored_samples {
            return self.decode_rows(stored, &mut bytes[..length]);
        }

        // The caller has agreed to the size of the image, but its padding can be of any size.
        let limit = Limits::default().decoding_buffer_size.max(bytes.len().saturating_mul(4));
        if length > limit {
            return Err(Error::TooLong { limit: limit as u64 });
        }
        let mut rows = std::mem::take(&mut self.rows);
        rows.resize(length, 0);
        self.decode_rows(stored, &mut rows)?;
        for (row, output) in rows.chunks_exact(self.row_len).zip(bytes.chunks_mut(stride)) {
            self.crop(row, &mut output[..used]);
        }
        self.rows = rows;
        Ok(())
    }

    fn decode_rows(&self, stored: &[u8], rows: &mut [u8]) -> Result<(), Error> {
        Lzw::for_tiff().decode_chunk(stored, rows)?;
        self.predictor.inspect(|predictor| predictor.undo(rows));
        let sample = match self.bits {
            16 => Type::SHORT,
            32 => Type::LONG,
            64 => Type::LONG8,
            _ => Type::BYTE,
        };
        self.order.convert(sample, rows, tags::ByteOrder::native());
        self.inversion.inspect(|invert| invert(rows));
        Ok(())
    }

    fn crop(&self, row: &[u8], output: &mut [u8]) {
        if self.kept_samples == self.stored_samples {
            return output.copy_from_slice(&row[..output.len()]);
        }
        let [stored, kept] = [self.stored_samples, self.kept_samples].map(|n| n * self.bits / 8);
        for (pixel, output) in row.chunks_exact(stored).zip(output.chunks_exact_mut(kept)) {
            output.copy_from_slice(&pixel[..kept]);
        }
    }
}

const PLANAR: u16 = 2;
const WHITE_IS_ZERO: u16 = 0;

fn our_order(order: tags::ByteOrder) -> ByteOrder {
    match order {
        tags::ByteOrder::LittleEndian => ByteOrder::Little,
        tags::ByteOrder::BigEndian => ByteOrder::Big,
    }
}

/// What turns white-is-zero samples into black-is-zero ones.
fn inversion(format: SampleFormat, bits: usize) -> Option<fn(&mut [u8])> {
    fn each<const N: usize>(samples: &mut [u8], invert: impl Fn([u8; N]) -> [u8; N]) {
        samples.as_chunks_mut().0.iter_mut().for_each(|sample| *sample = invert(*sample));
    }
    Some(match (format, bits) {
        (SampleFormat::Uint, _) if bits.is_power_of_two() => |all| each(all, |[byte]| [!byte]),
        (SampleFormat::IEEEFP, 32) => {
            |all| each(all, |sample| (1.0 - f32::from_ne_bytes(sample)).to_ne_bytes())
        }
        (SampleFormat::IEEEFP, 64) => {
            |all| each(all, |sample| (1.0 - f64::from_ne_bytes(sample)).to_ne_bytes())
        }
        _ => return None,
    })
}
