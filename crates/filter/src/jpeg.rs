//! JPEG is only ever checked: it is lossy, and no two decoders give quite the same pixels.

use std::borrow::Cow;
use std::panic::catch_unwind;

use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;
use zune_jpeg::{JpegDecoder, RawImcuRowStatus};

use crate::{Error, Filter, ImageCodec, ImageShape, Oddities, Oddity};

/// Checks that JPEG data decodes from its first block to its last.
///
/// JPEG has no checksum, so damage that leaves valid codes for as many blocks goes unseen.
#[derive(Clone, Debug, Default)]
pub struct Jpeg {
    /// Segments that go before those of each stream.
    tables: Vec<u8>,
}

/// What the segments of a stream say, as far as they can be followed.
#[derive(Default)]
struct Outline {
    frame: Option<Frame>,
    scans: usize,
    /// Where the last scan's data, or else the stream, ends.
    data_end: usize,
    has_end: bool,
}

#[derive(Clone, Copy)]
struct Frame {
    marker: u8,
    bits: u8,
    width: u32,
    height: u32,
    samples: u8,
}

const NAME: &str = "JPEG";
const START: [u8; 2] = [0xFF, 0xD8];
const END: [u8; 2] = [0xFF, 0xD9];
const SCAN: u8 = 0xDA;
const PROGRESSIVE: u8 = 0xC2;

impl Jpeg {
    /// With the tables that the streams share, as TIFF's JPEGTables holds them.
    #[must_use]
    pub fn with_tables(self, tables: &[u8]) -> Self {
        let segments = tables.get(START.len()..Outline::of(tables).data_end);
        Self { tables: segments.unwrap_or_default().to_vec() }
    }

    /// Decodes a stream, and makes no picture.
    ///
    /// One of a single scan takes memory for a few rows. Any other takes two bytes a sample, and
    /// fails with [`Error::TooLong`] if that is more than `memory`. That error and
    /// [`Error::Unsupported`] say nothing against the stream.
    pub fn check_stream(&self, stored: &[u8], memory: u64) -> Result<Oddities, Error> {
        self.check_outlined(stored, &Outline::of(stored), memory)
    }

    fn check_outlined(
        &self,
        stored: &[u8],
        outline: &Outline,
        memory: u64,
    ) -> Result<Oddities, Error> {
        let frame = outline.require_frame(stored)?;
        let samples = u64::from(frame.width) * u64::from(frame.height) * u64::from(frame.samples);
        if (outline.scans > 1 || frame.marker == PROGRESSIVE) && 2 * samples > memory {
            return Err(Error::TooLong { limit: memory });
        }
        let stream = if self.tables.is_empty() && outline.has_end {
            Cow::Borrowed(stored)
        } else {
            Cow::Owned(
                [&START, &self.tables[..], &stored[START.len()..outline.data_end], &END].concat(),
            )
        };
        let mut rows = 0;
        let outcome = catch_unwind(std::panic::AssertUnwindSafe(|| decode(&stream, &mut rows)));
        match outcome.map_err(|_| Error::Unsupported { what: "this JPEG stream" })? {
            Ok(()) if outline.has_end => Ok(Oddities::default()),
            Ok(()) => Ok(Oddity::NoEndCode.into()),
            Err(DecodeErrors::Unsupported(_)) => {
                Err(Error::Unsupported { what: "this kind of JPEG" })
            }
            Err(cause) => {
                let cause = cause.to_string();
                let cause = cause.trim_matches(|it: char| it.is_whitespace() || it == '"');
                Err(invalid(format!("in or after row {}: {cause}", rows + 1)))
            }
        }
    }
}

impl ImageCodec for Jpeg {
    fn filter(&self, _: ImageShape) -> Option<Box<dyn Filter>> {
        None
    }

