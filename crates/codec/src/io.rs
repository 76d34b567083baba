use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Write};

use crate::decode::Ending;
use crate::{Decoder, Dialect, Encoder, Oddities};

/// Decodes an LZW stream as it is read, in bounded memory.
///
/// It takes nothing from its source beyond the end code. Damage comes after the good prefix, as
/// an error of kind [`ErrorKind::InvalidData`] that holds a [`DecodeError`](crate::DecodeError).
///
/// ```
/// use std::io::{Read, Write};
/// use lzwkit_codec::{Dialect, Reader, Writer};
///
/// let mut writer = Writer::new(Vec::new(), Dialect::TIFF);
/// writer.write_all(b"banana bandana")?;
/// let packed = writer.finish()?;
///
/// let mut text = String::new();
/// Reader::new(&packed[..], Dialect::TIFF).read_to_string(&mut text)?;
/// assert_eq!(text, "banana bandana");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    source: R,
    decoder: Decoder,
}

impl<R: BufRead> Reader<R> {
    /// Reads a stream in `dialect` from `source`.
    pub fn new(source: R, dialect: Dialect) -> Self {
        Self { source, decoder: Decoder::new(dialect) }
    }

    /// What was unusual about the stream so far.
    pub fn oddities(&self) -> Oddities {
        self.decoder.oddities()
    }

    /// The source, which stands just after the end code once the stream is read.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Gives the source back.
    pub fn into_inner(self) -> R {
        self.source
    }
}

impl<R: BufRead> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let stream = &mut self.decoder.stream;
        while stream.ready().is_empty() {
            match stream.ending() {
                Some(Ending::Complete) => break,
                Some(Ending::Invalid(error)) => {
                    return Err(io::Error::new(ErrorKind::InvalidData, error));
                }
                None => match self.source.fill_buf()? {
                    [] => stream.end_input(),
                    input => {
                        let read = stream.advance(input);
                        self.source.consume(read);
                    }
                },
            }
        }
        Ok(stream.ready())
    }

    fn consume(&mut self, length: usize) {
        self.decoder.stream.consume(length);
    }
}

impl<R: BufRead> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(output)?;
        self.consume(length);
        Ok(length)
    }
}

/// Encodes what is written to it as one LZW stream, in bounded memory.
///
/// The stream is complete only after [`Writer::finish`].
pub struct Writer<W> {
    sink: W,
    encoder: Encoder,
}

impl<W: Write> Writer<W> {
    /// Writes a stream in `dialect` to `sink`.
    pub fn new(sink: W, dialect: Dialect) -> Self {
        Self::with_encoder(sink, Encoder::new(dialect))
    }

    /// Writes with the dialect and effort of `encoder`. The search of
    /// [`Effort::Max`](crate::Effort::Max) needs the whole input, so here it equals `Normal`.
    pub fn with_encoder(sink: W, mut encoder: Encoder) -> Self {
        encoder.begin();
        Self { sink, encoder }
    }

    /// Writes the last codes, and gives the sink back.
    pub fn finish(mut self) -> io::Result<W> {
        self.sink.write_all(&self.encoder.stream().finish())?;
        Ok(self.sink)
    }

    fn drain(&mut self) -> io::Result<()> {
        let bytes = self.encoder.stream().bytes();
        self.sink.write_all(bytes)?;
        bytes.clear();
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if self.encoder.stream().bytes().len() >= BLOCK {
            self.drain()?;
        }
        let input = &input[..input.len().min(BLOCK)];
        let fed = self.encoder.feed(input);
        fed.map_err(|error| io::Error::new(ErrorKind::InvalidInput, error))?;
        Ok(input.len())
    }

    /// Passes on the codes up to the last Clear. The rest has to wait for more input or the end.
    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.sink.flush()
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("encoder", &self.encoder).finish_non_exhaustive()
    }
}

const BLOCK: usize = 64 << 10;
