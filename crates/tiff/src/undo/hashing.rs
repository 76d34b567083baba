//! The hashes of an original, taken from the reads that its rewrite makes anyway.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fmt, io};

use sha2::{Digest, Sha256};
use twox_hash::XxHash3_128;

use super::catalogue::for_each_block;
use super::parts::Part;
use crate::{Error, Source, Tiff};

/// An original, hashed from its start up to some place.
pub(crate) struct Hashing(Mutex<State>);

/// Reads an original, and hashes it on the way.
pub(crate) struct HashingSource<'a> {
    pub(crate) tiff: &'a Tiff<'a>,
    pub(crate) hashing: &'a Hashing,
}

struct State {
    position: u64,
    sha256: Sha256,
    /// A much faster hash, by which the rewrite's verification knows the original again.
    fingerprint: XxHash3_128,
    /// Where each image starts, and the check of all before it once that has been hashed.
    checks: BTreeMap<u64, Option<Part>>,
}

impl Hashing {
    pub(crate) fn new(tiff: &Tiff<'_>) -> Self {
        let starts = tiff.images.iter().filter_map(|image| {
            image.distinct_chunks().map(|chunk| image.chunks[chunk].offset).min()
        });
        let checks = starts.map(|start| (start, None)).collect();
        let (sha256, fingerprint) = (Sha256::new(), XxHash3_128::new());
        Self(Mutex::new(State { position: 0, sha256, fingerprint, checks }))
    }

    /// Hashes whatever no read has brought before `position`.
    pub(super) fn catch_up(&self, tiff: &Tiff<'_>, position: u64) -> Result<(), Error> {
        self.state().catch_up(tiff, position)
    }

    /// There is one only at the start of an image, and once the hashing has come so far.
    pub(super) fn check_at(&self, position: u64) -> Option<Part> {
        self.state().checks.get(&position)?.clone()
    }

    pub(super) fn sha256(&self) -> [u8; 32] {
        self.state().sha256.clone().finalize().into()
    }

    pub(super) fn fingerprint(&self) -> u128 {
        self.state().fingerprint.finish_128()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn catch_up(&mut self, tiff: &Tiff<'_>, position: u64) -> Result<(), Error> {
        let gap = self.position..position.max(self.position);
        for_each_block(tiff.tree.bytes, gap, |block| self.take(tiff, block))
    }

    /// Hashes the next bytes.
    fn take(&mut self, tiff: &Tiff<'_>, bytes: &[u8]) -> Result<(), Error> {
        let (start, end) = (self.position, self.position + bytes.len() as u64);
        let mut hashed = 0;
        for (&place, check) in self.checks.range_mut(start..=end) {
            let before = (place - start) as usize;
            self.sha256.update(&bytes[hashed..before]);
            (*check, hashed) = (Some(Part::check(&self.sha256)), before);
        }
        self.sha256.update(&bytes[hashed..]);
        self.fingerprint.write(bytes);
        self.position = end;
        tiff.options.advance(bytes.len() as f64 / tiff.tree.bytes.size as f64)
    }
}

impl Source for HashingSource<'_> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.tiff.tree.bytes.size)
    }

    /// No thread waits for another. What one passes over, a later one reads again.
    fn fill_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.tiff.tree.bytes.fill_at(offset, buffer)?;
        let Ok(mut state) = self.hashing.0.try_lock() else { return Ok(()) };
        state.catch_up(self.tiff, offset).map_err(io::Error::other)?;
        let known = state.position.saturating_sub(offset).min(buffer.len() as u64);
        state.take(self.tiff, &buffer[known as usize..]).map_err(io::Error::other)
    }
}

impl fmt::Debug for Hashing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hashing").finish_non_exhaustive()
    }
}
