//! Where the bytes of the result go.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};

/// A file that is written mostly from front to back, or nothing at all.
///
/// It goes out in whole, aligned blocks, which the system stores and reads back twice as fast as
/// pieces of any size. A small file is put together in memory and written at once.
pub(super) struct Sink<'a> {
    output: Option<BufWriter<&'a mut dyn Output>>,
    output_position: Option<u64>,
    /// The bytes from `block_start` on. All before them have gone to `output`.
    block: Vec<u8>,
    block_start: u64,
    position: u64,
}

trait Output: Write + Seek {}
impl<T: Write + Seek> Output for T {}

const BLOCK: usize = 256 << 10;

impl<'a> Sink<'a> {
    pub(super) fn new(output: &'a mut (impl Write + Seek)) -> Self {
        Self { output: Some(BufWriter::new(output)), ..Self::counting() }
    }

    pub(super) fn counting() -> Self {
        Self { output: None, output_position: None, block: Vec::new(), block_start: 0, position: 0 }
    }

    /// Goes to `offset`. Bytes that are never written read as zeros.
    pub(super) fn at(&mut self, offset: u64) -> &mut Self {
        self.position = offset;
        self
    }

    fn send(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let Some(output) = &mut self.output else { return Ok(()) };
        if self.output_position != Some(offset) {
            output.seek(SeekFrom::Start(offset))?;
        }
        self.output_position = Some(offset + bytes.len() as u64);
        output.write_all(bytes)
    }

    fn send_block(&mut self) -> io::Result<()> {
        let block = std::mem::take(&mut self.block);
        let sent = self.send(self.block_start, &block);
        self.block = block;
        sent
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, mut bytes: &[u8]) -> io::Result<usize> {
        if self.output.is_none() || bytes.is_empty() {
            return Ok(bytes.len());
        }
        if let Some(behind @ 1..) = self.block_start.checked_sub(self.position) {
            bytes = &bytes[..behind.min(bytes.len() as u64) as usize];
            self.send(self.position, bytes)?;
        } else {
            if self.position - self.block_start >= BLOCK as u64 {
                self.send_block()?;
                self.block.clear();
                self.block_start = self.position - self.position % BLOCK as u64;
            }
            let at = (self.position - self.block_start) as usize;
            bytes = &bytes[..bytes.len().min(BLOCK - at)];
            self.block.resize(self.block.len().max(at), 0);
            let (over, beyond) = bytes.split_at(bytes.len().min(self.block.len() - at));
            self.block[at..][..over.len()].copy_from_slice(over);
            self.block.extend_from_slice(beyond);
        }
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send_block()?;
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

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn writes_in_any_order_give_what_a_plain_file_would_hold() {
        let (mut ours, mut plain) = (Cursor::new(Vec::new()), Cursor::new(Vec::new()));
        let mut sink = Sink::new(&mut ours);
        let writes = [
            (100, 50),
            (7, 100),
            (BLOCK - 3, 2 * BLOCK),
            (0, 8),
            (2 * BLOCK - 9, 20),
            (9 * BLOCK + 1, 1),
            (5 * BLOCK, 4 * BLOCK + 9),
        ];
        for ((offset, length), byte) in writes.into_iter().zip(1..) {
            sink.at(offset as u64).write_all(&vec![byte; length]).unwrap();
            plain.set_position(offset as u64);
            plain.write_all(&vec![byte; length]).unwrap();
        }
        sink.flush().unwrap();
        drop(sink);
        assert!(ours.into_inner() == plain.into_inner());
    }
}
