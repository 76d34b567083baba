//! The lossless rewrite, stage by stage:
//!
//! 1. `job` has the [account](crate::account) say what is pinned, or refuse the file.
//! 2. `choice` gives each image a codec, by `trial` among those that `readability` allows. `plan`
//!    lays out the new chunks as `strips` cuts them, and `predictor` chooses likewise.
//! 3. `transcode` turns old chunks into new ones, in `bands` or `streamed`, and `writer` puts the
//!    file together.
//! 4. `undo_plan` appends the undo record, if there is to be one.
//! 5. `verify` reads the result back, `pinned` looks for what is pinned, and `coverage` for the rest.

mod bands;
mod carried;
mod choice;
mod coverage;
mod entries;
mod job;
mod measurement;
mod notes;
mod pinned;
mod plan;
mod predictor;
mod readability;
mod settings;
mod sink;
mod streamed;
mod strips;
mod survey;
mod tails;
mod target;
mod transcode;
mod trial;
mod undo_plan;
mod verify;
mod writer;

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::{Codec, Error, Hazard, Tiff};
use choice::Scrutiny;
use job::{Job, prepare};
pub use measurement::{Measurement, PinnedEnd, UndoOutcome};
pub use settings::{PredictorChoice, Settings, Strips, Undo};
use sink::Sink;
pub use verify::Rewrite;

impl<'a> Tiff<'a> {
    /// Writes the document anew into `output`, which must be empty.
    ///
    /// Fails with [`Error::Skip`] where that would lose something. After any error, `output` holds
    /// nothing of use.
    pub fn rewrite(
        &'a self,
        settings: &Settings,
        output: &mut (impl Write + Seek),
    ) -> Result<Rewrite<'a>, Error> {
        self.write(settings, Scrutiny::Before, output)
    }

    /// Like [`rewrite`](Self::rewrite), but quicker on fax and WebP. Since a file can be emptied,
    /// those need not be decoded beforehand to see whether they are sound.
    pub fn rewrite_file(
        &'a self,
        settings: &Settings,
        file: &mut File,
    ) -> Result<Rewrite<'a>, Error> {
        match self.write(settings, Scrutiny::Later, file) {
            Err(error) if self.may_need_scrutiny(&error) => {
                file.set_len(0).and_then(|()| file.rewind())?;
                self.rewrite(settings, file)
            }
            outcome => outcome,
        }
    }

    /// Why a [rewrite](Self::rewrite) would be refused, as far as that shows without decoding.
    pub fn hazard(&self) -> Result<Option<Hazard>, Error> {
        match prepare(self, &Settings::default()) {
            Ok(_) => Ok(None),
            Err(Error::Skip(hazard)) => Ok(Some(hazard)),
            Err(error) => Err(error),
        }
    }

    /// Does all the work of [`rewrite`](Self::rewrite), but writes nothing.
    pub fn measure(&self, settings: &Settings) -> Result<Measurement, Error> {
        let attempt = |scrutiny| {
            let job = Job::on(self, prepare(self, settings)?, settings, scrutiny)?;
            let target = job.target()?;
            let (measurement, reading) =
                job.write(&target, job.format_for(&target)?, Sink::counting())?;
            let preamble = job.undo.preamble(&job.plan, &target, &reading.padding)?;
            Ok(job.with_record(measurement, job.undo.write(&job.plan, &preamble, &mut io::sink())?))
        };
        match attempt(Scrutiny::Later) {
            Err(error) if self.may_need_scrutiny(&error) => attempt(Scrutiny::Before),
            outcome => outcome,
        }
    }

    /// About how many bytes a rewrite would come to, from a few rows of each kind of image.
    ///
    /// Short samples compress less well than whole images, so hold one estimate against another,
    /// and not against a true size. An undo record does not count.
    pub fn estimate(&self, settings: &Settings) -> Result<u64, Error> {
        let groundwork = prepare(self, settings)?;
        Ok(groundwork.with_chooser(self, settings, Scrutiny::Before, |it| it.estimate())?.0)
    }

    /// Measures a rewrite in each of `codecs` alone, in place of those of the settings. Codecs that
    /// cut the strips alike share one read of the pixels.
    ///
    /// A size past 4 GiB is reported and not refused.
    pub fn survey(&self, settings: &Settings, codecs: &[Codec]) -> Result<Vec<Measurement>, Error> {
        survey::survey(self, settings, codecs)
    }

    fn write(
        &'a self,
        settings: &Settings,
        scrutiny: Scrutiny,
        output: &mut (impl Write + Seek),
    ) -> Result<Rewrite<'a>, Error> {
        let job = Job::on(self, prepare(self, settings)?, settings, scrutiny)?;
        let target = job.target()?;
        let format = job.format_for(&target)?;
        let (measurement, reading) = job.write(&target, format, Sink::new(output))?;
        output.seek(SeekFrom::Start(measurement.size))?;
        let preamble = job.undo.preamble(&job.plan, &target, &reading.padding)?;
        let measurement =
            job.with_record(measurement, job.undo.write(&job.plan, &preamble, output)?);
        output.flush()?;
        let Job { account, undo, plan, .. } = job;
        let dropped = account.dropped().chain(undo.old_records().iter()).collect();
        let (are_recoded, digests) = (plan.are_recoded().collect(), reading.digests);
        Ok(Rewrite {
            original: self,
            account,
            undo,
            hashing: plan.hashing,
            dropped,
            are_recoded,
            digests,
            measurement,
        })
    }

    /// Whether the error may be due to an image that ought to have been carried over.
    fn may_need_scrutiny(&self, error: &Error) -> bool {
        matches!(
            error,
            Error::Chunk { .. } | Error::Skip(Hazard::FailsReader(_) | Hazard::NeedsBigTiff)
        ) && self.images.iter().any(|image| image.shaped.is_some())
    }
}
