//! An original that has been written: reading it back, and the edits that it lacks.

use std::collections::HashMap;

use twox_hash::XxHash3_128;

use super::catalogue::for_each_block;
use crate::account::Account;
use crate::compare::{Rigour, bytes_out_of_place, compare_directories, same_sparse_chunks};
use crate::digest::Digest;
use crate::source::Bytes;
use crate::{Difference, Error, Image, Source, Tiff, UndoRecord, compare};

/// An original that was rebuilt, and had the recorded size and SHA-256 as it was written.
#[derive(Debug)]
pub struct Restored<'a> {
    pub(super) rewritten: &'a Tiff<'a>,
    pub(super) record: UndoRecord,
    pub(super) fingerprint: u128,
    /// By its directory, each image of the rewritten file that the original was made from.
    pub(super) drawn: HashMap<usize, Drawn>,
}

/// What of one image went into the original.
#[derive(Debug, Default)]
pub(super) struct Drawn {
    /// Stored bytes if the image is carried over, and otherwise decoded ones.
    pub(super) bytes: u64,
    /// Of the rows that were read to verify a rewrite.
    pub(super) digest: Digest,
}

impl Restored<'_> {
    /// Reads the original back from where it was `written`. Returns the edits that it lacks: how
    /// it differs, as the first file, from the rewritten file as that is now.
    ///
    /// Tags, pages, sparse tiles that were filled, and data that no tag describes all count.
    pub fn verify(&self, written: &dyn Source) -> Result<Vec<Difference>, Error> {
        let (bytes, mut fingerprint) = (Bytes::new(written)?, XxHash3_128::new());
        for_each_block(bytes, 0..bytes.size, |block| {
            fingerprint.write(block);
            self.rewritten.advance(0)
        })?;
        if fingerprint.finish_128() != self.fingerprint {
            return Err(Error::mismatch("the result", "it does not read back as it was written"));
        }

        let original = Tiff::open_with(written, &self.rewritten.options)?;
        let mut edits = self.edited_tags_and_pixels(&original)?;
        edits.extend(self.filled_chunks(&original));
        edits.extend(self.added_data(&original)?);
        Ok(edits)
    }

    /// For each image of the rewritten file, the digest of those rows that were taken from it.
    pub(super) fn digests(&self) -> Option<Vec<Digest>> {
        let images = self.rewritten.images.iter();
        images.map(|image| Some(self.drawn.get(&image.directory)?.digest)).collect()
    }

    fn edited_tags_and_pixels(&self, original: &Tiff<'_>) -> Result<Vec<Difference>, Error> {
        let tags = || compare_directories(original, self.rewritten, Rigour::Meaning);
        // The SHA-256 vouches only for the bytes that went into it.
        let is_vouched_for = |image: &Image| {
            let drawn = self.drawn.get(&image.directory).map(|drawn| drawn.bytes);
            drawn == Some(image.decoded_len().unwrap_or(image.stored_len()))
        };
        if self.rewritten.images.iter().all(is_vouched_for) {
            return tags();
        }
        match compare(original, self.rewritten) {
            // Damage in what was added is no reason to withhold the original.
            Err(error @ (Error::Malformed { .. } | Error::Chunk { .. } | Error::Limit { .. })) => {
                let detail = format!("they cannot be compared: {error}");
                Ok([tags()?, vec![Difference { place: "the pixels".into(), detail }]].concat())
            }
            compared => compared,
        }
    }

    /// A sparse tile means "no data", so even one of zeros is news.
    fn filled_chunks(&self, original: &Tiff<'_>) -> Vec<Difference> {
        let before: HashMap<&str, _> = original.images.iter().map(|it| (it.place(), it)).collect();
        let filled = |now: &Image| {
            let old = before.get(now.place()).filter(|old| !same_sparse_chunks(old, now))?;
            let chunk =
                (0..old.chunks.len()).find(|&it| old.is_sparse(it) && !now.is_sparse(it))?;
            let detail = "it was empty, and has been filled".into();
            Some(Difference { place: now.chunk_place(chunk), detail })
        };
        self.rewritten.images.iter().filter_map(filled).collect()
    }

    /// What a rewrite pins, the original has at the same offset. Anything else came later.
    fn added_data(&self, original: &Tiff<'_>) -> Result<Vec<Difference>, Error> {
        let mut added = Vec::new();
        for (gap, is_litter) in Account::of(self.rewritten)?.undescribed() {
            // Before the undo record, litter is what a tag editor has left of our own directories.
            if is_litter && gap.start < self.record.offset {
                continue;
            }
            if bytes_out_of_place(self.rewritten, original, gap.clone())? > 0 {
                let detail = format!("{} bytes have been added or changed", gap.end - gap.start);
                added.push(Difference { place: format!("offset {}", gap.start), detail });
            }
        }
        Ok(added)
    }
}
