//! Measuring several codecs, with as few reads of the pixels as their strips allow.

use std::collections::HashMap;
use std::io;

use super::choice::Scrutiny;
use super::job::{Job, prepare};
use super::measurement::Measurement;
use super::settings::Settings;
use super::target::Target;
use super::transcode::{Reading, transcode};
use super::writer::Writer;
use crate::undo::Preamble;
use crate::{Codec, Error, Tiff};

pub(super) fn survey(
    tiff: &Tiff<'_>,
    settings: &Settings,
    codecs: &[Codec],
) -> Result<Vec<Measurement>, Error> {
    let groundwork = prepare(tiff, settings)?;
    let job = |&codec: &Codec| {
        let settings = Settings { codec, alternatives: Vec::new(), ..settings.clone() };
        Job::on(tiff, groundwork.clone(), &settings, Scrutiny::Before)
    };
    let jobs: Vec<Job<'_>> = codecs.iter().map(job).collect::<Result<_, _>>()?;
    let targets: Vec<Target> = jobs.iter().map(Job::target).collect::<Result<_, _>>()?;
    let (mut plain, mut waiting): (Vec<usize>, Vec<usize>) =
        (0..jobs.len()).partition(|&it| targets[it].is_uncompressed());

    let mut records = RecordSizes::default();
    let (mut results, mut first_reading) = (Vec::new(), None);
    while let Some(&first) = waiting.first() {
        let plan = &jobs[first].plan;
        let group: Vec<usize> =
            waiting.extract_if(.., |it| jobs[*it].plan.is_cut_like(plan)).collect();
        let counter = |&it: &usize| jobs[it].counter(&targets[it]);
        let mut writers: Vec<Writer<'_>> = group.iter().map(counter).collect::<Result<_, _>>()?;
        let shared: Vec<Target> = group.iter().map(|&it| targets[it].clone()).collect();
        let reading =
            transcode(plan, &shared, &mut |at, piece, payload| writers[at].put(piece, payload))?;
        for (&it, writer) in group.iter().zip(&writers) {
            results.push((it, records.measure(&jobs[it], writer, &targets[it], &reading)?));
        }
        first_reading.get_or_insert(reading);
    }
    // Their sizes need no pixels, but damage and oddities must show all the same.
    plain.sort_by_key(|&it| !jobs[it].plan.are_recoded().any(|it| it));
    for it in plain {
        let (job, target) = (&jobs[it], &targets[it]);
        let reading = match first_reading.take() {
            Some(reading) => reading,
            None => transcode(&job.plan, &[], &mut |_, _, _| Ok(()))?,
        };
        results.push((
            it,
            records.measure(job, &job.uncompressed_counter(target)?, target, &reading)?,
        ));
        first_reading = Some(reading);
    }
    results.sort_by_key(|(it, _)| *it);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// The size of an undo record without its preamble, by which images are recoded.
#[derive(Default)]
struct RecordSizes(HashMap<Vec<bool>, Option<u64>>);

impl RecordSizes {
    fn measure(
        &mut self,
        job: &Job<'_>,
        writer: &Writer<'_>,
        target: &Target,
        reading: &Reading,
    ) -> Result<Measurement, Error> {
        let key: Vec<bool> = job.plan.are_recoded().collect();
        let bare = match self.0.get(&key) {
            Some(&size) => size,
            None => job.undo.write(&job.plan, &Preamble::default(), &mut io::sink())?,
        };
        self.0.insert(key, bare);
        let preamble = job.undo.preamble(&job.plan, target, &reading.padding)?;
        let size = bare.map(|size| size + preamble.0.len() as u64);
        Ok(job.with_record(job.measurement(writer, target, reading)?, size))
    }
}
