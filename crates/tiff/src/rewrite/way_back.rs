//! The undo record of a rewrite: which images it lets be recoded, writing it, and trying it out.

use std::io::{self, Write};

use super::plan::{Plan, Treatment};
use crate::digest::Digest;
use crate::undo::{self, Fate};
use crate::{Error, Hazard, Image, Tiff, UndoRecord};

#[derive(Debug)]
pub(super) enum WayBack {
    None,
    /// A new record leads back to the source.
    New,
    /// The source has a record, which leads further back and moves to the end as it is.
    Kept(UndoRecord),
}

impl WayBack {
    pub(super) fn of(tiff: &Tiff<'_>, is_wanted: bool) -> Result<Self, Error> {
        Ok(match tiff.undo_record()? {
            Some(record) => Self::Kept(record),
            None if is_wanted => Self::New,
            None => Self::None,
        })
    }

    /// For each image, whether it has to be carried over although it could be recoded.
    pub(super) fn frozen_images(&self, tiff: &Tiff<'_>) -> Result<Vec<bool>, Error> {
        let freeze = |image: &Image| {
            let is_frozen = image.decoding().is_some() && !undo::can_rebuild(image);
            let size = tiff.tree.bytes.size;
            match image.chunks.iter().position(|chunk| is_frozen && chunk.range().end > size) {
                Some(chunk) => {
                    let detail = format!("it reaches past the end of the file ({size} bytes)");
                    Err(Error::malformed(image.chunk_place(chunk), detail))
                }
                None => Ok(is_frozen),
            }
        };
        match self {
            Self::None => Ok(vec![false; tiff.images.len()]),
            Self::New => tiff.images.iter().map(freeze).collect(),
            Self::Kept(record) => undo::frozen_images(tiff, record),
        }
    }

    /// Writes the record, if there is to be one, and returns its size.
    pub(super) fn write(&self, plan: &Plan<'_>, to: &mut dyn Write) -> Result<Option<u64>, Error> {
        let fate = |image: usize| match plan.treatments[image] {
            Treatment::Recode { .. } => Fate::Recoded,
            Treatment::Copy => Fate::Carried,
            Treatment::Stay | Treatment::SameAs(_) => Fate::Other,
        };
        Ok(Some(match self {
            Self::None => return Ok(None),
            Self::New => undo::write_record(plan.tiff, fate, to)?,
            Self::Kept(record) => io::copy(&mut plan.tiff.tree.bytes.reader(record.range()), to)?,
        }))
    }

    pub(super) fn note(&self) -> Option<String> {
        let Self::Kept(record @ UndoRecord { version, .. }) = self else { return None };
        Some(if record.is_supported() {
            "kept the undo record, which leads back to the first original".into()
        } else {
            format!("kept the undo record untried, since its version, {version}, is not known here")
        })
    }

    /// Rebuilds the original from `result` alone. Returns the digests of the rows that this read.
    pub(super) fn verify(&self, result: &Tiff<'_>) -> Result<Option<Vec<Digest>>, Error> {
        let rebuild = || {
            let missing = || Error::mismatch("the result", "its undo record is not to be found");
            let found = result.undo_record()?.ok_or_else(missing)?;
            match self {
                Self::Kept(record) if !record.is_same_as(&found) => Err(missing()),
                _ if found.is_supported() => Ok(result.restore(&found, &mut io::sink())?.digests()),
                _ => Ok(None),
            }
        };
        match self {
            Self::None => Ok(None),
            _ => rebuild().map_err(|error| match error {
                Error::Io(_) | Error::Cancelled => error,
                Error::Unrestorable { place, detail } => irreversible(format!("{place}: {detail}")),
                _ => irreversible(error.to_string()),
            }),
        }
    }
}

fn irreversible(cause: String) -> Error {
    Hazard::Irreversible { cause }.into()
}
