//! What every batch command does around its job: progress, messages, JSON, summary, exit status.

use std::io;

use anyhow::Context;
use lzwkit_jobs::json::SummaryLine;
use lzwkit_jobs::{Files, Job, Progress, Record, Summary, Watcher};
use serde::Serialize;

use crate::args::RunArgs;
use crate::exit::{Exit, Signals};
use crate::summary;
use crate::ui::{self, Console, Verbosity, text};

/// One run of a command.
pub(crate) struct Session {
    console: Console,
    signals: Signals,
    /// Files with notes that the verbosity has hidden.
    noted: u64,
    /// The first failure to deliver a result, which stops the run.
    trouble: Option<io::Error>,
}

/// Shows a run as it goes.
struct Display<'a, F> {
    session: &'a mut Session,
    show: F,
}

impl Session {
    pub(crate) fn new(args: &RunArgs) -> anyhow::Result<Self> {
        let signals = Signals::install().context("cannot catch Ctrl-C")?;
        let verbosity = match (args.quiet, args.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        };
        Ok(Self { console: Console::new(verbosity, args.json), signals, noted: 0, trouble: None })
    }

    pub(crate) fn run<J: Job>(
        &mut self,
        job: &J,
        files: &Files,
    ) -> anyhow::Result<Summary<J::Totals>> {
        self.run_showing(job, files, |_, _| Ok(()))
    }

    /// `show` may print more of each record.
    pub(crate) fn run_showing<J: Job>(
        &mut self,
        job: &J,
        files: &Files,
        show: impl FnMut(&Record<J::Detail>, &Console) -> io::Result<()>,
    ) -> anyhow::Result<Summary<J::Totals>> {
        let summary = job.run(files, &mut Display { session: self, show });
        self.console.progress.clear();
        Ok(summary?)
    }

    /// Prints results for a person. [`finish`](Self::finish) reports any failure to.
    pub(crate) fn print(&mut self, text: &str) {
        self.trouble = self.trouble.take().or_else(|| self.console.print(text).err());
    }

    /// Adds a line to the closing messages, unless they are not wanted.
    pub(crate) fn remark(&self, line: &str) {
        if self.console.verbosity > Verbosity::Quiet {
            ui::to_stderr(&format!("{line}\n"));
        }
    }

    pub(crate) fn finish<T: Default + Serialize>(
        mut self,
        summary: &Summary<T>,
    ) -> anyhow::Result<Exit> {
        match self.trouble.take().map_or_else(|| self.console.json(&SummaryLine { summary }), Err) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return Ok(self.signals.exit().unwrap_or(Exit::ClosedPipe));
            }
            result => result.context("cannot write the results")?,
        }
        if self.noted > 0 {
            let files = text::count(self.noted, "file");
            self.remark(&format!("There are notes on {files}: -v shows them"));
        }
        self.remark(summary::text(summary).trim_end());
        Ok(self.signals.exit().unwrap_or(Exit::after(summary.failed)))
    }
}

impl<D: Serialize, F: FnMut(&Record<D>, &Console) -> io::Result<()>> Watcher<D> for Display<'_, F> {
    fn record(&mut self, record: Record<D>) {
        let Session { console, noted, trouble, .. } = self.session;
        *noted += u64::from(!console.announce(&record) && !record.notes.is_empty());
        if let Err(error) = console.json(&record).and_then(|()| (self.show)(&record, console)) {
            trouble.get_or_insert(error);
        }
    }

    fn warning(&mut self, text: &str) {
        self.session.console.caution("warning", text);
    }

    fn progress(&mut self, progress: Progress) {
        self.session.console.progress.show(progress);
    }

    fn wants_total(&self) -> bool {
        self.session.console.progress.is_visible()
    }

    fn is_cancelled(&self) -> bool {
        self.session.trouble.is_some() || self.session.signals.exit().is_some()
    }
}
