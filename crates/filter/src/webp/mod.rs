//! WebP, as libtiff stores it: each strip or tile is a WebP file.

#[allow(unsafe_code)]
mod ffi;

use std::io::{BufRead, Read, Write};

use crate::{
    Effort, Error, Filter, Flow, ImageCodec, ImageShape, Oddities, Oddity, OddityLog, Stream,
    from_blocks,
};

/// Lossless WebP, for three or four samples of 8 bits. The colour under a transparent pixel is
/// preserved. Lossy WebP can be [checked](ImageCodec::check), and is not decoded.
#[derive(Clone, Copy, Debug, Default)]
pub struct WebP {
    effort: Effort,
}

/// WebP for one shape that it fits.
#[derive(Clone, Copy)]
struct Picture {
    shape: ImageShape,
    effort: Effort,
}

const NAME: &str = "WebP";
/// A picture is held whole, and once more inside the library.
const MAX_PIXELS: u32 = 1 << 26;

impl WebP {
    /// The most pixels across or down.
    pub const MAX_SIDE: u32 = 16_383;

    /// Encodes with this effort.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort }
    }

    /// Whether `head`, the first 16 bytes of a picture or more, shows that it is lossy. Without an
    /// alpha channel, those do. With one, it takes 34.
    pub fn is_lossy(head: &[u8]) -> bool {
        let kind_at = |at: usize| head.get(at..at + 4).unwrap_or_default();
        let first = if kind_at(12) == b"VP8X" { kind_at(30) } else { kind_at(12) };
        first == b"VP8 " || first == b"ALPH"
    }

    fn for_shape(self, shape: ImageShape) -> Option<Picture> {
        let sides = 1..=Self::MAX_SIDE;
        let fits = matches!((shape.samples, shape.bits), (3 | 4, 8))
            && sides.contains(&shape.width)
            && sides.contains(&shape.height)
            && shape.width * shape.height <= MAX_PIXELS;
        fits.then_some(Picture { shape, effort: self.effort })
    }
}

impl ImageCodec for WebP {
    fn filter(&self, shape: ImageShape) -> Option<Box<dyn Filter>> {
        Some(Box::new(self.for_shape(shape)?))
    }

    fn check(&self, shape: ImageShape, stored: &[u8]) -> Result<Oddities, Error> {
        let unfit = Error::Unsupported { what: "WebP of this size or depth" };
        let picture = self.for_shape(shape).ok_or(unfit)?;
        picture.read_header(stored)?;
        picture.decode(stored, &mut vec![0; picture.len()])
    }
}

impl Picture {
    fn len(self) -> usize {
        self.shape.decoded_len() as usize
    }

    fn read_header(self, stored: &[u8]) -> Result<ffi::Header, Error> {
        let header = ffi::header(stored).ok_or_else(|| invalid("it has no WebP header".into()))?;
        let (ffi::Header { width, height, .. }, shape) = (header, self.shape);
        if (width, height) != (shape.width, shape.height) {
            let expected = format!("{} x {}", shape.width, shape.height);
            return Err(invalid(format!("it has {width} x {height} pixels, and not {expected}")));
        }
        Ok(header)
    }

    fn require_exact(self, stored: &[u8]) -> Result<(), Error> {
        let header = self.read_header(stored)?;
        if !header.is_lossless {
            Err(Error::Unsupported { what: "lossy WebP" })
        } else if header.has_alpha && self.shape.samples == 3 {
            Err(Error::Unsupported { what: "WebP with more samples than its image has" })
        } else {
            Ok(())
        }
    }

    fn decode(self, stored: &[u8], pixels: &mut [u8]) -> Result<Oddities, Error> {
        ffi::decode(self.shape, stored, pixels).map_err(|ffi::Stopped { rows, is_cut }| {
            let cause = if is_cut { "is cut short" } else { "is corrupt" };
            invalid(format!("it {cause} in or after row {}", rows + 1))
        })?;
        let riff_len = stored.strip_prefix(b"RIFF").and_then(<[u8]>::first_chunk);
        let rest =
            riff_len.and_then(|&len| stored.get(8..)?.get(u32::from_le_bytes(len) as usize..));
        let has_junk = rest.is_some_and(|rest| rest.iter().any(|&byte| byte != 0));
        Ok(if has_junk { Oddity::JunkAfterEnd.into() } else { Oddities::default() })
    }

    fn encode_whole(self, pixels: &[u8], stored: &mut Vec<u8>) -> Result<(), Error> {
        // On photographs, method 2 saves a fiftieth more than 1, and takes two thirds longer.
        let (method, quality) = match self.effort {
            Effort::Fast => (0, 0.0),
            Effort::Max => (5, 75.0),
            _ => (1, 0.0),
        };
        ffi::encode(self.shape, pixels, method, quality, stored)
            .map_err(|cause| std::io::Error::other(format!("cannot encode WebP: {cause}")).into())
    }
}

impl Filter for Picture {
    fn name(&self) -> &'static str {
        NAME
    }

    fn decoder<'a>(&self, mut input: Stream<'a>, log: &OddityLog) -> Stream<'a> {
        let (picture, log) = (*self, log.clone());
        from_blocks(move |block| {
            let (mut stored, mut pixels) = (Vec::new(), vec![0; picture.len()]);
            input.read_to_end(&mut stored)?;
            log.note(picture.decode_chunk(&stored, &mut pixels)?);
            *block = pixels;
            Ok(Flow::End)
        })
    }

    fn decode_chunk(&self, stored: &[u8], plain: &mut [u8]) -> Result<Oddities, Error> {
        if plain.len() != self.len() {
            return crate::filter::decode_chunk_as_stream(self, stored, plain);
        }
        self.require_exact(stored)?;
        self.decode(stored, plain)
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        let (mut pixels, mut encoded) = (Vec::new(), Vec::new());
        plain.take(self.len() as u64 + 1).read_to_end(&mut pixels)?;
        self.encode_whole(&pixels, &mut encoded)?;
        Ok(stored.write_all(&encoded)?)
    }

    fn encode_chunks(&self, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> Result<(), Error> {
        plain.iter().zip(stored).try_for_each(|(plain, stored)| self.encode_whole(plain, stored))
    }
}

fn invalid(detail: String) -> Error {
    Error::Invalid { filter: NAME, detail }
}
