use std::fmt;
use std::io::{self, BufRead, Read};

use super::bits::BitReader;
use super::output::{Code, Output};
use super::{BLOCK, Error, Format, Kind, compress, framed};

/// Decodes a stream as it is read. The stream must be all that its source holds.
///
/// Damage comes after the good prefix, as an error of kind `InvalidData` that holds an [`Error`].
pub struct Reader<R> {
    bits: BitReader<R>,
    format: Format,
    decoder: Decoder,
    output: Output,
    /// Waits until the bytes before it are consumed.
    failure: Option<io::Error>,
}

enum Decoder {
    Compress(compress::Decoder),
    Framed(framed::Decoder),
}

impl<R: Read> Reader<R> {
    /// Reads the header, which tells the format.
    pub fn new(source: R) -> io::Result<Self> {
        let mut bits = BitReader::new(source);
        let available = bits.request(8 * Kind::MAGIC_LEN)?;
        let head: Vec<_> = (0..available).step_by(8).map(|bit| bits.peek(bit, 8) as u8).collect();
        let kind = Kind::of(&head).ok_or(Error::UnknownFormat)?;
        bits.skip(8 * kind.magic().len());
        let (format, decoder) = if kind == Kind::Compress {
            let decoder = compress::Decoder::start(&mut bits)?;
            (decoder.format, Decoder::Compress(decoder))
        } else {
            let decoder = framed::Decoder::start(kind, &mut bits)?;
            (decoder.format, Decoder::Framed(decoder))
        };
        Ok(Self { bits, format, decoder, output: Output::default(), failure: None })
    }

    /// What the header says.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Decodes one code, and returns it with the bytes that it stands for, which `read` then does
    /// not return. `None` at the end of the stream.
    pub fn next_code(&mut self) -> io::Result<Option<(Code, &[u8])>> {
        let Self { bits, decoder, output, .. } = self;
        output.recycle();
        let start = output.ready.end;
        let code = match decoder {
            Decoder::Compress(decoder) => decoder.next(bits, output)?,
            Decoder::Framed(decoder) => decoder.next(bits, output)?,
        };
        let end = std::mem::replace(&mut output.ready.end, start);
        output.before_buffer += (end - start) as u64;
        Ok(code.map(|code| (code, &output.buffer[start..end])))
    }

    fn decode_block(&mut self) -> io::Result<()> {
        let Self { bits, decoder, output, .. } = self;
        output.recycle();
        match decoder {
            Decoder::Compress(decoder) => {
                while output.ready.end < BLOCK && decoder.next(bits, output)?.is_some() {
                    decoder.hurry(bits, output);
                }
            }
            Decoder::Framed(decoder) => {
                while output.ready.end < BLOCK && decoder.next(bits, output)?.is_some() {}
            }
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.output.ready.is_empty() && self.failure.is_none() {
            self.failure = self.decode_block().err();
        }
        match self.failure.take_if(|_| self.output.ready.is_empty()) {
            Some(error) => Err(error),
            None => Ok(&self.output.buffer[self.output.ready.clone()]),
        }
    }

    fn consume(&mut self, length: usize) {
        self.output.ready.start += length.min(self.output.ready.len());
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(output).inspect(|&length| self.consume(length))
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("format", &self.format).finish_non_exhaustive()
    }
}
