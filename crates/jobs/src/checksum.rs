//! Checksums of whole files, for fixity records.

use std::fs::File;
use std::io::{self, Write};

use lzwkit_batch::{Meter, Stop};
use sha2::{Digest, Sha256};

/// Hashes and counts what passes through to `sink`.
pub(crate) struct Hashing<W> {
    sink: W,
    hasher: Sha256,
    pub len: u64,
}

pub(crate) fn of_file(file: &File, meter: &Meter) -> Result<String, Stop> {
    let mut hashing = Hashing::new(io::sink());
    lzwkit_io::pour(&mut meter.reader(file)?, &mut hashing)?;
    Ok(hashing.sha256())
}

impl<W> Hashing<W> {
    pub(crate) fn new(sink: W) -> Self {
        Self { sink, hasher: Sha256::new(), len: 0 }
    }

    pub(crate) fn sha256(self) -> String {
        hex::encode(self.hasher.finalize())
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink.write_all(bytes)?;
        self.hasher.update(bytes);
        self.len += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
