use std::cell::RefCell;
use std::io::{self, BufRead, Read, Write};

use lzwkit_codec::{Decoder, Encoder, Reader, Writer};
use lzwkit_io::pour;

use crate::filter::too_short;
use crate::stream::read_buffered;
use crate::{Dialect, Effort, Error, Filter, Oddities, Oddity, OddityLog, Stream};

/// LZW. The default is [`Dialect::TIFF`], which is also PDF's default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lzw {
    dialect: Dialect,
    effort: Effort,
    reads_old_style: bool,
}

impl Lzw {
    /// LZW in exactly this dialect.
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, ..Self::default() }
    }

    /// LZW for TIFF chunks: it also recognises and reads the old style.
    pub fn for_tiff() -> Self {
        Self { reads_old_style: true, ..Self::default() }
    }

    /// Encodes with this effort.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    fn dialect_of(&self, stored: &[u8]) -> Dialect {
        if self.reads_old_style { Dialect::of_tiff_chunk(stored) } else { self.dialect }
    }
}

impl Filter for Lzw {
    fn name(&self) -> &'static str {
        "LZW"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, log: &OddityLog) -> Stream<'a> {
        // A failure to read comes up again when the decoder reads.
        let head = if self.reads_old_style { stored.fill_buf().unwrap_or_default() } else { &[] };
        let dialect = self.dialect_of(head);
        if dialect != self.dialect {
            log.note(Oddity::OldStyle);
        }
        Box::new(Logged { reader: Reader::new(stored, dialect), log: log.clone() })
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        let encoder = Encoder::new(self.dialect).with_effort(self.effort);
        let mut writer = Writer::with_encoder(stored, encoder);
        pour(plain, &mut writer)?;
        writer.finish()?;
        Ok(())
    }

    fn decode_chunk(&self, stored: &[u8], plain: &mut [u8]) -> Result<Oddities, Error> {
        let dialect = self.dialect_of(stored);
        if dialect == self.dialect {
            return decode_as(dialect, stored, plain);
        }
        match decode_as(dialect, stored, plain) {
            Ok(mut oddities) => {
                oddities.insert(Oddity::OldStyle);
                Ok(oddities)
            }
            // A stream with no leading Clear can start with the same two bytes.
            Err(error) => decode_as(self.dialect, stored, plain).map_err(|_| error),
        }
    }

    fn encode_chunks(&self, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> Result<(), Error> {
        let encoder = ENCODER.take().unwrap_or_else(|| Encoder::new(self.dialect));
        let mut encoder = encoder.with_dialect(self.dialect).with_effort(self.effort);
        let outcome = encoder.encode_many(plain, stored);
        ENCODER.set(Some(encoder));
        outcome.map_err(|error| Error::Invalid { filter: self.name(), detail: error.to_string() })
    }

    fn max_expansion(&self) -> u64 {
        // The longest string of a full table, for twelve bits.
        4096 * 8 / 12
    }
}

thread_local! {
    static ENCODER: RefCell<Option<Encoder>> = const { RefCell::new(None) };
    pub(crate) static DECODER: RefCell<Decoder> = RefCell::new(Decoder::new(Dialect::TIFF));
}

fn decode_as(dialect: Dialect, stored: &[u8], plain: &mut [u8]) -> Result<Oddities, Error> {
    let decoded = DECODER.with_borrow_mut(|decoder| {
        decoder.reset(dialect);
        decoder.decode(stored, plain)
    })?;
    if decoded.written < plain.len() {
        return Err(too_short(decoded.written, plain.len()));
    }
    Ok(decoded.oddities)
}

struct Logged<'a> {
    reader: Reader<Stream<'a>>,
    log: OddityLog,
}

impl BufRead for Logged<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let filled = self.reader.fill_buf().map(drop);
        self.log.note(self.reader.oddities());
        filled?;
        self.reader.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.reader.consume(length);
    }
}

impl Read for Logged<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, output)
    }
}
