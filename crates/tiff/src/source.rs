use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

/// Bytes that several threads can read at any offset.
pub trait Source: Sync {
    /// The number of bytes.
    fn size(&self) -> io::Result<u64>;

    /// Fills all of `buffer` from `offset`, or fails.
    fn fill_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;
}

impl Source for &[u8] {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn fill_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..));
        rest.ok_or(ErrorKind::UnexpectedEof)?.read_exact(buffer)
    }
}

impl Source for Vec<u8> {
    fn size(&self) -> io::Result<u64> {
        self.as_slice().size()
    }

    fn fill_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.as_slice().fill_at(offset, buffer)
    }
}

#[cfg(any(unix, windows))]
impl Source for std::fs::File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    #[cfg(unix)]
    fn fill_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, buffer, offset)
    }

    #[cfg(windows)]
    fn fill_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut filled = 0;
        while filled < buffer.len() {
            let at = offset + filled as u64;
            match std::os::windows::fs::FileExt::seek_read(self, &mut buffer[filled..], at)? {
                0 => return Err(ErrorKind::UnexpectedEof.into()),
                length => filled += length,
            }
        }
        Ok(())
    }
}

/// A source whose size is known.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    source: &'a dyn Source,
    pub(crate) size: u64,
}

impl<'a> Bytes<'a> {
    pub(crate) fn new(source: &'a dyn Source) -> io::Result<Self> {
        Ok(Self { source, size: source.size()? })
    }

    /// The range of `length` bytes at `offset`, if it is all there.
    pub(crate) fn range(self, offset: u64, length: u64) -> Option<Range<u64>> {
        offset.checked_add(length).filter(|&end| end <= self.size).map(|end| offset..end)
    }

    pub(crate) fn fill_at(self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.source.fill_at(offset, buffer)
    }

    /// Up to `length` bytes; fewer at the end of the source.
    pub(crate) fn read(self, offset: u64, length: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length.min(self.size.saturating_sub(offset)) as usize];
        self.fill_at(offset.min(self.size), &mut bytes)?;
        Ok(bytes)
    }

    pub(crate) fn is_zero(self, range: Range<u64>) -> io::Result<bool> {
        let mut reader = self.reader(range);
        loop {
            let block = reader.fill_buf()?;
            let length = block.len();
            if length == 0 || block.iter().fold(0, |all, byte| all | byte) != 0 {
                return Ok(length == 0);
            }
            reader.consume(length);
        }
    }

    pub(crate) fn reader(self, range: Range<u64>) -> BufReader<RangeReader<'a>> {
        let range = range.start..range.end.min(self.size);
        let capacity = range.end.saturating_sub(range.start).clamp(1, 64 << 10);
        BufReader::with_capacity(capacity as usize, RangeReader { bytes: self, range })
    }
}

pub(crate) struct RangeReader<'a> {
    bytes: Bytes<'a>,
    range: Range<u64>,
}

impl Read for RangeReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.range.end.saturating_sub(self.range.start);
        let length = left.min(buffer.len() as u64) as usize;
        if length > 0 {
            self.bytes.fill_at(self.range.start, &mut buffer[..length])?;
        }
        self.range.start += length as u64;
        Ok(length)
    }
}

/// Positions count from the start of the source, not of the range.
impl Seek for RangeReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.range.start.checked_add_signed(step),
            SeekFrom::End(step) => self.range.end.checked_add_signed(step),
        };
        self.range.start = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.range.start)
    }
}
