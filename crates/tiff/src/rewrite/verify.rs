//! Reading a result back, and holding it against the original.
//!
//! Only the hashes of the original and of its rows are taken on trust. What the writer says is pinned,
//! dropped or carried over is checked.

use std::sync::Arc;

use super::measurement::Measurement;
use super::undo_plan::UndoPlan;
use super::{coverage, pinned};
use crate::account::Account;
use crate::compare::{Rigour, compare_directories, same_sparse_chunks, same_stored_chunks};
use crate::digest::Digest;
use crate::ranges::Ranges;
use crate::undo::Hashing;
use crate::{Error, Source, Tiff};

/// A file that was written and is yet to be [verified](Rewrite::verify).
#[derive(Debug)]
#[must_use = "a rewrite should be verified before it replaces anything"]
pub struct Rewrite<'a> {
    pub(crate) original: &'a Tiff<'a>,
    pub(super) account: Account,
    pub(super) undo: UndoPlan,
    /// Of the original, if it gets a new undo record.
    pub(super) hashing: Option<Arc<Hashing>>,
    /// The bytes that no tag describes and that the result may lack.
    pub(super) dropped: Ranges,
    pub(super) are_recoded: Vec<bool>,
    pub(super) digests: Vec<Digest>,
    pub(super) measurement: Measurement,
}

impl Rewrite<'_> {
    /// The size of the result in bytes.
    pub fn size(&self) -> u64 {
        self.measurement.size
    }

    /// The size again, and what there is to know about the result.
    pub fn measurement(&self) -> &Measurement {
        &self.measurement
    }

    /// Opens what was written, decodes all of it, and compares it with the original: every directory
    /// and entry, the pixels, the chunks that were carried over and the bytes that were pinned.
    /// Any other byte of the original must be zero, or reported as dropped.
    ///
    /// Pixels are compared by a 128-bit digest of the original's rows, taken as they were decoded.
    /// Where there is an undo record, the original is rebuilt too, and its hash compared.
    pub fn verify(&self, written: &dyn Source) -> Result<(), Error> {
        let mut options = self.original.options.clone();
        options.max_decoded = Some(u64::MAX);
        let result = Tiff::open_with(written, &options).map_err(as_mismatch)?;
        if result.tree.bytes.size != self.size() {
            let detail = format!("it has {} bytes and not {}", result.tree.bytes.size, self.size());
            return Err(Error::mismatch("the result", detail));
        }
        if let Some(difference) =
            compare_directories(self.original, &result, Rigour::Bytes)?.into_iter().next()
        {
            return Err(Error::mismatch(difference.place, difference.detail));
        }
        pinned::verify(&self.account, self.original, &result)?;
        self.account.cog.verify(&result)?;
        let preserved = match &self.undo {
            UndoPlan::Preserve(record) => Some(record.range()),
            _ => None,
        };
        let notes = &self.measurement.remarks;
        coverage::verify((self.original, &result), preserved, &self.dropped, notes)?;
        // Wrong pixels are a failure, which goes before the skip for an undo record that fails.
        let restored = self.undo.verify(&result, self.hashing.as_deref());
        self.verify_images(&result, restored.as_ref().ok().and_then(Option::as_ref))?;
        restored.map(drop)
    }

    /// Where restoring has `read` every row already, the images need not be decoded again.
    fn verify_images(&self, result: &Tiff<'_>, read: Option<&Vec<Digest>>) -> Result<(), Error> {
        if result.images.len() != self.original.images.len() {
            return Err(Error::mismatch("the result", "the number of images differs"));
        }
        let is_complete = read == Some(&self.digests) && !self.are_recoded.contains(&false);
        // A fax page may have been carried over for the very reason that it is damaged.
        let is_wanted =
            |index: usize| self.are_recoded[index] || result.images[index].shaped.is_none();
        let digests = match is_complete {
            true => self.digests.clone(),
            false => result.digests(is_wanted).map_err(as_mismatch)?,
        };
        for (index, digest) in digests.into_iter().enumerate() {
            let (old, new) = (&self.original.images[index], &result.images[index]);
            let is_same = match old.decoding().filter(|_| self.are_recoded[index]) {
                Some(_) => {
                    // The digest leaves out chunks that are sparse or repeat another.
                    new.decoding().is_some()
                        && digest == self.digests[index]
                        && same_sparse_chunks(old, new)
                        && old.repeats == new.repeats
                }
                None => same_stored_chunks((self.original, old), (result, new))?,
            };
            if !is_same {
                return Err(Error::mismatch(&old.place, "the pixels differ"));
            }
        }
        Ok(())
    }
}

fn as_mismatch(error: Error) -> Error {
    match error {
        Error::Io(_) | Error::Cancelled => error,
        _ => Error::mismatch("the result", error),
    }
}
