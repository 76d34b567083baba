//! What `recompress` does with one file.

use std::fs::File;

use lzwkit_batch::{Done, Status, Stop, Task};
use lzwkit_tiff::{Codec, Error, Hazard, Measurement, Oddity, Options, Settings, Tiff};

use super::record::{Detail, Totals};
use super::settings::{self, Recompress};
use crate::fixity::{Ledger, Match};
use crate::pass::NewVersion;
use crate::tiff_task::{self, Passes, stop};
use crate::{Record, checksum, text};

const SURVEYED: [(&str, Codec); 4] = [
    ("lzw", Codec::Lzw),
    ("deflate", Codec::Deflate),
    ("zstd", Codec::Zstd),
    ("none", Codec::None),
];

pub(super) struct Recompressing<'a> {
    pub job: &'a Recompress,
    pub settings: Settings,
    pub ledger: &'a Ledger,
}

impl Recompressing<'_> {
    pub(super) fn handle(
        &self,
        task: &Task<'_>,
        detail: &mut Detail,
    ) -> Result<NewVersion<Detail>, Stop> {
        let Some((claim, matched)) = self.ledger.check(task, self.job.max_decoded)? else {
            return self.recompress(task, detail);
        };
        detail.manifest = Some(claim.manifest.to_path_buf());
        if matched == Match::Rewritten {
            return Err(Stop::Skip(format!(
                "{}; pass --ignore-manifests to rewrite it",
                claim.no_way_back()
            )));
        }
        task.note(format!("{} lists it, so a rewrite has to be reversible", claim.place()));
        let mut settings = self.settings.clone();
        settings.reversible = true;
        Self { settings, ..*self }.recompress(task, detail)
    }
}

impl Recompress {
    pub(super) fn tally(&self, totals: &mut Totals, record: &Record<Detail>) {
        if let (Some(manifest), Status::Rewritten) = (&record.detail.manifest, record.status) {
            *totals.listed.entry(manifest.clone()).or_default() += 1;
        }
        for reader in &record.detail.readers_at_risk {
            *totals.readers_at_risk.entry(reader).or_default() += 1;
        }
        for (total, bytes) in [
            (&mut totals.dropped_bytes, record.detail.dropped_bytes),
            (&mut totals.drop_unused_saves, record.detail.drop_unused_saves),
        ] {
            bytes.inspect(|bytes| *total.get_or_insert(0) += bytes);
        }
        if self.codec == settings::Codec::All {
            for (name, _) in SURVEYED {
                let size =
                    record.detail.codecs.get(name).filter(|_| record.status != Status::Failed);
                *totals.codecs.entry(name).or_default() += size.unwrap_or(&record.bytes_in);
            }
        }
    }
}

