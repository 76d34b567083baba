use std::fmt;
use std::io::{self, Write};

use super::bits::BitWriter;
use super::{BLOCK, Format, Kind, compress, framed};

/// Encodes what is written to it as one stream.
///
/// The stream is complete only after [`Writer::finish`]. Its bytes do not depend on how the data
/// is divided among the writes.
pub struct Writer<W> {
    sink: W,
    format: Format,
    encoder: Encoder,
    bits: BitWriter,
}

enum Encoder {
    Compress(compress::Encoder),
    Framed(framed::Encoder),
}

impl<W: Write> Writer<W> {
    /// Writes a stream in `format` to `sink`.
    pub fn new(sink: W, format: Format) -> Self {
        let mut bits = BitWriter::default();
        bits.bytes.extend(format.kind().magic());
        let encoder = match format.kind() {
            Kind::Compress => Encoder::Compress(compress::Encoder::start(format, &mut bits)),
            Kind::Lzmw | Kind::Lzap => Encoder::Framed(framed::Encoder::start(format, &mut bits)),
        };
        Self { sink, format, encoder, bits }
    }

    /// Writes the end of the stream, and gives the sink back.
    pub fn finish(mut self) -> io::Result<W> {
        match &mut self.encoder {
            Encoder::Compress(encoder) => encoder.finish(&mut self.bits),
            Encoder::Framed(encoder) => encoder.finish(&mut self.bits),
        }
        self.drain()?;
        Ok(self.sink)
    }

    fn drain(&mut self) -> io::Result<()> {
        self.sink.write_all(&self.bits.bytes)?;
        self.bits.bytes.clear();
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if self.bits.bytes.len() >= BLOCK {
            self.drain()?;
        }
        let input = &input[..input.len().min(BLOCK)];
        match &mut self.encoder {
            Encoder::Compress(encoder) => encoder.feed(input, &mut self.bits),
            Encoder::Framed(encoder) => encoder.feed(input, &mut self.bits),
        }
        Ok(input.len())
    }

    /// Passes on the bytes that are settled. The last codes wait for more input or the end.
    fn flush(&mut self) -> io::Result<()> {
        self.drain().and_then(|()| self.sink.flush())
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("format", &self.format).finish_non_exhaustive()
    }
}
