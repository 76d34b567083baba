use std::cell::RefCell;
use std::io::{self, BufRead, Cursor, Write};

use lzwkit_io::pour;
use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::{
    CParameter, DCtx, InBuffer, OutBuffer, ResetDirective, Strategy, compress_bound,
    find_frame_compressed_size, get_error_name,
};

use crate::filter::decode_chunk_as_stream;
use crate::ladder::{Ladder, improve, is_flat};
use crate::stream::BLOCK;
use crate::{Effort, Error, Filter, Flow, Oddities, OddityLog, Stream, from_blocks};

/// Zstandard.
#[derive(Clone, Copy, Debug, Default)]
pub struct Zstd {
    effort: Effort,
    rival_chunk_len: Option<usize>,
}

impl Zstd {
    /// Encodes at the level that suits this effort.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Aims at [`Effort::Normal`] to be no larger than libtiff is on the same bytes in chunks of
    /// this length, and to work no harder than that takes.
    #[must_use]
    pub fn with_rival_chunk_len(self, length: usize) -> Self {
        Self { rival_chunk_len: Some(length), ..self }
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
            _ => Search::Spelled { strategy: Strategy::ZSTD_lazy2, depth: LIBTIFF_DEPTH + 1 },
        }
    }
}

#[derive(Clone, Copy)]
enum Search {
    Level(i32),
    /// On a short input a level stands for other settings, which suit text and not pixels. These
    /// are level 9's for a long one, with this strategy and `1 << depth` tries.
    Spelled {
        strategy: Strategy,
        depth: u32,
    },
}

const LIBTIFF_DEPTH: u32 = 4;

impl Search {
    fn configure(self, mut set: impl FnMut(CParameter) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::Level(level) => set(CParameter::CompressionLevel(level)),
            Self::Spelled { strategy, depth } => [
                CParameter::CompressionLevel(9),
                CParameter::Strategy(strategy),
                CParameter::SearchLog(depth),
                CParameter::MinMatch(5),
                CParameter::HashLog(21),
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
        let spelled = |strategy, depth| by(Search::Spelled { strategy, depth });
        let (quick, own) = (by(Search::Level(1)), by(self.search()));
        let libtiff = spelled(Strategy::ZSTD_lazy2, LIBTIFF_DEPTH);
        // In flat pictures, a deeper search can lose by the longer distances that it finds.
        let surely_smaller = |plain: &[u8], stored: &mut Vec<u8>| {
            compress(self.search(), plain, stored)?;
            if is_flat(plain, stored) { improve(&libtiff, plain, stored) } else { Ok(()) }
        };
        let ladder = match (self.effort, self.rival_chunk_len) {
            (Effort::Fast, _) => {
                return Ok(plain.iter().zip(stored).try_for_each(|(from, to)| quick(from, to))?);
            }
            (Effort::Normal, Some(length)) => Ladder {
                rungs: &[&quick, &spelled(Strategy::ZSTD_greedy, 3), &surely_smaller],
                rival: (&libtiff, length),
            },
            _ => Ladder { rungs: &[&quick, &own], rival: (&own, usize::MAX) },
        };
        Ok(ladder.encode(plain, stored)?)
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
        compressor.compress_to_buffer(plain, &mut Cursor::new(stored)).map(drop)
    })
}

const FRAME_MAGIC: &[u8] = &[0x28, 0xB5, 0x2F, 0xFD];

thread_local! {
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}