impl Recompressing<'_> {
    fn is_survey(&self) -> bool {
        self.job.codec == settings::Codec::All
    }

    fn recompress(&self, task: &Task<'_>, detail: &mut Detail) -> Result<NewVersion<Detail>, Stop> {
        if self.job.checksums {
            detail.sha256_in = Some(checksum::of_file(task.file(), task.meter())?);
            detail.sha256_out = detail.sha256_in.clone();
        }
        let only_measures = task.is_dry_run() && !self.job.cross_check && !self.job.checksums;
        let to_write = 1 + u8::from(self.settings.reversible);
        let passes =
            if only_measures { to_write } else { 2 * to_write + u8::from(self.job.checksums) };
        let passes = Passes::new(task, passes);
        let options = tiff_task::options(task, &passes, self.job.max_decoded);
        let tiff = Tiff::open_with(task.file(), &options).map_err(stop)?;
        if self.job.checksums {
            // What looks like damage in a private format is a reason to skip it, not to fail.
            let or_hazard = |error| tiff.hazard().ok().flatten().map_or(error, Error::Skip);
            let pixels = tiff.pixel_sha256().map_err(or_hazard).map_err(stop)?;
            detail.sha256_pixels = pixels.map(hex::encode);
        }
        let done = if self.is_survey() {
            self.survey(task, &tiff, detail)
        } else if only_measures {
            tiff.measure(&self.settings)
                .map_or_else(kept_or_stop, |it| Ok(self.forecast(task, &it, detail)))
        } else {
            self.rewrite(task, &tiff, &options, detail)
        };
        let of_result = detail.clone();
        *detail = Detail {
            readers_at_risk: Vec::new(),
            undo_bytes: None,
            dropped_bytes: None,
            sha256_out: detail
                .sha256_in
                .clone()
                .filter(|_| !matches!(done, Ok(Done::Rewritten(_)))),
            ..of_result.clone()
        };
        Ok(NewVersion { done: done?, detail: of_result, notes: Vec::new() })
    }

    fn rewrite(
        &self,
        task: &Task<'_>,
        tiff: &Tiff<'_>,
        options: &Options<'_>,
        detail: &mut Detail,
    ) -> Result<Done, Stop> {
        let mut draft = task.draft()?;
        let rewrite = match tiff.rewrite(&self.settings, draft.file()) {
            Ok(rewrite) => rewrite,
            Err(error) => return kept_or_stop(error),
        };
        if let kept @ Done::Kept(_) = self.forecast(task, rewrite.measurement(), detail) {
            return Ok(kept);
        }
        if task.is_in_place() && task.has_bytes_of(draft.file())? {
            return Ok(Done::Kept("it is already as it would be written".into()));
        }
        let verified = draft.verify(|result| {
            rewrite.verify(result).map_err(stop)?;
            if self.job.cross_check {
                cross_check(task, result, options)?;
            }
            if self.job.checksums {
                detail.sha256_out = Some(checksum::of_file(result, task.meter())?);
            }
            Ok(())
        })?;
        Ok(Done::Rewritten(verified))
    }

    fn survey(&self, task: &Task<'_>, tiff: &Tiff<'_>, detail: &mut Detail) -> Result<Done, Stop> {
        let results =
            tiff.survey(&self.settings, &SURVEYED.map(|(_, codec)| codec)).map_err(stop)?;
        for ((name, codec), result) in SURVEYED.into_iter().zip(&results) {
            let is_kept = self.reason_to_keep(codec, task, result).is_some();
            detail.codecs.insert(name, if is_kept { task.size() } else { result.size });
        }
        Ok(self.forecast(task, &results[0], detail))
    }

    fn forecast(&self, task: &Task<'_>, result: &Measurement, detail: &mut Detail) -> Done {
        note_forgone_saving(task, result);
        let reason_to_keep = self.reason_to_keep(self.settings.codec, task, result);
        let size = if reason_to_keep.is_some() { task.size() } else { result.size };
        detail.drop_unused_saves = self.note_unused(task, result, size);
        if let Some(reason) = reason_to_keep {
            // The other notes are about a result that nobody gets.
            if !result.oddities.is_empty() {
                let names: Vec<_> = result.oddities.iter().map(Oddity::name).collect();
                task.note(format!("oddities: {}", names.join(", ")));
            }
            return Done::Kept(reason);
        }
        result.notes.iter().for_each(|note| task.note(note));
        detail.readers_at_risk = result.readers_at_risk.iter().map(|it| it.name()).collect();
        detail.undo_bytes = result.undo_record_size;
        detail.dropped_bytes = self.drops_data(result).then_some(result.unused_bytes);
        Done::Measured(result.size)
    }

    fn drops_data(&self, result: &Measurement) -> bool {
        self.settings.drop_unused && result.unused_bytes > 0
    }

    /// Returns what dropping the unused data would save, where the file otherwise comes to `size`.
    fn note_unused(&self, task: &Task<'_>, result: &Measurement, size: u64) -> Option<u64> {
        let (unused, saving) =
            (result.unused_bytes, size.saturating_sub(result.size_without_unused));
        let would_help = unused > 0 && !self.settings.drop_unused && result.objection.is_none();
        (would_help && saving > 0).then(|| {
            task.note(format!(
                "--drop-unused would save {saving} bytes, by dropping {unused} that no tag describes"
            ));
            saving
        })
    }

    fn reason_to_keep(
        &self,
        codec: Codec,
        task: &Task<'_>,
        result: &Measurement,
    ) -> Option<String> {
        let may_grow = self.job.force || codec == Codec::None;
        let record_size = result.undo_record_size.unwrap_or(0);
        if result.recoded_images == 0 && !self.drops_data(result) {
            let by_codec = "no image is in a codec that can be recompressed";
            let then = if record_size > 0 { " and then rebuilt bit for bit" } else { "" };
            Some(result.left_alone_because.clone().unwrap_or_else(|| format!("{by_codec}{then}")))
        } else if let Some(fault) = result.objection {
            Some(Hazard::FailsReader(fault).to_string())
        } else if result.size < task.size() || may_grow {
            None
        } else if self.settings.reversible && result.size - record_size < task.size() {
            Some(format!(
                "with an undo record of {record_size} bytes, the result would not be smaller"
            ))
        } else if result.ends_in_pinned_data {
            Some("it cannot shrink, because data at its end has to keep its offset".into())
        } else {
            Some("the result would not be smaller".into())
        }
    }
}

/// A file that is left as it is for a reader's sake is in order, so it is kept and not skipped.
fn kept_or_stop(error: Error) -> Result<Done, Stop> {
    match error {
        Error::Skip(hazard @ Hazard::FailsReader(_)) => Ok(Done::Kept(hazard.to_string())),
        error => Err(stop(error)),
    }
}

/// The figure comes from samples, so a small one means nothing.
fn note_forgone_saving(task: &Task<'_>, result: &Measurement) {
    let size = result.size.min(task.size());
    let saving = size.saturating_sub(result.size.saturating_sub(result.forgone_saving));
    if saving > size / 20 {
        task.note(format!(
            "a predictor would save about {saving} more bytes, but some programs get it wrong: \
             name yours with --readers"
        ));
    }
}

fn cross_check(task: &Task<'_>, result: &File, options: &Options<'_>) -> Result<(), Stop> {
    let opinion = Tiff::open_with(result, options).and_then(|tiff| tiff.cross_check());
    let unread = opinion.map_err(stop)?.unread;
    if let Some(first) = unread.first() {
        task.note(format!("cross-check: {}", text::and_more(first, unread.len() as u64)));
    }
    Ok(())
}
