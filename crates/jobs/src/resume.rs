//! What earlier runs have finished.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use lzwkit_batch::{Stamp, Status};
use sha2::{Digest, Sha256};

use crate::Error;
use crate::log::{self, Line};
use crate::record::stamp_text;

/// Digests stand in for the records, at 16 bytes a file.
pub(crate) struct Finished(HashSet<[u8; 16]>);

impl Finished {
    pub(crate) fn read(logs: &[PathBuf], warn: &mut dyn FnMut(&str)) -> Result<Self, Error> {
        let mut keys = HashSet::new();
        for log in logs {
            log::read(log, warn, |line: Line| {
                let Line::File(record) = line else { return };
                let Some(stamp) = &record.stamp else { return };
                let key = key(&record.path, stamp, record.output.as_deref());
                // A skip is tried again, because its cause may lie in a flag or a permission.
                if matches!(record.status, Status::Failed | Status::Skipped) {
                    keys.remove(&key);
                } else {
                    keys.insert(key);
                }
            })?;
        }
        Ok(Self(keys))
    }

    /// The target is part of the key, so a dry run's log finishes nothing for a real run.
    pub(crate) fn contains(&self, path: &Path, stamp: Stamp, target: Option<&Path>) -> bool {
        self.0.contains(&key(path, &stamp_text(stamp), target)) && target.is_none_or(Path::exists)
    }
}

fn key(path: &Path, stamp: &str, output: Option<&Path>) -> [u8; 16] {
    let output = output.map(Path::to_string_lossy).unwrap_or_default();
    let parts = [path.as_os_str().as_encoded_bytes(), stamp.as_bytes(), output.as_bytes()];
    let digest = Sha256::digest(parts.join(&0));
    std::array::from_fn(|index| digest[index])
}
