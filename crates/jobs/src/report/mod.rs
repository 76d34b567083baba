//! One account from the logs of several runs, and its forms as files.

mod csv;
mod entry;
mod file;
mod html;
mod merge;
mod premis;
mod runs;
mod sorter;
mod tally;
mod xml;

use std::io::{self, Write};
use std::path::PathBuf;
use std::{panic, thread};

pub(crate) use self::file::{Form, ReportFile, is_report};
use self::html::Page;
use self::merge::Merged;
pub(crate) use self::merge::Merger;
use self::tally::Tally;
use crate::recompress::Totals;
use crate::{Error, Record, Summary, Watcher, log, text};

/// The JSON Lines of several runs, merged. A file counts once, with its last outcome.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// In the order of their paths.
    pub records: Vec<Record>,
    /// Their totals, with those that `recompress` adds.
    pub summary: Summary<Totals>,
}

struct Collector<'a> {
    records: Vec<Record>,
    warn: &'a mut dyn FnMut(&str),
}

impl Report {
    /// Reads `logs`, oldest first; `-` is standard input. `warn` hears of damaged lines, and of
    /// runs that did not finish. This holds every record in memory, and [`merge`](Self::merge)
    /// does not.
    pub fn read(logs: &[PathBuf], warn: &mut dyn FnMut(&str)) -> Result<Self, Error> {
        let mut collector = Collector { records: Vec::new(), warn };
        let summary = Self::merge(logs, &[], &mut collector)?;
        Ok(Self { records: collector.records, summary })
    }

    /// Reads `logs` and writes `reports`, in the forms of [`Files::reports`](crate::Files::reports).
    /// `watcher` gets the warnings, and each file's last record in the order of the paths.
    ///
    /// Long logs are sorted in the system's temporary folder, so memory does not grow with them.
    pub fn merge(
        logs: &[PathBuf],
        reports: &[PathBuf],
        watcher: &mut dyn Watcher<()>,
    ) -> Result<Summary<Totals>, Error> {
        let reports = ReportFile::check_all(reports)?;
        let mut merger = Merger::new(&reports);
        let (mut whole_lines, mut first_damaged) = (0, None);
        for path in logs {
            let mut warnings = Vec::new();
            let warn = &mut |text: &str| warnings.push(text.to_owned());
            let contents = log::read(path, warn, |line| merger.add(line))?;
            if !merger.end_log() {
                warnings.push(format!("{}: its run did not finish", text::path(path)));
            }
            for text in &warnings {
                merger.warning(text);
                watcher.warning(text);
            }
            whole_lines += contents.whole_lines;
            first_damaged = first_damaged.or((contents.damaged_lines > 0).then_some(path));
        }
        if let (0, Some(path)) = (whole_lines, first_damaged) {
            let name = text::path(path);
            return Err(Error::Usage(format!("{name} is damaged: not one of its lines is whole")));
        }
        merger.finish()?.report(&reports, watcher)
    }
}

impl Merged {
    /// A report that fails does not keep the others from being written.
    pub(crate) fn report(
        &self,
        reports: &[ReportFile],
        watcher: &mut dyn Watcher<()>,
    ) -> Result<Summary<Totals>, Error> {
        let write_all = |form, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
            let wanted = reports.iter().filter(|report| report.form == form);
            wanted.map(|report| report.write(fill)).fold(Ok(()), Result::and)
        };
        thread::scope(|scope| {
            // PREMIS takes as long as all the rest, and needs none of it.
            let premis = scope.spawn(|| write_all(Form::Premis, &|out| premis::write(self, out)));
            let (mut tally, mut page) = (Tally::new(self.runs.summary()), Page::default());
            let counted = self.outcomes(|entry| {
                watcher.record(tally.add(entry));
                page.add(entry);
                Ok(())
            });
            counted.map_err(Merger::failure)?;
            let summary = tally.finish(&mut |text| watcher.warning(text));
            let html = write_all(Form::Html, &|out| page.write(&summary, &self.runs.all, out));
            let csv = write_all(Form::Csv, &|out| csv::write(self, &summary.totals, out));
            let premis = premis.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            html.and(csv).and(premis).map(|()| summary)
        })
    }
}

impl Watcher<()> for Collector<'_> {
    fn record(&mut self, record: Record) {
        self.records.push(record);
    }

    fn warning(&mut self, text: &str) {
        (self.warn)(text);
    }
}
