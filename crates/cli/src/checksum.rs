//! SHA-256 of whole files, for fixity records.

use std::fs::File;
use std::io::{BufRead, BufReader, Seek};

use lzwkit_batch::{Meter, Stop};
use sha2::{Digest, Sha256};

pub(crate) fn of_file(mut file: &File, meter: &Meter) -> Result<String, Stop> {
    file.rewind()?;
    let (mut reader, mut hasher) = (BufReader::with_capacity(256 << 10, file), Sha256::new());
    while let block @ [_, ..] = reader.fill_buf()? {
        hasher.update(block);
        let length = block.len();
        reader.consume(length);
        meter.check()?;
    }
    Ok(hex::encode(hasher.finalize()))
}
