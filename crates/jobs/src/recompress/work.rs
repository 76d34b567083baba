//! What `recompress` does with one file.

use std::sync::Arc;

use lzwkit_batch::{Done, Remark, Stop, Task};
use lzwkit_tiff::{Effect, Error, Measurement, Note, Settings, Undo, UndoOutcome};

use super::keep::{Original, Reason, refusal};
use super::record::Detail;
use super::settings::{Codec, Recompress};
use super::survey;
use crate::fixity::{ChecksumIndex, Cover};
use crate::pass::NewVersion;
use crate::tiff_task::{stop, with_tiff};
use crate::warner::Warner;
use crate::{Destination, Images, checksum, text};

lzwkit_batch::remarks! {
    enum Advice {
        "drop-unused-saves" DropUnused { saving: u64, unused: u64 } =>
            "--drop-unused would save {saving} bytes, by dropping {unused} that no tag describes",
        "predictor-saves" Predictor { saving: u64 } =>
            "a predictor would save about {saving} more bytes, but some programs get it wrong: \
             name yours with --readers",
        "not-cross-checked" NotCrossChecked { what: String } => "cross-check: {what}",
    }
}

pub(super) struct Recompressing<'a> {
    pub job: &'a Recompress,
    pub lists: ChecksumIndex,
    pub warner: Arc<Warner>,
}

impl Recompressing<'_> {
    pub(super) fn handle(
        &self,
        task: &Task<'_>,
        detail: &mut Detail,
    ) -> Result<NewVersion<Detail>, Stop> {
        let Some(cover) = self.lists.before_rewrite(task, self.job.max_decoded)? else {
            return self.recompress(task, None, detail);
        };
        detail.manifest = Some(cover.list().into());
        task.remark(cover.note());
        let result = self.recompress(task, Some(&cover), detail)?;
        self.warner.once(cover.warning());
        Ok(result)
    }

    fn recompress(
        &self,
        task: &Task<'_>,
        cover: Option<&Cover>,
        detail: &mut Detail,
    ) -> Result<NewVersion<Detail>, Stop> {
        let job = self.job;
        let mut settings = job.for_tiff();
        settings.reversible |= cover.is_some();
        if job.checksums {
            detail.sha256_in = Some(checksum::of_file(task.file(), task.meter())?);
            detail.sha256_out = detail.sha256_in.clone();
        }
        with_tiff(task, self.passes(task, &settings), job.max_decoded, |tiff| {
            detail.images = Images::of(tiff);
            if job.checksums {
                // What looks like damage in a private format is a reason to skip it, not to fail.
                let or_hazard = |error| tiff.hazard().ok().flatten().map_or(error, Error::Skip);
                let pixels = tiff.pixel_sha256().map_err(or_hazard).map_err(stop)?;
                detail.sha256_pixels = pixels.map(hex::encode);
            }
            let original = Original { job, settings: &settings, tiff, size: task.size(), cover };
            if job.codec == Codec::All {
                let result = survey::run(&original, detail)?;
                accept(task, &original, &result, detail)
            } else if self.only_measures(task) {
                accept(task, &original, &tiff.measure(&settings).map_err(refusal)?, detail)
            } else {
                rewrite(task, &original, detail)
            }
        })
    }

    /// A rehearsal in place writes and verifies a scratch file, since that can end in a skip too.
    fn only_measures(&self, task: &Task<'_>) -> bool {
        task.is_dry_run() && !task.is_in_place() && !self.job.cross_check && !self.job.checksums
    }

    /// How often the pixels are read, for the progress bar.
    fn passes(&self, task: &Task<'_>, settings: &Settings) -> u8 {
        let to_write = 1 + u8::from(settings.reversible || settings.undo == Undo::IfPossible);
        if self.only_measures(task) {
            to_write
        } else {
            2 * to_write + u8::from(self.job.checksums)
        }
    }
}

