//! What a run keeps about itself: when it did what, what earlier runs finished, and its reports.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::Serialize;

use crate::log::{self, Command, Line};
use crate::report::{Merger, ReportFile};
use crate::resume::Finished;
use crate::{Error, Files, Record, Summary, text};

/// Hears every record and warning of one run.
pub(crate) struct Journal {
    command: &'static str,
    /// The part of the summary that describes the run.
    about: Summary,
    finished: Option<Arc<Finished>>,
    reports: Vec<ReportFile>,
    /// The records for the reports, if any are wanted. A failure here must not stop the work.
    merger: Result<Option<Merger>, Error>,
}

impl Journal {
    /// Checks that the reports can be written, and reads the logs to resume from.
    pub(crate) fn start(
        files: &Files,
        command: &'static str,
        settings: &impl Serialize,
        warn: &mut dyn FnMut(&str),
    ) -> Result<Self, Error> {
        let reports = ReportFile::check_all(&files.reports)?;
        let merger = if reports.is_empty() { None } else { Some(Merger::for_run(&reports)?) };
        let about = Summary {
            version: Some(env!("CARGO_PKG_VERSION").into()),
            command: Some(command.into()),
            settings: serde_json::to_value(settings).ok().filter(|it| it.is_object()),
            shard: files.shard,
            began: Some(now()),
            ..Summary::default()
        };
        let mut journal = Self { command, about, finished: None, reports, merger: Ok(merger) };
        if !files.resume.is_empty() {
            journal.resume(files, warn)?;
        }
        Ok(journal)
    }

    pub(crate) fn finished(&self) -> Option<Arc<Finished>> {
        self.finished.clone()
    }

    pub(crate) fn record<D: Serialize>(&mut self, record: &mut Record<D>) {
        record.time = Some(now());
        record.command = Some(self.command.into());
        if let Ok(Some(merger)) = &mut self.merger
            && let Err(error) = add_record(merger, record)
        {
            self.merger = Err(error);
        }
    }

    pub(crate) fn warning(&mut self, text: &str) {
        self.about.add_warning(text);
    }

    /// Completes the summary, and writes the reports.
    pub(crate) fn finish<T: Default>(self, summary: &mut Summary<T>) -> Result<(), Error> {
        let Summary { dry_run, interrupted, resumed, .. } = *summary;
        let mut run = Summary { dry_run, interrupted, resumed, ended: Some(now()), ..self.about };
        run.add_others(summary);
        if let Some(setting) = run.settings.as_mut().and_then(|it| it.get_mut("dry_run")) {
            *setting = dry_run.into();
        }
        if let Some(mut merger) = self.merger? {
            merger.add(Line::Summary(&run))?;
            merger.end_log();
            merger.finish()?.report(&self.reports, &mut |_| {})?;
        }
        let Summary { version, command, settings, shard, began, ended, warnings, .. } = run;
        (summary.version, summary.command, summary.settings) = (version, command, settings);
        (summary.shard, summary.warnings) = (shard, warnings);
        (summary.began, summary.ended) = (began, ended);
        Ok(())
    }

    /// The reports cover the files of these logs too, which the run will pass over.
    fn resume(&mut self, files: &Files, warn: &mut dyn FnMut(&str)) -> Result<(), Error> {
        let (mut finished, mut warnings) = (Finished::default(), Vec::new());
        let mut merger = self.merger.as_mut().ok().and_then(Option::as_mut);
        for path in &files.resume {
            let mut other_command = None;
            log::read(path, &mut |text| warnings.push(text.to_owned()), |line| {
                let command = match line {
                    Line::Record(record, _) => record.command(),
                    Line::Summary(run) => run.command.as_deref().map(Command::named),
                };
                if command.is_some_and(|command| command.name() != self.command) {
                    other_command = command;
                    return Ok(());
                }
                if let Line::Record(record, _) = line {
                    finished.add(record);
                }
                merger.as_mut().map_or(Ok(()), |merger| merger.add(line))
            })?;
            merger.iter_mut().for_each(|merger| merger.end_resumed_log());
            warnings.extend(other_command.map(|other| {
                let (log, other, own) = (text::path(path), other.name(), self.command);
                format!("{log}: its records of {other} finish nothing for {own}")
            }));
        }
        for text in warnings {
            warn(&text);
            self.warning(&text);
        }
        self.finished = Some(Arc::new(finished));
        Ok(())
    }
}

/// By way of its JSON, so that a run's reports are those that its log would give.
fn add_record(merger: &mut Merger, record: &impl Serialize) -> Result<(), Error> {
    let failure = |error: serde_json::Error| Merger::failure(error.into());
    let json = serde_json::to_vec(record).map_err(failure)?;
    merger.add(Line::Record(&serde_json::from_slice(&json).map_err(failure)?, &json))
}

/// In UTC, such as `2026-12-24T09:30:00Z`.
fn now() -> String {
    humantime::format_rfc3339_seconds(SystemTime::now().max(UNIX_EPOCH)).to_string()
}
