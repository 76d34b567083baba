//! The one place that decides whether a result is worth having.

use lzwkit_batch::{Remark, Stop};
use lzwkit_tiff::{Codec, Error, Hazard, Measurement, PinnedEnd, Settings, Tiff, UndoOutcome};

use super::settings::Recompress;
use crate::fixity::Cover;
use crate::tiff_task::stop;

/// A file that is padded out to reach data at its end must save this many percent.
const LEAST_PADDED_SAVING: f64 = 1.0;

lzwkit_batch::remarks! {
    pub(super) enum Reason {
        "nothing-to-recode" OtherCodecs => "no image is in a codec that can be recompressed",
        "nothing-to-recode" CarriedOver { why: String } => "{why}",
        "not-reversible" NotReversible =>
            "no image is in a codec that can be recompressed and then rebuilt bit for bit",
        "listed-no-way-back" Listed { cover: String } =>
            "{cover}, and no image is in a codec that can be recompressed and then rebuilt bit for bit",
        "not-smaller" NotSmaller => "the result would not be smaller",
        "undo-record-too-large" UndoRecordTooLarge { bytes: u64 } =>
            "with an undo record of {bytes} bytes, the result would not be smaller",
        "pinned-end" PinnedAtEnd { data: PinnedEnd } =>
            "it can hardly shrink, because {data} has to stay at the end of the file",
        "small-saving" SmallSaving { saving: f64, least: f64 } =>
            "it would save {saving:.2}%, and --min-saving asks for {least}%",
        "already-done" Uncompressed => "it is uncompressed already",
        "already-done" Identical => "it is already as it would be written",
    }
}

/// What a result is held against.
pub(super) struct Original<'a> {
    pub job: &'a Recompress,
    pub settings: &'a Settings,
    pub tiff: &'a Tiff<'a>,
    pub size: u64,
    /// The checksum list that makes the rewrite reversible.
    pub cover: Option<&'a Cover>,
}

impl Original<'_> {
    /// Why the file stays as it is, if it does, where `codec` would give `result`.
    pub(super) fn reason_to_keep(&self, codec: Codec, result: &Measurement) -> Option<Remark> {
        if let Some(fault) = result.objection {
            let hazard = Hazard::FailsReader(fault);
            return Some(Remark::new(hazard.code(), hazard));
        }
        let reason = if result.undo == UndoOutcome::Removed {
            // Whoever scrubs old tags needs the undo record gone, whatever that saves.
            None
        } else if result.recoded_images == 0 && !self.drops_data(result) {
            Some(match (&result.left_alone_because, self.settings.reversible) {
                (Some(why), _) => Reason::CarriedOver { why: why.clone() },
                (None, true) => self.cover.map_or(Reason::NotReversible, |cover| Reason::Listed {
                    cover: cover.to_string(),
                }),
                (None, false) => Reason::OtherCodecs,
            })
        } else if self.job.force {
            None
        } else if codec == Codec::None {
            let is_uncompressed = self.tiff.images().iter().all(|image| image.compression() == 1);
            let only_grows = result.pinned_end.is_some() || result.undo == UndoOutcome::Added;
            (is_uncompressed && only_grows && !self.job.reversible).then_some(Reason::Uncompressed)
        } else {
            self.too_little(result)
        };
        reason.map(Remark::from)
    }

    pub(super) fn drops_data(&self, result: &Measurement) -> bool {
        self.settings.drop_unused && result.unused_bytes > 0
    }

    fn too_little(&self, result: &Measurement) -> Option<Reason> {
        let saving = 100.0 * (self.size as f64 - result.size as f64) / self.size as f64;
        let added = result.undo_record_size.filter(|_| result.undo == UndoOutcome::Added);
        let least = self.job.min_saving;
        match (&result.pinned_end, added) {
            (Some(data), _) if saving < LEAST_PADDED_SAVING => {
                Some(Reason::PinnedAtEnd { data: data.clone() })
            }
            _ if saving > 0.0 => (saving < least).then_some(Reason::SmallSaving { saving, least }),
            (_, Some(bytes)) if result.size - bytes < self.size => {
                Some(Reason::UndoRecordTooLarge { bytes })
            }
            _ => Some(Reason::NotSmaller),
        }
    }
}

/// A file that stays as it is for a reader's sake is in order, so it is kept and not skipped.
pub(super) fn refusal(error: Error) -> Stop {
    match error {
        Error::Skip(hazard @ Hazard::FailsReader(_)) => {
            Stop::kept(Remark::new(hazard.code(), hazard))
        }
        error => stop(error),
    }
}
