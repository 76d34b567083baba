//! SHA-256 of whole files, for fixity records.

use std::fs::File;

use lzwkit_batch::{Meter, Stop};
use sha2::{Digest, Sha256};

use crate::whole_file::all_blocks;

pub(crate) fn of_file(file: &File, meter: &Meter) -> Result<String, Stop> {
    let mut hasher = Sha256::new();
    all_blocks(file, meter, |block| {
        hasher.update(block);
        Ok(true)
    })?;
    Ok(hex::encode(hasher.finalize()))
}
