#[cfg(feature = "libdeflate")]
mod huffman;
mod inflate;
#[cfg(feature = "libdeflate")]
mod runs;

use std::io::{BufRead, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use lzwkit_io::pour;

use crate::{Effort, Error, Filter, OddityLog, Stream};

/// Deflate in a zlib wrapper, as TIFF and PDF's `FlateDecode` store it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deflate {
    effort: Effort,
    #[cfg_attr(not(feature = "libdeflate"), allow(dead_code))]
    is_light: bool,
}

impl Deflate {
    /// Encodes at the level that suits this effort.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Searches less at [`Effort::Normal`], for chunks that have gained by being joined.
    #[doc(hidden)]
    #[must_use]
    pub fn with_light_search(self, is_light: bool) -> Self {
        Self { is_light, ..self }
    }

    /// Has no effect.
    #[deprecated(note = "the effort alone sets the level, which matches libtiff's at `Normal`")]
    #[must_use]
    pub fn with_rival_chunk_len(self, _length: usize) -> Self {
        self
    }

    /// On libdeflate's scale, which goes on to 12 where zlib's ends at 9.
    fn level(self) -> u8 {
        match self.effort {
            Effort::Fast => 1,
            Effort::Max => 12,
            // As libtiff does.
            _ => 7,
        }
    }
}

impl Filter for Deflate {
    fn name(&self) -> &'static str {
        inflate::NAME
    }

    /// A stream that is whole and lacks only its checksum is odd, and not damaged.
    fn decoder<'a>(&self, stored: Stream<'a>, log: &OddityLog) -> Stream<'a> {
        inflate::decoder(stored, log)
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        // About what libdeflate makes of the same effort.
        let level = self.level().saturating_sub(1).clamp(1, 9).into();
        let mut encoder = ZlibEncoder::new(stored, Compression::new(level));
        pour(plain, &mut encoder)?;
        encoder.finish()?;
        Ok(())
    }

    #[cfg(feature = "libdeflate")]
    fn decode_chunk(&self, stored: &[u8], plain: &mut [u8]) -> Result<crate::Oddities, Error> {
        if whole::inflate(stored, plain) {
            return Ok(crate::Oddities::default());
        }
        // The stream decoder tolerates more, and says what is wrong.
        crate::filter::decode_chunk_as_stream(self, stored, plain)
    }

    #[cfg(feature = "libdeflate")]
    fn encode_chunks(&self, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> Result<(), Error> {
        use crate::ladder::{Ladder, Way, smaller_of};

        let at = |level| move |plain: &[u8], stored: &mut _| whole::deflate(level, plain, stored);
        let by_runs: Way<'_> = &|plain, stored| {
            runs::encode(plain, stored);
            Ok(())
        };
        let (first, fifth, thorough) = (at(1), at(5), at(self.level()));
        let quick: &[(Way<'_>, usize)] = match self.effort {
            Effort::Fast => &[(by_runs, 20)],
            Effort::Max => return Ok(smaller_of([by_runs, &thorough], plain, stored)?),
            _ if self.is_light => &[(by_runs, 50), (&first, 50), (&fifth, 70)],
            // Where matches pay, they pay more in a whole chunk than in its sample.
            _ => &[(by_runs, 20), (&first, 10), (&fifth, 15)],
        };
        // That is as far back as Deflate looks.
        Ok(Ladder { quick, thorough: &thorough, sample_len: 32 << 10 }.encode(plain, stored)?)
    }

    fn max_expansion(&self) -> u64 {
        // The longest match, for two bits.
        258 * 4
    }
}

#[cfg(feature = "libdeflate")]
mod whole {
    use std::cell::RefCell;
    use std::collections::BTreeMap;
    use std::io;

    use libdeflater::{CompressionLvl, Compressor, Decompressor, adler32};

    thread_local! {
        static COMPRESSORS: RefCell<BTreeMap<u8, Compressor>> = RefCell::default();
        static DECOMPRESSOR: RefCell<Decompressor> = RefCell::default();
    }

    /// Whether `stored` was one stream that fills `plain`.
    pub(super) fn inflate(stored: &[u8], plain: &mut [u8]) -> bool {
        let length = DECOMPRESSOR.with_borrow_mut(|it| it.zlib_decompress(stored, plain));
        // libdeflate says nothing of bytes after the stream, which ends with its checksum.
        length == Ok(plain.len()) && stored.ends_with(&adler32(plain).to_be_bytes())
    }

    pub(super) fn deflate(level: u8, plain: &[u8], stored: &mut Vec<u8>) -> io::Result<()> {
        COMPRESSORS.with_borrow_mut(|compressors| {
            let new = || Compressor::new(CompressionLvl::new(level.into()).unwrap_or_default());
            let compressor = compressors.entry(level).or_insert_with(new);
            stored.resize(compressor.zlib_compress_bound(plain.len()), 0);
            let length = compressor.zlib_compress(plain, stored).map_err(io::Error::other)?;
            stored.truncate(length);
            Ok(())
        })
    }
}
