//! The way back from a rewritten file to its original, bit for bit.
//!
//! A record lists the original's [`parts`] in order. It holds what is not pixel data, and says how
//! to make the rest from the decoded pixels. `docs/undo-format.md` specifies it, and nothing that
//! it says there may ever change.
//!
//! - `describe` writes a record, with `retrace` finding out how each chunk was made.
//! - `hashing` hashes the original while its pixels are read.
//! - `pieces` reads one, `rebuild` does what it says, and `original` checks the outcome.
//! - `preamble` has what version 2 adds.
//! - `restored` finds the edits that an original lacks.
//! - `lzw` and `pack_bits` have the two rules, each in both directions.

mod bits;
mod catalogue;
mod describe;
mod hashing;
mod lzw;
mod original;
mod pack_bits;
mod parts;
mod pieces;
mod preamble;
mod rebuild;
mod restored;
mod retrace;
mod table;
mod window;

use std::io::{self, Write};

use crate::digest::Digest;
use crate::trailer::{Framer, PLACE};
use crate::{Error, Options, Tiff, UndoRecord};
use catalogue::Catalogue;
pub(crate) use describe::{Fate, write_record};
pub(crate) use hashing::{Hashing, HashingSource};
use original::{Original, Purpose};
pub(crate) use preamble::{Preamble, read_padding};
pub use restored::Restored;
pub(crate) use retrace::can_rebuild;

impl<'a> Tiff<'a> {
    /// Writes the original that this file's [record](Self::undo_record) leads to, from front to
    /// back and in bounded memory.
    ///
    /// Fails with [`Error::Unrestorable`] unless it has the recorded size and SHA-256. After any
    /// error, `output` holds nothing of use.
    ///
    /// ```
    /// use std::io::Cursor;
    /// use lzwkit_tiff::{Settings, Tiff};
    ///
    /// let mut original = Cursor::new(Vec::new());
    /// tiff::encoder::TiffEncoder::new(&mut original)?
    ///     .write_image::<tiff::encoder::colortype::Gray8>(100, 100, &[128; 10_000])?;
    /// let original = original.into_inner();
    ///
    /// let (mut settings, mut smaller) = (Settings::default(), Cursor::new(Vec::new()));
    /// settings.reversible = true;
    /// Tiff::open(&original)?.rewrite(&settings, &mut smaller)?.verify(smaller.get_ref())?;
    ///
    /// let (tiff, mut restored) = (Tiff::open(smaller.get_ref())?, Vec::new());
    /// let record = tiff.undo_record()?.ok_or("no record")?;
    /// tiff.restore(&record, &mut restored)?;
    /// assert_eq!(restored, original);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn restore(
        &'a self,
        record: &UndoRecord,
        output: &mut impl Write,
    ) -> Result<Restored<'a>, Error> {
        self.rebuild(record, Purpose::Restoring, output)
    }

    fn rebuild(
        &'a self,
        record: &UndoRecord,
        purpose: Purpose<'_>,
        output: &mut dyn Write,
    ) -> Result<Restored<'a>, Error> {
        if !record.is_supported() {
            let detail = format!("its version is {}, which takes a newer lzwkit", record.version);
            return Err(Error::unrestorable(PLACE, detail));
        }
        self.require_within_limit()?;
        // A low limit on pixels is not meant for the rest of the file.
        let limit_by = |options: &Options<'_>| options.decoded_limit(self.tree.bytes.size);
        let limit = limit_by(&self.options).max(limit_by(&Options::default()));
        if record.original_size > limit {
            let size = record.original_size;
            let detail =
                format!("it claims an original of {size} bytes, past the limit of {limit}");
            return Err(Error::limit(PLACE, detail));
        }
        let mut original = Original::new(self, record, purpose, output);
        rebuild::rebuild(self, record, &mut original).map_err(|error| match error {
            Error::Chunk { place, cause } => Error::unrestorable(
                place,
                format!("the pixels have changed or are damaged: {cause}"),
            ),
            error => error,
        })?;
        original.finish()
    }
}

/// Rebuilds the original, whose `hashing` may be at hand, and writes it nowhere. Returns, for each
/// image, the digest of the rows that this read.
pub(crate) fn try_out(
    result: &Tiff<'_>,
    record: &UndoRecord,
    hashing: Option<&Hashing>,
) -> Result<Option<Vec<Digest>>, Error> {
    Ok(result.rebuild(record, Purpose::Verifying(hashing), &mut io::sink())?.digests())
}

/// For each image, whether a rewrite has to carry it over for `record` to stay true.
pub(crate) fn carried_images(tiff: &Tiff<'_>, record: &UndoRecord) -> Result<Vec<bool>, Error> {
    let mut are_carried = vec![false; tiff.images.len()];
    for (number, index) in Catalogue::of(tiff)?.images.into_iter().enumerate() {
        are_carried[index] = record.carried.contains(number);
    }
    Ok(are_carried)
}

/// Writes `record` with another preamble, and returns its size. One of a later version is copied.
pub(crate) fn copy_record(
    tiff: &Tiff<'_>,
    record: &UndoRecord,
    preamble: &Preamble,
    output: &mut dyn Write,
) -> Result<u64, Error> {
    if !record.is_supported() {
        return Ok(io::copy(&mut tiff.tree.bytes.reader(record.range()), output)?);
    }
    let [_, parts] = preamble::sections(tiff, record)?;
    let mut framer = Framer::begin(output, preamble.version(), &record.carried)?;
    framer.write_all(&preamble.0)?;
    io::copy(&mut tiff.tree.bytes.reader(parts), &mut framer)?;
    Ok(framer.finish(record.original_size, record.original_sha256)?)
}
