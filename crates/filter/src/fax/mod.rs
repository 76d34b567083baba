//! The fax codings of ITU-T T.4 and T.6, for images of one bit a pixel.
//!
//! Both directions work on a row's [`changes`] of colour and never on single pixels. [`row`] reads
//! the codes of one row, [`decode`] what stands between rows, and [`encode`] writes Group 4.

mod bits;
mod changes;
mod codes;
mod decode;
mod encode;
mod row;

use std::io::{BufRead, Read, Write};

use self::decode::{Decoder, Reading};
use self::encode::Encoder;
use crate::filter::too_short;
use crate::stream::BLOCK;
use crate::{
    Error, Filter, Flow, ImageCodec, ImageShape, Oddities, Oddity, OddityLog, Stream, from_blocks,
};

/// A fax coding. All can be read, and Group 4 can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaxScheme {
    /// Runs, with each row on a new byte: TIFF's compression 2.
    ModifiedHuffman,
    /// Group 3 in one dimension: runs, with or without a code for the end of a line.
    Group3,
    /// Group 3 in two dimensions: a bit before each row says whether it refers to the row above.
    Group3Mixed,
    /// Group 4: each row refers to the row above.
    Group4,
}

/// A fax coding for rows of one width. In a decoded row, the bits of black runs are set.
///
/// Its decoder holds all of the stored bytes in memory, and a few rows.
///
/// ```
/// use lzwkit_filter::{Fax, FaxScheme, Filter};
///
/// let fax = Fax::new(FaxScheme::Group4, 8).ok_or("too wide")?.with_rows(2);
/// let (mut stored, mut rows) = (Vec::new(), [0; 2]);
/// fax.encode(&mut &[0b0011_1100, 0b0111_1110][..], &mut stored)?;
/// fax.decode_chunk(&stored, &mut rows)?;
/// assert_eq!(rows, [0b0011_1100, 0b0111_1110]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fax {
    scheme: FaxScheme,
    width: i32,
    rows: Option<u64>,
    has_aligned_rows: bool,
    /// Whether each row has to follow a code for the end of a line. TIFF readers differ on Group 3
    /// without those.
    has_line_ends: bool,
}

const NAME: &str = "fax";
/// Far beyond any scan. A row's changes take up to eight bytes a pixel.
const MAX_WIDTH: i32 = 1 << 22;

impl FaxScheme {
    /// The coding that the parameter K of PDF's `CCITTFaxDecode` stands for.
    pub fn of_pdf_k(k: i64) -> Self {
        match k {
            ..0 => Self::Group4,
            0 => Self::Group3,
            1.. => Self::Group3Mixed,
        }
    }

    fn for_shape(self, shape: ImageShape) -> Option<Fax> {
        let fax = Fax::new(self, shape.width).filter(|_| (shape.samples, shape.bits) == (1, 1))?;
        let has_line_ends = matches!(self, Self::Group3 | Self::Group3Mixed);
        Some(Fax { has_line_ends, ..fax.with_rows(shape.height.into()) })
    }
}

impl ImageCodec for FaxScheme {
    fn filter(&self, shape: ImageShape) -> Option<Box<dyn Filter>> {
        Some(Box::new(self.for_shape(shape)?))
    }

    fn check(&self, shape: ImageShape, stored: &[u8]) -> Result<Oddities, Error> {
        let unfit = Error::Unsupported { what: "fax data of this width or depth" };
        self.for_shape(shape).ok_or(unfit)?.check(stored)
    }
}

impl Fax {
    /// For rows of `width` pixels, as many as the data has. `None` for 0, or over 4,194,304.
    pub fn new(scheme: FaxScheme, width: u32) -> Option<Self> {
        let width = width.try_into().ok().filter(|width| (1..=MAX_WIDTH).contains(width))?;
        let has_aligned_rows = scheme == FaxScheme::ModifiedHuffman;
        Some(Self { scheme, width, rows: None, has_aligned_rows, has_line_ends: false })
    }

    /// Decodes this many rows. Fewer are damage, and more an oddity.
    #[must_use]
    pub fn with_rows(self, rows: u64) -> Self {
        Self { rows: Some(rows), ..self }
    }

    /// Whether each row starts on a new byte, as PDF's `EncodedByteAlign` says.
    #[must_use]
    pub fn with_aligned_rows(self, are_aligned: bool) -> Self {
        Self { has_aligned_rows: self.has_aligned_rows || are_aligned, ..self }
    }

    /// Reads every code of `stored`, and makes no pixels.
    pub fn check(&self, stored: &[u8]) -> Result<Oddities, Error> {
        let check = |reading| Decoder::new(*self, reading).check(stored);
        check(Reading::Literal).or_else(|error| check(Reading::Standard).map_err(|_| error))
    }

    fn row_len(self) -> usize {
        (self.width as usize).div_ceil(8)
    }
}

impl Filter for Fax {
    fn name(&self) -> &'static str {
        NAME
    }

    fn decoder<'a>(&self, mut input: Stream<'a>, log: &OddityLog) -> Stream<'a> {
        let (mut decoder, row_len, log) =
            (Decoder::new(*self, Reading::Unambiguous), self.row_len(), log.clone());
        let mut stored = Vec::new();
        from_blocks(move |block| {
            input.read_to_end(&mut stored)?;
            while block.len() < BLOCK {
                let Some(row) = decoder.next_row(&stored)? else {
                    log.note(decoder.ending(&stored));
                    return Ok(Flow::End);
                };
                let start = block.len();
                block.resize(start + row_len, 0);
                row.draw(&mut block[start..]);
            }
            Ok(Flow::More)
        })
    }

    fn decode_chunk(&self, stored: &[u8], plain: &mut [u8]) -> Result<Oddities, Error> {
        let (mut decoder, row_len, expected) =
            (Decoder::new(*self, Reading::Unambiguous), self.row_len(), plain.len());
        for (number, pixels) in plain.chunks_mut(row_len).enumerate() {
            let row = decoder.next_row(stored)?;
            row.ok_or_else(|| too_short(number * row_len, expected))?.draw(pixels);
        }
        Ok(match decoder.next_row(stored) {
            Ok(None) => decoder.ending(stored),
            Ok(Some(_)) => Oddity::SurplusData.into(),
            Err(_) => Oddity::JunkAfterEnd.into(),
        })
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        if self.scheme != FaxScheme::Group4 || self.has_aligned_rows {
            return Err(Error::DecodeOnly { filter: "this fax coding" });
        }
        let (mut encoder, mut straddling) = (Encoder::new(self.width), vec![0; self.row_len()]);
        while let block @ [_, ..] = plain.fill_buf()? {
            let length = block.len() - block.len() % straddling.len();
            for row in block[..length].chunks(straddling.len()) {
                encoder.put_row(row, stored)?;
            }
            plain.consume(length);
            if length == 0 {
                plain.read_exact(&mut straddling)?;
                encoder.put_row(&straddling, stored)?;
            }
        }
        Ok(encoder.finish(stored)?)
    }

    fn max_expansion(&self) -> u64 {
        // A blank row takes one bit.
        8 * self.row_len() as u64
    }
}
