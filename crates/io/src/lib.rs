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
    while let block @ [_, ..] = source.fill_buf()? {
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
        let (a, b) = (one.fill_buf()?, other.fill_buf()?);
        let length = a.len().min(b.len());
        if length == 0 || a[..length] != b[..length] {
            return Ok(a.is_empty() && b.is_empty());
        }
        one.consume(length);
        other.consume(length);
    }
}