    fn check(&self, shape: ImageShape, stored: &[u8]) -> Result<Oddities, Error> {
        const MEMORY: u64 = 1 << 30;
        let outline = Outline::of(stored);
        let Frame { width, height, .. } = outline.require_frame(stored)?;
        if width < shape.width || height < shape.height {
            let expected = format!("{} x {}", shape.width, shape.height);
            return Err(invalid(format!("it has {width} x {height} pixels, and not {expected}")));
        }
        self.check_outlined(stored, &outline, MEMORY).map_err(|error| match error {
            Error::TooLong { .. } => Error::Unsupported { what: "progressive JPEG of this size" },
            error => error,
        })
    }
}

impl Outline {
    fn of(stored: &[u8]) -> Self {
        // Zeros where the end should be are no data, although they would decode.
        let data_end = stored.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let (mut outline, mut at) = (Self { data_end, ..Self::default() }, START.len());
        // Within a scan, FF is followed by 0 or by the number of a restart.
        let is_marker = |pair: &[u8]| pair[0] == 0xFF && !matches!(pair[1], 0 | 0xD0..=0xD8 | 0xFF);
        while let Some(skipped) = stored.get(at..).and_then(|it| it.windows(2).position(is_marker))
        {
            at += skipped;
            match stored[at + 1..] {
                [0xD9, ..] => return Self { data_end: at, has_end: true, ..outline },
                [marker @ 0xC0..=0xCF, _, _, bits, h0, h1, w0, w1, samples, ..]
                    if !matches!(marker, 0xC4 | 0xC8 | 0xCC) =>
                {
                    let [height, width] =
                        [[h0, h1], [w0, w1]].map(|it| u16::from_be_bytes(it).into());
                    outline.frame.get_or_insert(Frame { marker, bits, width, height, samples });
                }
                [SCAN, ..] => outline.scans += 1,
                _ => {}
            }
            let length = stored[at + 2..].first_chunk().copied().map_or(0, u16::from_be_bytes);
            at += 2 + usize::from(length);
        }
        outline
    }

    /// The frame, if it is of a kind that can be decoded.
    fn require_frame(&self, stored: &[u8]) -> Result<Frame, Error> {
        let is_jpeg = stored.starts_with(&START) && self.scans > 0;
        let missing = || invalid("it has no JPEG header".into());
        let frame = self.frame.filter(|_| is_jpeg).ok_or_else(missing)?;
        let what = match frame {
            Frame { marker: 0xC3.., .. } => "lossless, hierarchical or arithmetic JPEG",
            Frame { bits: 12, .. } => "12-bit JPEG",
            Frame { samples: 5.., .. } => "JPEG of over four channels",
            Frame { height: 0, .. } => "JPEG that states its height at the end",
            _ => return Ok(frame),
        };
        Err(Error::Unsupported { what })
    }
}

/// Decodes band after band into the same few rows, and counts them.
fn decode(stream: &[u8], rows: &mut usize) -> Result<(), DecodeErrors> {
    let any = u16::MAX.into();
    let options = DecoderOptions::default().set_strict_mode(true);
    let options = options.set_max_width(any).set_max_height(any);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(stream), options);
    decoder.decode_headers()?;
    let mut session = decoder.raw_output();
    let (layout, count) = session.layout().zip(session.num_components()).ok_or("no channels")?;
    let strides: Vec<usize> = layout[..count].iter().map(|plane| plane.width).collect();
    let band_len = |at: usize| strides[at] * layout[at].vertical_sampling_factor * 8;
    let mut bands: Vec<Vec<u8>> = (0..count).map(|at| vec![0; band_len(at)]).collect();
    let mut bands: Vec<&mut [u8]> = bands.iter_mut().map(Vec::as_mut_slice).collect();
    loop {
        match session.decode_next_imcu_row(&mut bands, &strides)? {
            RawImcuRowStatus::RowReady { rows_written } => *rows += rows_written[0],
            RawImcuRowStatus::Complete => return Ok(()),
            _ => return Err("it is cut short".into()),
        }
    }
}

fn invalid(detail: String) -> Error {
    Error::Invalid { filter: NAME, detail }
}
