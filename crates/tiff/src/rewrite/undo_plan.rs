//! The undo record of a rewrite: which images it lets be recoded, writing it, and trying it out.

use std::io::Write;

use super::measurement::UndoOutcome;
use super::plan::{Plan, Treatment};
use super::settings::{Settings, Undo};
use super::target::Target;
use crate::digest::Digest;
use crate::padding::Padding;
use crate::ranges::Ranges;
use crate::undo::{self, Fate, Hashing, Preamble};
use crate::{Error, Hazard, Image, Note, Tiff, UndoRecord};

#[derive(Clone, Debug)]
pub(super) enum UndoPlan {
    None,
    /// A new undo record leads back to the original.
    Add,
    /// The same, if the images that turn out to be recoded can be rebuilt.
    AddIfPossible,
    /// The original has one, which leads further back and moves to the end.
    Preserve(UndoRecord),
    /// These bytes of the original are undo records, or what is left of them.
    Remove(Ranges),
    /// One is wanted, but could not rebuild the image with this index.
    Impossible(usize),
}

impl UndoPlan {
    pub(super) fn of(tiff: &Tiff<'_>, settings: &Settings) -> Result<Self, Error> {
        if settings.undo == Undo::Remove && !settings.reversible {
            let records = tiff.undo_record_remains()?;
            return Ok(if records.is_empty() { Self::None } else { Self::Remove(records) });
        }
        Ok(match tiff.undo_record()? {
            Some(record) => Self::Preserve(record),
            None if settings.reversible => Self::Add,
            // It would hold the very data that is to be dropped.
            None if settings.undo == Undo::IfPossible && !settings.drop_unused => {
                Self::AddIfPossible
            }
            None => Self::None,
        })
    }

    /// What it comes to, now that each image has its codec.
    pub(super) fn settled(self, plan: &Plan<'_>) -> Self {
        let Self::AddIfPossible = self else { return self };
        let mut images = plan.tiff.images.iter().zip(plan.are_recoded());
        let one_way = images.position(|(image, is_recoded)| is_recoded && is_one_way(image));
        one_way.map_or(Self::Add, Self::Impossible)
    }

    /// An undo record of a later version could not be given the padding of rows.
    pub(super) fn allows_image_codecs(&self) -> bool {
        !matches!(self, Self::Preserve(record) if !record.is_supported())
    }

    /// Version 2 is written only where version 1 would not do: where the original is to be made
    /// from an image whose codec needs a shape, or where such a codec has `lost` padding.
    pub(super) fn preamble(
        &self,
        plan: &Plan<'_>,
        target: &Target,
        lost: &Padding,
    ) -> Result<Preamble, Error> {
        let tiff = plan.tiff;
        let (mut padding, mut is_needed) = match self {
            Self::Add => (Padding::default(), false),
            Self::Preserve(record) if record.is_supported() => {
                let mut images = tiff
                    .images
                    .iter()
                    .zip(&target.compressions)
                    .zip(undo::carried_images(tiff, record)?);
                let draws_on_shaped = images.any(|((image, new), is_carried)| {
                    image.shaped.is_some() && new.is_none() && !is_carried
                });
                (undo::read_padding(tiff, record)?, record.version > 1 && draws_on_shaped)
            }
            _ => return Ok(Preamble::default()),
        };
        for image in (0..tiff.images.len()).filter(|&image| target.needs_shape(image)) {
            is_needed = true;
            padding.add(image, 0, lost.0.get(&image).map_or(&[], Vec::as_slice));
        }
        match is_needed || !padding.0.is_empty() {
            true => Preamble::with_padding(tiff, &padding),
            false => Ok(Preamble::default()),
        }
    }

    /// The bytes of the original that are not to be taken for undescribed data.
    pub(super) fn old_records(&self) -> Ranges {
        match self {
            Self::Preserve(record) => [record.range()].into_iter().collect(),
            Self::Remove(records) => records.clone(),
            _ => Ranges::default(),
        }
    }

