//! The loops over buffered readers that lzwkit's crates share. They work in the readers' own
//! blocks, with no buffer in between.

#![forbid(unsafe_code)]

use std::io::{self, BufRead, Write};

/// Writes all of `source` to `sink`.
///
/// ```
/// let mut copy = Vec::new();
/// lzwkit_io::pour(&mut &b"banana"[..], &mut copy)?;
/// assert_eq!(copy, b"banana");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn pour(source: &mut dyn BufRead, sink: &mut dyn Write) -> io::Result<()> {
    while let block @ [_, ..] = next_block(source)? {
        let length = block.len();
        sink.write_all(block)?;
        source.consume(length);
    }
    Ok(())
}

/// Whether both readers yield the same bytes, and end together.
///
/// ```
/// use std::io::Read;
///
/// assert!(lzwkit_io::same_bytes(&b"banana"[..], b"ba".chain(&b"nana"[..]))?);
/// assert!(!lzwkit_io::same_bytes(&b"banana"[..], &b"banan"[..])?);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn same_bytes(mut one: impl BufRead, mut other: impl BufRead) -> io::Result<bool> {
    loop {
        let (a, b) = (next_block(&mut one)?, next_block(&mut other)?);
        let length = a.len().min(b.len());
        if length == 0 || a[..length] != b[..length] {
            return Ok(a.is_empty() && b.is_empty());
        }
        one.consume(length);
        other.consume(length);
    }
}

/// Calls `action` again for as long as a signal interrupts it, which happens on network shares.
pub fn uninterrupted<T>(mut action: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match action() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// The second call only returns what the first has buffered.
fn next_block(reader: &mut dyn BufRead) -> io::Result<&[u8]> {
    if uninterrupted(|| Ok(reader.fill_buf()?.is_empty()))? { Ok(&[]) } else { reader.fill_buf() }
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Read};

    use super::*;

    /// Yields one byte at every second call, and is interrupted at the others.
    struct Stuttering(&'static [u8], bool);

    impl Read for Stuttering {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.1 = !self.1;
            if self.1 {
                Err(io::ErrorKind::Interrupted.into())
            } else {
                self.0.read(&mut buffer[..1])
            }
        }
    }

    #[test]
    fn an_interrupted_read_is_no_error() {
        let reader = || BufReader::new(Stuttering(b"banana", false));
        let mut copy = Vec::new();
        pour(&mut reader(), &mut copy).unwrap();
        assert_eq!(copy, b"banana");
        assert!(same_bytes(reader(), reader()).unwrap());
    }
}