fn rewrite(
    task: &Task<'_>,
    original: &Original<'_>,
    detail: &mut Detail,
) -> Result<NewVersion<Detail>, Stop> {
    let Original { job, settings, tiff, .. } = original;
    let mut draft = task.draft()?;
    let rewrite = tiff.rewrite_file(settings, draft.file()).map_err(refusal)?;
    let mut result = accept(task, original, rewrite.measurement(), detail)?;
    if task.is_in_place() && task.has_bytes_of(draft.file())? {
        return Err(Stop::kept(Reason::Identical));
    }
    let verified = draft.verify(|written| {
        rewrite.verify(written).map_err(stop)?;
        if job.cross_check {
            let unread = rewrite.cross_check(written).map_err(stop)?.unread;
            let what = unread.first().map(|first| text::and_more(first, unread.len() as u64));
            result.notes.extend(what.map(|what| Advice::NotCrossChecked { what }.into()));
        }
        if job.checksums {
            result.detail.sha256_out = Some(checksum::of_file(written, task.meter())?);
        }
        Ok(())
    })?;
    // If the result does not get its name, the driver may not know which version has it.
    detail.sha256_out = None;
    Ok(NewVersion { done: Done::Rewritten(verified), ..result })
}

/// Keeps the file, or says what its new version comes to.
fn accept(
    task: &Task<'_>,
    original: &Original<'_>,
    result: &Measurement,
    detail: &mut Detail,
) -> Result<NewVersion<Detail>, Stop> {
    let reason_to_keep = original.reason_to_keep(original.settings.codec, result);
    let size = if reason_to_keep.is_some() { original.size } else { result.size };
    advise(task, original, result, size, detail);
    if let Some(reason) = reason_to_keep {
        // The other notes are about a result that nobody gets.
        let oddities = result.remarks.iter().filter(|note| matches!(note, Note::Oddities(_)));
        oddities.for_each(|note| task.remark(Remark::new(note.code(), note)));
        return Err(Stop::kept(reason));
    }
    let readers = |refuse| {
        let risks =
            result.risks.iter().filter(|&(_, &effect)| (effect == Effect::Refuses) == refuse);
        risks.map(|(reader, _)| reader.name()).collect()
    };
    let has_undo_record = matches!(result.undo, UndoOutcome::Added | UndoOutcome::Preserved);
    let detail = Detail {
        readers_at_risk: result.readers_at_risk.iter().map(|reader| reader.name()).collect(),
        readers_refusing: readers(true),
        readers_misreading: readers(false),
        images: Images { codecs_out: result.codecs_after.clone(), ..detail.images.clone() },
        undo_bytes: result.undo_record_size,
        one_way: original.job.destination == Destination::InPlace && !has_undo_record,
        dropped_bytes: original.drops_data(result).then_some(result.unused_bytes),
        ..detail.clone()
    };
    let notes = result.remarks.iter().map(|note| Remark::new(note.code(), note)).collect();
    Ok(NewVersion { done: Done::Measured(result.size), detail, notes })
}

/// Notes what other flags would save, where the file now comes to `size`.
fn advise(
    task: &Task<'_>,
    original: &Original<'_>,
    result: &Measurement,
    size: u64,
    detail: &mut Detail,
) {
    let with_predictor = result.size.saturating_sub(result.forgone_saving);
    let saving = size.min(original.size).saturating_sub(with_predictor);
    // The figure comes from samples, so a small one means nothing.
    if result.forgone_saving > 0 && saving > size.min(original.size) / 20 {
        task.remark(Advice::Predictor { saving });
    }
    let (unused, saving) = (result.unused_bytes, size.saturating_sub(result.size_without_unused));
    if unused > 0 && saving > 0 && !original.settings.drop_unused && result.objection.is_none() {
        task.remark(Advice::DropUnused { saving, unused });
        detail.drop_unused_saves = Some(saving);
    }
}
