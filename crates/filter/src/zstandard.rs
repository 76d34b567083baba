use std::cell::RefCell;
use std::io::{self, BufRead, Cursor, Write};
use std::ops::RangeInclusive;

use lzwkit_io::pour;
use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::{
    CParameter, DCtx, InBuffer, OutBuffer, ResetDirective, Strategy, compress_bound,
    find_frame_compressed_size, get_error_name,
};

use crate::filter::decode_chunk_as_stream;
use crate::ladder::{Ladder, each, smaller_of};
use crate::stream::BLOCK;
use crate::{Effort, Error, Filter, Flow, Oddities, OddityLog, Stream, from_blocks};

/// Zstandard.
#[derive(Clone, Copy, Debug, Default)]
pub struct Zstd {
    effort: Effort,
    is_light: bool,
}

impl Zstd {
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

    fn encode_frame(
        self,
        plain: &mut dyn BufRead,
        length: Option<u64>,
        stored: &mut dyn Write,
    ) -> Result<(), Error> {
        let mut encoder = zstd::Encoder::new(stored, 0)?;
        self.search().configure(|parameter| encoder.set_parameter(parameter))?;
        encoder.set_pledged_src_size(length)?;
        pour(plain, &mut encoder)?;
        encoder.finish()?;
        Ok(())
    }

    fn search(self) -> Search {
        match self.effort {
            Effort::Fast => Search::Level(1),
            Effort::Max => Search::Level(17),
            _ if self.is_light => Search::Level(1),
            _ => THOROUGH,
        }
    }
}

#[derive(Clone, Copy)]
enum Search {
    Level(i32),
    /// What a level stands for depends on the length of the input, and on a short one suits text
    /// and not pixels. These override it, with `1 << depth` tries for a match.
    Spelled {
        level: i32,
        strategy: Strategy,
        min_match: u32,
        hash_log: u32,
        depth: u32,
    },
}

const QUICK: Search = Search::Spelled {
    level: 1,
    strategy: Strategy::ZSTD_fast,
    min_match: 7,
    hash_log: 14,
    depth: 1,
};
const GREEDY: Search = Search::Spelled {
    level: 9,
    strategy: Strategy::ZSTD_greedy,
    min_match: 5,
    hash_log: 18,
    depth: 2,
};
/// Near level 9, which is libtiff's default, with a table that stays in the cache.
const THOROUGH: Search = Search::Spelled {
    level: 9,
    strategy: Strategy::ZSTD_lazy2,
    min_match: 5,
    hash_log: 18,
    depth: 4,
};
/// A chunk this long may be cut from a longer one. It then lacks the shapes of the part before,
/// which a deeper search makes up for.
const LONG_CHUNK: usize = 3 << 20;
const DEEP: Search = Search::Spelled {
    level: 9,
    strategy: Strategy::ZSTD_lazy2,
    min_match: 6,
    hash_log: 20,
    depth: 5,
};

impl Search {
    fn configure(self, mut set: impl FnMut(CParameter) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::Level(level) => set(CParameter::CompressionLevel(level)),
            Self::Spelled { level, strategy, min_match, hash_log, depth } => [
                CParameter::CompressionLevel(level),
                CParameter::Strategy(strategy),
                CParameter::MinMatch(min_match),
                CParameter::HashLog(hash_log),
                CParameter::SearchLog(depth),
            ]
            .into_iter()
            .try_for_each(set),
        }
    }
}

impl Filter for Zstd {
    fn name(&self) -> &'static str {
        "ZSTD"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, log: &OddityLog) -> Stream<'a> {
        log.await_checksum();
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
        self.encode_frame(plain, None, stored)
    }

    /// Bio-Formats refuses a frame that does not say its size.
    fn encode_sized(
        &self,
        plain: &mut dyn BufRead,
        length: u64,
        stored: &mut dyn Write,
    ) -> Result<(), Error> {
        self.encode_frame(plain, Some(length), stored)
    }

    fn decode_chunk(&self, stored: &[u8], plain: &mut [u8]) -> Result<Oddities, Error> {
        // The library would pass over a skippable frame of private data without a word.
        let is_whole = find_frame_compressed_size(stored) == Ok(stored.len())
            && DECOMPRESSOR
                .with_borrow_mut(|context| context.decompress_to_buffer(stored, plain))
                .is_ok_and(|length| length == plain.len());
        if is_whole {
            return Ok(Oddities::default());
        }
        // The stream decoder tolerates more, and says what is wrong.
        decode_chunk_as_stream(self, stored, plain)
    }

    fn encode_chunks(&self, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> Result<(), Error> {
        let by = |search| move |plain: &[u8], stored: &mut _| compress(search, plain, stored);
        let (quick, own) = (by(QUICK), by(self.search()));
        Ok(match self.effort {
            Effort::Max => smaller_of([&quick, &own], plain, stored),
            Effort::Normal if !self.is_light => Ladder {
                quick: &[(&quick, 5), (&by(GREEDY), 15)],
                thorough: &|plain, stored| {
                    compress(if plain.len() < LONG_CHUNK { THOROUGH } else { DEEP }, plain, stored)
                },
                sample_len: 96 << 10,
            }
            .encode(plain, stored),
            _ => each(&own, plain, stored),
        }?)
    }

    fn max_expansion(&self) -> u64 {
        // A block of one repeated byte takes four.
        (128 << 10) / 4
    }
}

fn compress(search: Search, plain: &[u8], stored: &mut Vec<u8>) -> io::Result<()> {
    stored.clear();
    stored.reserve(compress_bound(plain.len()));
    COMPRESSOR.with_borrow_mut(|compressor| {
        let reset = compressor.context_mut().reset(ResetDirective::SessionAndParameters);
        reset.map_err(|code| io::Error::other(get_error_name(code)))?;
        search.configure(|parameter| compressor.set_parameter(parameter))?;
        compressor.compress_to_buffer(plain, &mut Cursor::new(&mut *stored)).map(drop)
    })?;
    while could_be_a_pixel_count(stored.len(), plain.len()) {
        add_empty_block(stored);
    }
    Ok(())
}

/// Bio-Formats takes a strip's length for a mistake if that equals its number of pixels. It then
/// reads further, and refuses the bytes after the frame.
fn could_be_a_pixel_count(stored: usize, plain: usize) -> bool {
    const BYTES_OF_A_PIXEL: RangeInclusive<usize> = 2..=64;
    plain.is_multiple_of(stored) && BYTES_OF_A_PIXEL.contains(&(plain / stored))
}

/// The frame must state its size and have no dictionary (RFC 8878, 3.1.1.1).
fn add_empty_block(frame: &mut Vec<u8>) {
    let descriptor = frame[FRAME_MAGIC.len()];
    let (window_len, size_len) = (usize::from(descriptor & 0x20 == 0), 1 << (descriptor >> 6));
    let first_block = FRAME_MAGIC.len() + 1 + window_len + size_len;
    frame.splice(first_block..first_block, [0; 3]);
}

const FRAME_MAGIC: &[u8] = &[0x28, 0xB5, 0x2F, 0xFD];

thread_local! {
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}
