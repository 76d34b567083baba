//! Where the bytes of the result go.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};

/// A file that is written mostly from front to back, or nothing at all.
pub(super) struct Sink<'a> {
    output: Option<BufWriter<&'a mut dyn Output>>,
    position: u64,
}

trait Output: Write + Seek {}
impl<T: Write + Seek> Output for T {}

impl<'a> Sink<'a> {
    pub(super) fn new(output: &'a mut (impl Write + Seek)) -> Self {
        // No position equals this one, so the first write seeks.
        Self { output: Some(BufWriter::with_capacity(32 << 10, output)), position: u64::MAX }
    }

    pub(super) fn counting() -> Self {
        Self { output: None, position: 0 }
    }

    /// Goes to `offset`. Bytes that are never written read as zeros.
    pub(super) fn at(&mut self, offset: u64) -> io::Result<&mut Self> {
        if offset == self.position.wrapping_add(1) && offset.is_multiple_of(2) && offset > 0 {
            // Cheaper than a seek, which empties the buffer.
            self.write_all(&[0])?;
        } else if let Some(output) = self.output.as_mut().filter(|_| offset != self.position) {
            output.seek(SeekFrom::Start(offset))?;
        }
        self.position = offset;
        Ok(self)
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.output.as_mut().map_or(Ok(bytes.len()), |output| output.write(bytes))?;
        self.position += length as u64;
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.as_mut().map_or(Ok(()), Write::flush)
    }
}

/// Keeps track of what passes through it.
pub(super) struct Tally<'a> {
    sink: &'a mut dyn Write,
    pub(super) written: Written,
}

#[derive(Default)]
pub(super) struct Written {
    pub(super) len: u64,
    pub(super) last_bytes: [u8; 4],
}

impl<'a> Tally<'a> {
    pub(super) fn new(sink: &'a mut dyn Write) -> Self {
        Self { sink, written: Written::default() }
    }
}

impl Write for Tally<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.sink.write(bytes)?;
        let Written { len, last_bytes } = &mut self.written;
        let tail = &bytes[length.saturating_sub(4)..length];
        last_bytes.rotate_left(tail.len());
        last_bytes[4 - tail.len()..].copy_from_slice(tail);
        *len += length as u64;
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
