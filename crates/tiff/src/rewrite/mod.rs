//! The lossless rewrite, stage by stage:
//!
//! 1. `job` has the [account](crate::account) say what must stay in place, or refuse the file.
//! 2. `plan` lays out the new chunks, and `predictor` chooses for each image among those that
//!    `readability` allows.
//! 3. `transcode` turns old chunks into new ones, and `writer` puts the file together.
//! 4. `way_back` appends the undo record, if there is to be one.
//! 5. `verify` reads the result back, and `pinned` looks for what was to stay.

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
mod tails;
mod transcode;
mod verify;
mod way_back;
mod writer;

use std::io::{self, Seek, SeekFrom, Write};

use crate::{Error, Hazard, Tiff};
use job::Job;
pub use measurement::Measurement;
use plan::Target;
pub use settings::{Codec, PredictorChoice, Settings, Strips};
use sink::Sink;
use transcode::transcode;
pub use verify::Rewrite;
use writer::Writer;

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
        let measurement = measurement.with_record(job.way_back.write(&job.plan, output)?);
        output.flush()?;
        let Job { account, way_back, plan, .. } = job;
        let (are_recoded, digests) = (plan.are_recoded().collect(), reading.digests);
        Ok(Rewrite { source: self, account, way_back, are_recoded, digests, measurement })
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
        Ok(measurement.with_record(job.way_back.write(&job.plan, &mut io::sink())?))
    }

    /// Measures a rewrite in each of `codecs`, from one read of the pixels.
    ///
    /// A size past 4 GiB is reported and not refused.
    pub fn survey(&self, settings: &Settings, codecs: &[Codec]) -> Result<Vec<Measurement>, Error> {
        let job = Job::new(self, &Settings { codec: Codec::Lzw, ..settings.clone() })?;
        let compressing = codecs.iter().filter(|&&codec| codec != Codec::None);
        let targets: Vec<Target> =
            compressing.map(|&codec| job.target(codec)).collect::<Result<_, _>>()?;
        let mut writers: Vec<Writer<'_>> =
            targets.iter().map(|target| job.counter(target)).collect::<Result<_, _>>()?;
        let reading = transcode(&job.plan, &targets, &mut |target, piece, payload| {
            writers[target].put(piece, payload)
        })?;

        let mut written = writers.iter().zip(&targets);
        let measure =
            |&codec: &Codec| match (codec != Codec::None).then(|| written.next()).flatten() {
                Some((writer, target)) => job.measurement(writer, target, &reading),
                None => {
                    let plain = Job::new(self, &Settings { codec, ..settings.clone() })?;
                    let target = plain.target(codec)?;
                    job.measurement(&plain.uncompressed_counter(&target)?, &target, &reading)
                }
            };
        let record_size = job.way_back.write(&job.plan, &mut io::sink())?;
        codecs.iter().map(measure).map(|result| Ok(result?.with_record(record_size))).collect()
    }
}
