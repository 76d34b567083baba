use std::io::{BufRead, Write};

use flate2::write::ZlibEncoder;
use flate2::{Compression, Decompress, FlushDecompress, Status};

use crate::stream::{BLOCK, pour};
use crate::{Effort, Error, Filter, Flow, OddityLog, Stream, from_blocks};

/// Deflate in a zlib wrapper, as TIFF and PDF's `FlateDecode` store it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deflate {
    effort: Effort,
}

impl Deflate {
    /// Encodes at the level that suits this effort.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort }
    }

    /// On libdeflate's scale, which goes on to 12 where zlib's ends at 9.
    fn level(self) -> u8 {
        match self.effort {
            Effort::Fast => QUICKEST,
            Effort::Max => 12,
            _ => 5,
        }
    }
}

impl Filter for Deflate {
    fn name(&self) -> &'static str {
        "Deflate"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        let (mut inflater, filter) = (Decompress::new(true), self.name());
        from_blocks(move |block| {
            block.reserve(BLOCK);
            let (input, start) = (stored.fill_buf()?, inflater.total_in());
            let starved = input.is_empty();
            let status = inflater.decompress_vec(input, block, FlushDecompress::None);
            stored.consume((inflater.total_in() - start) as usize);
            match status {
                Ok(Status::StreamEnd) => Ok(Flow::End),
                Ok(_) if starved && block.is_empty() => Err(Error::Truncated { filter }),
                Ok(_) => Ok(Flow::More),
                Err(error) => {
                    let cause = error.message().unwrap_or("corrupt stream");
                    let detail = format!("{cause} at byte {}", inflater.total_in());
                    Err(Error::Invalid { filter, detail })
                }
            }
        })
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        let mut encoder = ZlibEncoder::new(stored, Compression::new(self.level().min(9).into()));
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
        plain.iter().zip(stored).try_for_each(|(plain, stored)| {
            let is_futile = self.effort == Effort::Normal && whole::is_noise(plain, stored)?;
            whole::deflate(if is_futile { QUICKEST } else { self.level() }, plain, stored)
        })
    }

    fn max_expansion(&self) -> u64 {
        // The longest match, for two bits.
        258 * 4
    }
}

const QUICKEST: u8 = 1;

#[cfg(feature = "libdeflate")]
mod whole {
    use std::cell::RefCell;
    use std::collections::BTreeMap;
    use std::io;

    use libdeflater::{CompressionLvl, Compressor, Decompressor};

    use crate::Error;

    thread_local! {
        static COMPRESSORS: RefCell<BTreeMap<u8, Compressor>> = RefCell::default();
        static DECOMPRESSOR: RefCell<Decompressor> = RefCell::default();
    }

    pub(super) fn inflate(stored: &[u8], plain: &mut [u8]) -> bool {
        DECOMPRESSOR.with_borrow_mut(|inflater| inflater.zlib_decompress(stored, plain))
            == Ok(plain.len())
    }

    /// Whether samples of a long chunk shrink so little that a longer search would double the time
    /// for about one part in a hundred.
    pub(super) fn is_noise(plain: &[u8], scratch: &mut Vec<u8>) -> Result<bool, Error> {
        const PIECE: usize = 2 << 10;
        if plain.len() < 32 * PIECE {
            return Ok(false);
        }
        let pieces = plain.chunks_exact(plain.len() / 4).map(|quarter| &quarter[..PIECE]);
        let sample = pieces.collect::<Vec<_>>().concat();
        deflate(super::QUICKEST, &sample, scratch)?;
        Ok(3 * scratch.len() > 2 * sample.len())
    }

    pub(super) fn deflate(level: u8, plain: &[u8], stored: &mut Vec<u8>) -> Result<(), Error> {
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
