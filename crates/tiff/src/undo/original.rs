//! The original on its way out: counted, hashed, and held to what the record says of it.

use std::collections::HashMap;
use std::io::{BufWriter, Write};
use std::ops::Range;

use sha2::{Digest as _, Sha256};
use twox_hash::XxHash3_128;

use super::catalogue::for_each_block;
use super::parts::Part;
use super::restored::{Drawn, Restored};
use crate::digest::Digest;
use crate::trailer::damaged;
use crate::{Error, Image, Tiff, UndoRecord};

pub(super) struct Original<'a, 'w> {
    pub(super) tiff: &'a Tiff<'a>,
    record: &'w UndoRecord,
    output: BufWriter<&'w mut dyn Write>,
    sha256: Sha256,
    /// A much faster hash, by which what was written can be read back.
    fingerprint: XxHash3_128,
    written: u64,
    reported: u64,
    drawn: HashMap<usize, Drawn>,
    /// The first image that was drawn on since the last check, and whether others were.
    suspect: Option<(&'a Image, bool)>,
}

impl<'a, 'w> Original<'a, 'w> {
    pub(super) fn new(tiff: &'a Tiff<'a>, record: &'w UndoRecord, to: &'w mut dyn Write) -> Self {
        Self {
            tiff,
            record,
            output: BufWriter::with_capacity(64 << 10, to),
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

    pub(super) fn has_read(&mut self, image: &Image, digest: Digest) {
        self.drawn.entry(image.directory).or_default().digest += digest;
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.written += bytes.len() as u64;
        if self.written > self.record.original_size {
            return Err(self.difference("size"));
        }
        self.sha256.update(bytes);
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
        if *check != Part::check(&self.sha256) {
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
        if self.written != self.record.original_size {
            return Err(self.difference("size"));
        } else if self.sha256.finalize_reset()[..] != self.record.original_sha256 {
            return Err(self.difference("SHA-256"));
        }
        self.output.flush()?;
        let (record, fingerprint) = (self.record.clone(), self.fingerprint.finish_128());
        Ok(Restored { rewritten: self.tiff, record, fingerprint, drawn: self.drawn })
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
