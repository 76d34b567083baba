//! Reading a result back, with nothing taken from the writer but the source's digests and pins.

use super::measurement::Measurement;
use super::pinned;
use super::way_back::WayBack;
use crate::account::Account;
use crate::compare::{Rigour, compare_directories, same_stored_chunks};
use crate::digest::Digest;
use crate::{Error, Finding, Image, Source, Tiff};

/// A file that was written and is yet to be [verified](Rewrite::verify).
#[derive(Debug)]
#[must_use = "a rewrite should be verified before it replaces anything"]
pub struct Rewrite<'a> {
    pub(super) source: &'a Tiff<'a>,
    pub(super) account: Account,
    pub(super) way_back: WayBack,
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

    /// Opens what was written, decodes all of it, and compares it with the source: every directory
    /// and entry, the pixels, the chunks that were carried over and the bytes that were pinned.
    ///
    /// Pixels are compared by a 128-bit digest of the source's rows, taken as they were decoded.
    /// Where there is an undo record, the original is rebuilt too, and its SHA-256 compared.
    pub fn verify(&self, written: &dyn Source) -> Result<(), Error> {
        let mut options = self.source.options.clone();
        options.max_decoded = Some(u64::MAX);
        let result = Tiff::open_with(written, &options).map_err(as_mismatch)?;
        if result.tree.bytes.size != self.size() {
            let detail = format!("it has {} bytes and not {}", result.tree.bytes.size, self.size());
            return Err(Error::mismatch("the result", detail));
        }
        if let Some(difference) =
            compare_directories(self.source, &result, Rigour::Bytes)?.into_iter().next()
        {
            return Err(Error::mismatch(difference.place, difference.detail));
        }
        pinned::verify(&self.account, self.source, &result)?;
        self.account.cog.verify(&result)?;
        // Wrong pixels are a failure, which goes before the skip for want of a way back.
        let way_back = self.way_back.verify(&result);
        self.verify_images(&result, way_back.as_ref().ok().and_then(Option::as_ref))?;
        way_back.map(drop)
    }

    /// Where the way back has `read` every row already, the images need not be decoded again.
    fn verify_images(&self, result: &Tiff<'_>, read: Option<&Vec<Digest>>) -> Result<(), Error> {
        if result.images.len() != self.source.images.len() {
            return Err(Error::mismatch("the result", "the number of images differs"));
        }
        let is_complete = read == Some(&self.digests) && !self.are_recoded.contains(&false);
        let digests = if is_complete { self.digests.clone() } else { decode_all(result)? };
        for (index, digest) in digests.into_iter().enumerate() {
            let (old, new) = (&self.source.images[index], &result.images[index]);
            let is_same = match old.decoding().filter(|_| self.are_recoded[index]) {
                Some(_) => {
                    new.decoding().is_some() && digest == self.digests[index] && same_gaps(old, new)
                }
                None => same_stored_chunks((self.source, old), (result, new))?,
            };
            if !is_same {
                return Err(Error::mismatch(&old.place, "the pixels differ"));
            }
        }
        Ok(())
    }
}

fn decode_all(result: &Tiff<'_>) -> Result<Vec<Digest>, Error> {
    let digest = |finding: Finding| match finding.damage.into_iter().next() {
        Some(damage) => Err(as_mismatch(damage)),
        None => Ok(finding.digest),
    };
    result.check()?.images.into_iter().map(digest).collect()
}

/// The digest leaves out chunks that are sparse or repeat another.
fn same_gaps(old: &Image, new: &Image) -> bool {
    let sparse = |image: &Image| {
        (0..image.chunks.len()).filter(|&chunk| image.is_sparse(chunk)).collect::<Vec<_>>()
    };
    old.repeats == new.repeats && sparse(old) == sparse(new)
}

fn as_mismatch(error: Error) -> Error {
    match error {
        Error::Io(_) | Error::Cancelled => error,
        _ => Error::mismatch("the result", error),
    }
}