    /// For each image, whether it has to be carried over although it could be recoded.
    pub(super) fn carried_images(&self, tiff: &Tiff<'_>) -> Result<Vec<bool>, Error> {
        let is_carried = |image: &Image| {
            let (is_carried, size) = (is_one_way(image), tiff.tree.bytes.size);
            match image.chunks.iter().position(|chunk| is_carried && chunk.range().end > size) {
                Some(chunk) => {
                    let detail = format!("it reaches past the end of the file ({size} bytes)");
                    Err(Error::malformed(image.chunk_place(chunk), detail))
                }
                None => Ok(is_carried),
            }
        };
        match self {
            Self::Add => tiff.images.iter().map(is_carried).collect(),
            Self::Preserve(record) => undo::carried_images(tiff, record),
            _ => Ok(vec![false; tiff.images.len()]),
        }
    }

    /// Writes the undo record, if there is to be one, and returns its size.
    pub(super) fn write(
        &self,
        plan: &Plan<'_>,
        preamble: &Preamble,
        to: &mut dyn Write,
    ) -> Result<Option<u64>, Error> {
        let fate = |image: usize| match plan.treatments[image] {
            Treatment::Recode { .. } => Fate::Recoded,
            Treatment::Copy | Treatment::Block(_) => Fate::Carried,
            Treatment::Pinned | Treatment::SameAs(_) => Fate::Other,
        };
        Ok(Some(match (self, &plan.hashing) {
            (Self::Add, Some(hashing)) => {
                undo::write_record(plan.tiff, fate, preamble, hashing, to)?
            }
            (Self::Preserve(old), _) => undo::copy_record(plan.tiff, old, preamble, to)?,
            _ => return Ok(None),
        }))
    }

    pub(super) fn outcome(&self) -> UndoOutcome {
        match self {
            Self::None => UndoOutcome::None,
            Self::Add | Self::AddIfPossible => UndoOutcome::Added,
            Self::Preserve(_) => UndoOutcome::Preserved,
            Self::Remove(_) => UndoOutcome::Removed,
            Self::Impossible(_) => UndoOutcome::Impossible,
        }
    }

    pub(super) fn note(&self, tiff: &Tiff<'_>) -> Option<Note> {
        Some(match self {
            Self::None | Self::Add | Self::AddIfPossible => return None,
            Self::Preserve(record) if record.is_supported() => Note::PreservedUndoRecord,
            Self::Preserve(record) => Note::UntriedUndoRecord { version: record.version },
            Self::Remove(records) => Note::RemovedUndoRecord { bytes: records.len() },
            Self::Impossible(index) => {
                let image = &tiff.images[*index];
                Note::OneWay { place: image.place.clone(), codec: image.codec_name() }
            }
        })
    }

    /// Rebuilds the original from `result` alone. Returns the digests of the rows that this read.
    pub(super) fn verify(
        &self,
        result: &Tiff<'_>,
        hashing: Option<&Hashing>,
    ) -> Result<Option<Vec<Digest>>, Error> {
        let rebuild = || {
            let missing = || Error::mismatch("the result", "its undo record is not to be found");
            let found = result.undo_record()?.ok_or_else(missing)?;
            match self {
                Self::Preserve(record) if !record.lives_on_in(&found) => Err(missing()),
                Self::Preserve(_) if !found.is_supported() => Ok(None),
                _ => Ok(undo::try_out(result, &found, hashing)?),
            }
        };
        match self {
            Self::Add | Self::Preserve(_) => rebuild().map_err(|error| match error {
                Error::Io(_) | Error::Cancelled => error,
                Error::Unrestorable { place, detail } => irreversible(format!("{place}: {detail}")),
                _ => irreversible(error.to_string()),
            }),
            Self::Remove(_) if !result.undo_record_remains()?.is_empty() => {
                Err(Error::mismatch("the result", "it still has an undo record"))
            }
            _ => Ok(None),
        }
    }
}

/// Whether recoding the image would lose its stored bytes for good.
fn is_one_way(image: &Image) -> bool {
    image.decoding().is_some() && !undo::can_rebuild(image)
}

fn irreversible(cause: String) -> Error {
    Hazard::Irreversible { cause }.into()
}
