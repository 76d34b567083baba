//! What `recompress` does with one file.

use std::fs::File;

use lzwkit_batch::{Done, Status, Stop, Task};
use lzwkit_tiff::{Codec, Error, Measurement, Oddity, Options, Settings, Tiff};

use super::record::{Detail, Totals};
use super::settings::{self, Recompress};
use crate::kind::Kind;
use crate::tiff_task::{self, Passes, stop};
use crate::work::Work;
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
}

impl Work for Recompressing<'_> {
    type Detail = Detail;
    type Totals = Totals;

    const KINDS: &'static [Kind] = &[Kind::Tiff];

    fn handle(&self, task: &Task<'_>, detail: &mut Detail) -> Result<Done, Stop> {
        if self.job.checksums {
            detail.sha256_in = Some(checksum::of_file(task.file(), task.meter())?);
            detail.sha256_out = detail.sha256_in.clone();
        }
        let only_measures = task.is_dry_run() && !self.job.cross_check && !self.job.checksums;
        let passes =
            Passes::new(task, if only_measures { 1 } else { 2 + u8::from(self.job.checksums) });
        let options = tiff_task::options(task, &passes, self.job.max_decoded);
        let tiff = Tiff::open_with(task.file(), &options).map_err(stop)?;
        if self.job.checksums {
            // What looks like damage in a private format is a reason to skip it, not to fail.
            let or_hazard = |error| tiff.hazard().ok().flatten().map_or(error, Error::Skip);
            let pixels = tiff.pixel_sha256().map_err(or_hazard).map_err(stop)?;
            detail.sha256_pixels = pixels.map(hex::encode);
        }
        if self.is_survey() {
            self.survey(task, &tiff, detail)
        } else if only_measures {
            Ok(self.forecast(task, &tiff.measure(&self.settings).map_err(stop)?))
        } else {
            self.rewrite(task, &tiff, &options, detail)
        }
    }

    fn tally(&self, totals: &mut Totals, record: &Record<Detail>) {
        if self.is_survey() {
            for (name, _) in SURVEYED {
                let size =
                    record.detail.codecs.get(name).filter(|_| record.status != Status::Failed);
                *totals.codecs.entry(name).or_default() += size.unwrap_or(&record.bytes_in);
            }
        }
    }

    fn retract(&self, detail: &mut Detail) {
        detail.sha256_out = None;
    }
}

impl Recompressing<'_> {
    fn is_survey(&self) -> bool {
        self.job.codec == settings::Codec::All
    }

    fn rewrite(
        &self,
        task: &Task<'_>,
        tiff: &Tiff<'_>,
        options: &Options<'_>,
        detail: &mut Detail,
    ) -> Result<Done, Stop> {
        let mut draft = task.draft()?;
        let rewrite = tiff.rewrite(&self.settings, draft.file()).map_err(stop)?;
        if let kept @ Done::Kept(_) = self.forecast(task, rewrite.measurement()) {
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
        Ok(self.forecast(task, &results[0]))
    }

    fn forecast(&self, task: &Task<'_>, result: &Measurement) -> Done {
        if let Some(reason) = self.reason_to_keep(self.settings.codec, task, result) {
            // The other notes are about a result that nobody gets.
            if !result.oddities.is_empty() {
                let names: Vec<_> = result.oddities.iter().map(Oddity::name).collect();
                task.note(format!("oddities: {}", names.join(", ")));
            }
            return Done::Kept(reason);
        }
        result.notes.iter().for_each(|note| task.note(note));
        Done::Measured(result.size)
    }

    fn reason_to_keep(
        &self,
        codec: Codec,
        task: &Task<'_>,
        result: &Measurement,
    ) -> Option<String> {
        let may_grow = self.job.force || codec == Codec::None;
        if result.recoded_images == 0 {
            Some("no image is in a codec that can be recompressed".into())
        } else if result.size < task.size() || may_grow {
            None
        } else if result.ends_in_pinned_data {
            Some("it cannot shrink, because data at its end has to keep its offset".into())
        } else {
            Some("the result would not be smaller".into())
        }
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
