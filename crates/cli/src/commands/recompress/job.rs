//! What `recompress` does with one file.

use std::collections::BTreeMap;
use std::fs::File;

use lzwkit_batch::{Done, Job, Stop, Task};
use lzwkit_tiff::{Codec, Error, Measurement, Oddity, Options, Settings, Tiff};
use serde::Serialize;

use super::SURVEYED;
use crate::tiff_task::{self, Watcher, stop};
use crate::ui::text;
use crate::{checksum, whole_file};

pub(super) struct Recompress {
    pub settings: Settings,
    pub growth: Growth,
    pub max_decoded: Option<u64>,
    pub is_survey: bool,
    pub cross_check: bool,
    pub checksums: bool,
}

/// What becomes of a result that is not smaller.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Growth {
    Refused,
    Forced,
}

#[derive(Default, Serialize)]
pub(super) struct Detail {
    /// In a survey: what the file would come to in each codec.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub codecs: BTreeMap<&'static str, u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sha256_in: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sha256_out: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sha256_pixels: Option<String>,
}

impl Job for Recompress {
    type Detail = Detail;

    fn kind(&self) -> &str {
        "a TIFF"
    }

    fn accepts(&self, head: &[u8]) -> bool {
        lzwkit_tiff::is_tiff(head)
    }

    fn memory(&self, size: u64, share: u64) -> u64 {
        tiff_task::memory(size, share)
    }

    fn run(&self, task: &Task<'_>, detail: &mut Detail) -> Result<Done, Stop> {
        if self.checksums {
            detail.sha256_in = Some(checksum::of_file(task.file(), task.meter())?);
            detail.sha256_out = detail.sha256_in.clone();
        }
        let only_measures = task.is_dry_run() && !self.cross_check && !self.checksums;
        let passes = if only_measures { 1 } else { 2 + u8::from(self.checksums) };
        let watcher = Watcher::new(task, passes);
        let options = tiff_task::options(task, &watcher, self.max_decoded);
        let tiff = Tiff::open_with(task.file(), &options).map_err(stop)?;
        if self.checksums {
            // What looks like damage in a private format is a reason to skip it, not to fail.
            let or_hazard = |error| tiff.hazard().ok().flatten().map_or(error, Error::Skip);
            let pixels = tiff.pixel_sha256().map_err(or_hazard).map_err(stop)?;
            detail.sha256_pixels = pixels.map(hex::encode);
        }
        if self.is_survey {
            self.survey(task, &tiff, detail)
        } else if only_measures {
            Ok(self.forecast(task, &tiff.measure(&self.settings).map_err(stop)?))
        } else {
            self.rewrite(task, &tiff, &options, detail)
        }
    }

    fn retract(&self, detail: &mut Detail) {
        detail.sha256_out = None;
    }
}

impl Recompress {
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
        if task.is_in_place()
            && whole_file::have_same_bytes(task.file(), draft.file(), task.meter())?
        {
            return Ok(Done::Kept("it is already as it would be written".into()));
        }
        let verified = draft.verify(|result| {
            rewrite.verify(result).map_err(stop)?;
            if self.cross_check {
                cross_check(task, result, options)?;
            }
            if self.checksums {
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
        let may_grow = self.growth == Growth::Forced || codec == Codec::None;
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
