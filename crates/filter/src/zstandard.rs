use std::cell::RefCell;
use std::io::{self, BufRead, Cursor, Write};

use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::{DCtx, InBuffer, OutBuffer, compress_bound, get_error_name};

use crate::filter::decode_chunk_as_stream;
use crate::stream::{BLOCK, pour};
use crate::{Effort, Error, Filter, Flow, Oddities, OddityLog, Stream, from_blocks};

/// Zstandard.
#[derive(Clone, Copy, Debug, Default)]
pub struct Zstd {
    effort: Effort,
}

impl Zstd {
    /// Encodes at the level that suits this effort.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort }
    }

    fn level(self) -> i32 {
        match self.effort {
            Effort::Fast => QUICKEST,
            Effort::Max => 17,
            _ => 7,
        }
    }
}

impl Filter for Zstd {
    fn name(&self) -> &'static str {
        "ZSTD"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        let (mut context, filter) = (DCtx::create(), self.name());
        from_blocks(move |block| {
            block.reserve(BLOCK);
            let mut input = InBuffer::around(stored.fill_buf()?);
            let hint = context.decompress_stream(&mut OutBuffer::around(block), &mut input);
            let (read, starved) = (input.pos(), input.src.is_empty());
            stored.consume(read);
            match hint {
                Ok(0) if stored.fill_buf()?.starts_with(FRAME_MAGIC) => Ok(Flow::More),
                Ok(0) => Ok(Flow::End),
                Ok(_) if starved && block.is_empty() => Err(Error::Truncated { filter }),
                Ok(_) => Ok(Flow::More),
                Err(code) => Err(Error::Invalid { filter, detail: get_error_name(code).into() }),
            }
        })
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        let mut encoder = zstd::Encoder::new(stored, self.level())?;
        pour(plain, &mut encoder)?;
        encoder.finish()?;
        Ok(())
    }

    fn decode_chunk(&self, stored: &[u8], plain: &mut [u8]) -> Result<Oddities, Error> {
        match DECOMPRESSOR.with_borrow_mut(|context| context.decompress_to_buffer(stored, plain)) {
            Ok(length) if length == plain.len() => Ok(Oddities::default()),
            // The stream decoder tolerates more, and says what is wrong.
            _ => decode_chunk_as_stream(self, stored, plain),
        }
    }

    fn encode_chunks(&self, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> Result<(), Error> {
        let mut quick = Vec::new();
        for (plain, stored) in plain.iter().zip(stored) {
            compress(self.level(), plain, stored)?;
            // In noise, the short matches that higher levels find cost more than they save.
            if self.level() > QUICKEST && stored.len() > plain.len() / 4 {
                compress(QUICKEST, plain, &mut quick)?;
                if quick.len() < stored.len() {
                    std::mem::swap(&mut quick, stored);
                }
            }
        }
        Ok(())
    }

    fn max_expansion(&self) -> u64 {
        // A block of one repeated byte takes four.
        (128 << 10) / 4
    }
}

fn compress(level: i32, plain: &[u8], stored: &mut Vec<u8>) -> io::Result<()> {
    stored.clear();
    stored.reserve(compress_bound(plain.len()));
    COMPRESSOR.with_borrow_mut(|compressor| {
        compressor.set_compression_level(level)?;
        compressor.compress_to_buffer(plain, &mut Cursor::new(stored)).map(drop)
    })
}

const QUICKEST: i32 = 1;
const FRAME_MAGIC: &[u8] = &[0x28, 0xB5, 0x2F, 0xFD];

thread_local! {
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}
