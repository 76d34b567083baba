//! The original on its way out: counted, hashed, and held to what the record says of it.

use std::collections::HashMap;
use std::io::{BufWriter, Write};
use std::ops::Range;

use sha2::{Digest as _, Sha256};
use twox_hash::XxHash3_128;

use super::catalogue::for_each_block;
use super::hashing::Hashing;
use super::parts::Part;
use super::restored::{Drawn, Restored};
use crate::digest::Digest;
use crate::trailer::damaged;
use crate::{Error, Image, Tiff, UndoRecord};

pub(super) struct Original<'a, 'w> {
    pub(super) tiff: &'a Tiff<'a>,
    record: &'w UndoRecord,
    output: BufWriter<&'w mut dyn Write>,
    purpose: Purpose<'w>,
    sha256: Sha256,
    /// A much faster hash, by which what was written can be read back.
    fingerprint: XxHash3_128,
    written: u64,
    reported: u64,
    drawn: HashMap<usize, Drawn>,
    /// The first image that was drawn on since the last check, and whether others were.
    suspect: Option<(&'a Image, bool)>,
}

/// Why an original is rebuilt.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    Restoring,
    /// To verify a rewrite, which wants the digests of the rows too. If the original has just been
    /// hashed, its fingerprint shows as much as a second SHA-256 would.
    Verifying(Option<&'a Hashing>),
}

impl<'a, 'w> Original<'a, 'w> {
    pub(super) fn new(
        tiff: &'a Tiff<'a>,
        record: &'w UndoRecord,
        purpose: Purpose<'w>,
        to: &'w mut dyn Write,
    ) -> Self {
        Self {
            tiff,
            record,
            output: BufWriter::with_capacity(64 << 10, to),
            purpose,
            sha256: Sha256::new(),
            fingerprint: XxHash3_128::new(),
            written: 0,
            reported: 0,
            drawn: HashMap::new(),
            suspect: None,
        }
    }

    pub(super) fn draws_on(&mut self, image: &'a Image, bytes: u64) {
        self.drawn.entry(image.directory).or_default().bytes += bytes;
        let (first, has_others) = self.suspect.get_or_insert((image, false));
        *has_others |= first.directory != image.directory;
    }

    pub(super) fn wants_digests(&self) -> bool {
        matches!(self.purpose, Purpose::Verifying(_))
    }

    pub(super) fn has_read(&mut self, image: &Image, digest: Digest) {
        self.drawn.entry(image.directory).or_default().digest += digest;
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.written += bytes.len() as u64;
        if self.written > self.record.original_size {
            return Err(self.difference("size"));
        }
        if self.known().is_none() {
            self.sha256.update(bytes);
        }
        self.fingerprint.write(bytes);
        Ok(self.output.write_all(bytes)?)
    }

    pub(super) fn copy(
        &mut self,
        image: Option<&'a Image>,
        range: Range<u64>,
    ) -> Result<(), Error> {
        image.inspect(|image| self.draws_on(image, range.end - range.start));
        for_each_block(self.tiff.tree.bytes, range, |block| {
            self.write(block)?;
            self.report_progress()
        })
    }

    pub(super) fn check(&mut self, check: &Part) -> Result<(), Error> {
        let own = || Some(Part::check(&self.sha256));
        if self.known().map_or_else(own, |known| known.check_at(self.written)).as_ref()
            != Some(check)
        {
            return Err(self.difference("SHA-256"));
        }
        self.suspect = None;
        Ok(())
    }

    pub(super) fn report_progress(&mut self) -> Result<(), Error> {
        let news = self.written - std::mem::replace(&mut self.reported, self.written);
        self.tiff.options.advance(news as f64 / self.record.original_size.max(1) as f64)
    }

    pub(super) fn finish(mut self) -> Result<Restored<'a>, Error> {
        let fingerprint = self.fingerprint.finish_128();
        let sha256 = match self.known() {
            Some(known) => (known.fingerprint() == fingerprint).then(|| known.sha256()),
            None => Some(self.sha256.finalize_reset().into()),
        };
        if self.written != self.record.original_size {
            return Err(self.difference("size"));
        } else if sha256 != Some(self.record.original_sha256) {
            return Err(self.difference("SHA-256"));
        }
        self.output.flush()?;
        let record = self.record.clone();
        Ok(Restored { rewritten: self.tiff, record, fingerprint, drawn: self.drawn })
    }

    fn known(&self) -> Option<&'w Hashing> {
        if let Purpose::Verifying(known) = self.purpose { known } else { None }
    }

    /// The record has passed its checksum, and values their hashes, which leaves the pixels.
    fn difference(&self, what: &str) -> Error {
        let Some((image, has_others)) = self.suspect else {
            return damaged(format!("it does not lead to a file of the recorded {what}"));
        };
        let place =
            format!("{}{}", image.place, if has_others { " or an image near it" } else { "" });
        let detail = format!("the pixels have changed, and no longer lead to the recorded {what}");
        Error::unrestorable(place, detail)
    }
}
