//! An original that has been written: reading it back, and the edits that it lacks.

use std::collections::HashMap;

use twox_hash::XxHash3_128;

use super::catalogue::for_each_block;
use crate::compare::{Rigour, compare_directories};
use crate::digest::Digest;
use crate::source::Bytes;
use crate::{Difference, Error, Source, Tiff, compare};

/// An original that was rebuilt, and had the recorded size and SHA-256 as it was written.
#[derive(Debug)]
pub struct Restored<'a> {
    pub(super) source: &'a Tiff<'a>,
    pub(super) record_end: u64,
    pub(super) fingerprint: u128,
    /// By its directory, each image of the source that the original was made from.
    pub(super) digests: HashMap<usize, Digest>,
}

impl Restored<'_> {
    /// Reads the original back from where it was `written`. Returns the edits that it lacks: how
    /// it differs, as the first file, from the rewritten file as that is now.
    pub fn verify(&self, written: &dyn Source) -> Result<Vec<Difference>, Error> {
        let (bytes, mut fingerprint) = (Bytes::new(written)?, XxHash3_128::new());
        for_each_block(bytes, 0..bytes.size, |block| {
            fingerprint.write(block);
            self.source.advance(0)
        })?;
        if fingerprint.finish_128() != self.fingerprint {
            return Err(Error::mismatch("the result", "it does not read back as it was written"));
        }

        let original = Tiff::open_with(written, &self.source.options)?;
        let mut edits = compare_directories(&original, self.source, Rigour::Meaning)?;
        // The SHA-256 vouches only for the images that went into it.
        if edits.is_empty() && self.digests.len() < self.source.images.len() {
            edits = compare(&original, self.source)?;
        }
        if edits.is_empty() {
            edits.extend(self.appended_bytes()?);
        }
        Ok(edits)
    }

    /// For each image of the source, the digest of those rows that were taken from it.
    pub(crate) fn digests(&self) -> Option<Vec<Digest>> {
        self.source.images.iter().map(|image| self.digests.get(&image.directory).copied()).collect()
    }

    fn appended_bytes(&self) -> Result<Option<Difference>, Error> {
        let bytes = self.source.tree.bytes;
        for gap in self.source.gaps(self.record_end..bytes.size).iter() {
            if !bytes.is_zero(gap.clone())? {
                let detail = format!("{} bytes have been appended", gap.end - gap.start);
                return Ok(Some(Difference { place: format!("offset {}", gap.start), detail }));
            }
        }
        Ok(None)
    }
}
