//! The lossless rewrite, stage by stage:
//!
//! 1. `job` has the [account](crate::account) say what is pinned, or refuse the file.
//! 2. `plan` lays out the new chunks, and `predictor` chooses for each image among those that
//!    `readability` allows. `rival` says how hard Deflate and ZSTD must work.
//! 3. `transcode` turns old chunks into new ones, and `writer` puts the file together.
//! 4. `undo_plan` appends the undo record, if there is to be one.
//! 5. `verify` reads the result back, `pinned` looks for what is pinned, and `coverage` for the rest.

mod coverage;
mod entries;
mod job;
mod measurement;
mod notes;
mod pinned;
mod plan;
mod predictor;
mod readability;
mod rival;
mod settings;
mod sink;
mod tails;
mod transcode;
mod undo_plan;
mod verify;
mod writer;

use std::io::{self, Seek, SeekFrom, Write};

use crate::{Error, Hazard, Tiff};
use job::Job;
pub use measurement::{Measurement, PinnedEnd, UndoOutcome};
pub use settings::{Codec, PredictorChoice, Settings, Strips, Undo};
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
        let job = Job::new(self, settings)?;
        let target = job.target(settings.codec)?;
        let format = job.format_for(&target)?;
        let (measurement, reading) = job.write(&target, format, Sink::new(output))?;
        output.seek(SeekFrom::Start(measurement.size))?;
        let measurement = job.with_record(measurement, job.undo.write(&job.plan, output)?);
        output.flush()?;
        let Job { account, undo, plan, .. } = job;
        let dropped = account.dropped().chain(undo.old_records().iter()).collect();
        let (are_recoded, digests) = (plan.are_recoded().collect(), reading.digests);
        Ok(Rewrite { original: self, account, undo, dropped, are_recoded, digests, measurement })
    }

    /// Why a [rewrite](Self::rewrite) would be refused, as far as that shows without decoding.
    pub fn hazard(&self) -> Result<Option<Hazard>, Error> {
        match Job::new(self, &Settings::default()) {
            Ok(_) => Ok(None),
            Err(Error::Skip(hazard)) => Ok(Some(hazard)),
            Err(error) => Err(error),
        }
    }

    /// Does all the work of [`rewrite`](Self::rewrite), but writes nothing.
    pub fn measure(&self, settings: &Settings) -> Result<Measurement, Error> {
        let job = Job::new(self, settings)?;
        let target = job.target(settings.codec)?;
        let (measurement, _) = job.write(&target, job.format_for(&target)?, Sink::counting())?;
        Ok(job.with_record(measurement, job.undo.write(&job.plan, &mut io::sink())?))
    }

    /// Measures a rewrite in each of `codecs`, from one read of the pixels.
    ///
    /// A size past 4 GiB is reported and not refused.
    pub fn survey(&self, settings: &Settings, codecs: &[Codec]) -> Result<Vec<Measurement>, Error> {
        let job = Job::new(self, &Settings { codec: Codec::Lzw, ..settings.clone() })?;
        // Huge strips are the only ones that the compressing codecs cut differently.
        let splits = (0..self.images.len()).any(|image| job.plan.is_split(image));
        let shares_plan = |codec| codec == Codec::Lzw || (codec != Codec::None && !splits);
        let sharing: Vec<Codec> = codecs.iter().copied().filter(|&it| shares_plan(it)).collect();
        let (shared, reading) = job.survey(&sharing)?;

        let mut shared = shared.into_iter();
        let measure = |&codec: &Codec| {
            if let Some(measurement) = shares_plan(codec).then(|| shared.next()).flatten() {
                return Ok(measurement);
            }
            let own = Job::new(self, &Settings { codec, ..settings.clone() })?;
            if codec != Codec::None {
                return Ok(own.survey(&[codec])?.0.remove(0));
            }
            let target = own.target(codec)?;
            job.measurement(&own.uncompressed_counter(&target)?, &target, &reading)
        };
        let record_size = job.undo.write(&job.plan, &mut io::sink())?;
        codecs.iter().map(measure).map(|result| Ok(job.with_record(result?, record_size))).collect()
    }
}
