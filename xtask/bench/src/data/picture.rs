//! Rows of samples, and the plainest TIFF that holds them.

use std::io::Read;

use anyhow::{Context, Result};
use lzwkit_filter::{ByteOrder, RowFormat, TiffPredictor};
use lzwkit_tiff::{Layout, Tiff};

#[derive(Clone)]
pub(crate) struct Picture {
    pub(crate) width: usize,
    pub(crate) channels: usize,
    pub(crate) bits: usize,
    pub(crate) is_float: bool,
    pub(crate) order: ByteOrder,
    pub(crate) pixels: Vec<u8>,
}

impl Picture {
    /// The chunks of the first image, one below the other.
    pub(super) fn first_of(tiff: &Tiff<'_>) -> Result<Self> {
        let image = tiff.images().first().context("it has no image")?;
        let mut pixels = Vec::new();
        for chunk in 0..image.chunk_count() {
            tiff.decoded_chunk(0, chunk)?.read_to_end(&mut pixels)?;
        }
        let width = match image.layout() {
            Layout::Tiles { width, .. } => width,
            _ => image.width(),
        };
        let mut picture = Self {
            width: width as usize,
            channels: if image.is_planar() { 1 } else { image.bits_per_sample().len() },
            bits: image.bits_per_sample()[0].into(),
            is_float: image.sample_format() == 3,
            order: tiff.byte_order(),
            pixels,
        };
        picture.pixels.truncate(picture.height() * picture.row_len());
        Ok(picture)
    }

    pub(crate) fn predicted(&self, predictor: u16) -> Vec<u8> {
        let format = RowFormat::new(self.width, self.channels, self.bits, self.order);
        let predictor = match predictor {
            2 => format.and_then(TiffPredictor::horizontal),
            3 => format.and_then(TiffPredictor::floating_point),
            _ => None,
        };
        let mut pixels = self.pixels.clone();
        predictor.inspect(|predictor| predictor.apply(&mut pixels));
        pixels
    }

    /// The picture below itself, until it has `length` bytes or a little more.
    pub(crate) fn repeated_to(&self, length: usize) -> Self {
        let length = length.next_multiple_of(self.row_len());
        let mut pixels = self.pixels.repeat(length.div_ceil(self.pixels.len()));
        pixels.truncate(length);
        Self { pixels, ..*self }
    }

    /// Uncompressed, in strips of about 8 KiB, as libtiff writes by default.
    pub(crate) fn to_tiff(&self) -> Vec<u8> {
        let number = |value: usize, length: usize| match self.order {
            ByteOrder::Little => value.to_le_bytes()[..length].to_vec(),
            ByteOrder::Big => value.to_be_bytes()[size_of::<usize>() - length..].to_vec(),
        };
        let rows = (8192 / self.row_len()).max(1);
        let strips = self.pixels.chunks(rows * self.row_len());
        let mut entries = vec![
            (256, LONG, vec![self.width]),
            (257, LONG, vec![self.height()]),
            (258, SHORT, vec![self.bits; self.channels]),
            (259, SHORT, vec![1]),
            (262, SHORT, vec![if self.channels < 3 { 1 } else { 2 }]),
            (273, LONG, (0..strips.len()).map(|strip| 8 + strip * rows * self.row_len()).collect()),
            (277, SHORT, vec![self.channels]),
            (278, LONG, vec![rows]),
            (279, LONG, strips.map(<[u8]>::len).collect()),
            (338, SHORT, vec![ALPHA; self.channels - if self.channels < 3 { 1 } else { 3 }]),
            (339, SHORT, vec![if self.is_float { 3 } else { 1 }; self.channels]),
        ];
        entries.retain(|(_, _, values)| !values.is_empty());

        let mark = if self.order == ByteOrder::Little { b"II" } else { b"MM" };
        let mut file = [mark, &number(42, 2)[..], &[0; 4], &self.pixels].concat();
        file.resize(file.len().next_multiple_of(2), 0);
        let mut directory = number(entries.len(), 2);
        for (tag, (kind, length), values) in entries {
            let mut value: Vec<u8> =
                values.iter().flat_map(|&value| number(value, length)).collect();
            if value.len() > 4 {
                let offset = number(file.len(), 4);
                file.extend(std::mem::replace(&mut value, offset));
            }
            value.resize(4, 0);
            directory
                .extend([number(tag, 2), number(kind, 2), number(values.len(), 4), value].concat());
        }
        let offset = number(file.len(), 4);
        file[4..8].copy_from_slice(&offset);
        file.extend(directory.into_iter().chain([0; 4]));
        file
    }

    fn row_len(&self) -> usize {
        (self.width * self.channels * self.bits).div_ceil(8)
    }

    fn height(&self) -> usize {
        self.pixels.len() / self.row_len()
    }
}

/// The `tiff` crate garbles a predictor over extra samples of no stated meaning.
const ALPHA: usize = 2;

/// A TIFF type's number and length.
const SHORT: (usize, usize) = (3, 2);
const LONG: (usize, usize) = (4, 4);
