//! What earlier runs have finished.

use std::collections::HashMap;
use std::path::Path;

use lzwkit_batch::{Stamp, Status};
use sha2::{Digest, Sha256};
use unicode_normalization::UnicodeNormalization;
use walkdir::WalkDir;

use crate::json;
use crate::log::{LoggedRecord, path_key};
use crate::record::stamp_text;

/// The size of each finished file's output. Digests stand in for the records.
#[derive(Default)]
pub(crate) struct Finished(HashMap<[u8; 16], u64>);

impl Finished {
    pub(crate) fn add(&mut self, record: &LoggedRecord) {
        let Some(stamp) = &record.stamp else { return };
        let Some(key) = key(&record.path_bytes(), stamp, record.output.as_deref()) else { return };
        // A skip is tried again, because its cause may lie in a flag or a permission.
        if matches!(record.status, Status::Failed | Status::Skipped) {
            self.0.remove(&key);
        } else {
            self.0.insert(key, record.bytes_written.or(record.bytes_out).unwrap_or(0));
        }
    }

    /// The target is part of the key, so a dry run's log finishes nothing for a real run.
    pub(crate) fn contains(&self, path: &Path, stamp: Stamp, target: Option<&Path>) -> bool {
        let output = target.map(json::path_text);
        let key = key(path.as_os_str().as_encoded_bytes(), &stamp_text(stamp), output.as_deref());
        let size = key.and_then(|key| self.0.get(&key));
        size.is_some_and(|&size| target.is_none_or(|target| has_size(target, size)))
    }
}

/// A folder of extracted streams may also hold what other runs put there.
fn has_size(output: &Path, size: u64) -> bool {
    match output.metadata() {
        Ok(metadata) if metadata.is_dir() => {
            let entries =
                WalkDir::new(output).into_iter().filter_map(|it| it.ok()?.metadata().ok());
            entries.filter(|it| it.is_file()).map(|it| it.len()).sum::<u64>() >= size
        }
        metadata => metadata.is_ok_and(|metadata| metadata.len() == size),
    }
}

/// The same on every platform, however it spells paths and however finely it keeps times.
fn key(path: &[u8], stamp: &str, output: Option<&str>) -> Option<[u8; 16]> {
    let (size, ticks) = parse_stamp(stamp)?;
    let mut digest = Sha256::new();
    digest.update(size.to_le_bytes());
    digest.update(ticks.to_le_bytes());
    for path in [path, output.unwrap_or_default().as_bytes()] {
        let composed = str::from_utf8(path).map(|text| text.nfc().collect::<String>());
        let key = path_key(composed.as_ref().map_or(path, String::as_bytes), br"/\");
        digest.update((key.len() as u64).to_le_bytes());
        digest.update(key);
    }
    digest.finalize().first_chunk().copied()
}

/// The size, and the time in Windows' steps of 100 ns.
fn parse_stamp(stamp: &str) -> Option<(u64, i128)> {
    let (size, time) = stamp.split_once('@')?;
    let nanoseconds: i128 = time.replace('.', "").parse().ok()?;
    Some((size.parse().ok()?, nanoseconds.div_euclid(100)))
}
