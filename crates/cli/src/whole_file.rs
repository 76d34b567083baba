//! Passes over all the bytes of a file, which Ctrl-C can stop.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use lzwkit_batch::{Meter, Stop};

pub(crate) fn have_same_bytes(one: &File, mut other: &File, meter: &Meter) -> Result<bool, Stop> {
    if one.metadata()?.len() != other.metadata()?.len() {
        return Ok(false);
    }
    other.rewind()?;
    let mut theirs = Vec::new();
    all_blocks(one, meter, |ours| {
        theirs.resize(ours.len(), 0);
        other.read_exact(&mut theirs)?;
        Ok(ours == theirs)
    })
}

/// Whether `test` holds for each block.
pub(crate) fn all_blocks(
    mut file: &File,
    meter: &Meter,
    mut test: impl FnMut(&[u8]) -> Result<bool, Stop>,
) -> Result<bool, Stop> {
    file.rewind()?;
    let mut reader = BufReader::with_capacity(256 << 10, file);
    while let block @ [_, ..] = reader.fill_buf()? {
        if !test(block)? {
            return Ok(false);
        }
        let length = block.len();
        reader.consume(length);
        meter.check()?;
    }
    Ok(true)
}
