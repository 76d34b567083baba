//! What every batch command does around its job: settings, progress, JSON, summary, exit status.

use std::io;

use anyhow::Context;
use lzwkit_batch::{Batch, Destination, Job, Outcome};
use serde::Serialize;

use crate::args::{BatchArgs, RunArgs};
use crate::exit::{Exit, Signals};
use crate::json::{Joined, Record, SummaryLine};
use crate::resume::Finished;
use crate::summary::Summary;
use crate::ui::{self, Console, Verbosity, text};

/// Whether a command reports sizes before and after.
#[derive(Clone, Debug)]
pub(crate) enum Mode {
    Read(Destination),
    Rewrite(Destination),
}

/// One run of a command.
pub(crate) struct Session {
    pub console: Console,
    batch: Batch,
    signals: Signals,
    summary: Summary,
    /// Files with notes that the verbosity has hidden.
    noted: u64,
    /// The first failure to deliver a result, which stops the run.
    trouble: Option<io::Error>,
}

impl Session {
    pub(crate) fn new(args: &BatchArgs, mode: Mode) -> anyhow::Result<Self> {
        let mut batch = Batch::new(args.paths()?);
        if let Some(shard) = args.shard {
            batch = batch.shard(shard);
        }
        if !args.resume.is_empty() {
            let finished = Finished::read(&args.resume)?;
            batch = batch.resume(move |path, stamp, target| finished.contains(path, stamp, target));
        }
        Self::with_batch(batch, &args.run, mode)
    }

    /// Runs `job`, whose detail joins each file's JSON object. `show` may print more of an outcome.
    pub(crate) fn run<J: Job<Detail: Serialize>>(
        &mut self,
        job: &J,
        mut show: impl FnMut(&Outcome<J::Detail>, &Console) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let Self { console, batch, signals: Signals { control, .. }, summary, noted, trouble } =
            self;
        let report = |outcome: Outcome<J::Detail>| {
            let mut record = Record::new(&outcome);
            record.bytes_out = summary.bytes_out.and(record.bytes_out);
            summary.add(&record);
            *noted += u64::from(!console.announce(&record) && !record.notes.is_empty());
            let line = Joined { common: &record, extra: &outcome.detail };
            if let Err(error) = console.json(&line).and_then(|()| show(&outcome, console)) {
                trouble.get_or_insert(error);
                control.cancel();
            }
        };
        let counts = console.progress.during(batch, job, control, || batch.run(job, report))?;
        summary.add_counts(counts);
        Ok(())
    }

    /// Has the next [`run`](Self::run) walk other paths, and add to the same summary.
    pub(crate) fn go_on_with(&mut self, batch: Batch, args: &RunArgs) {
        self.batch = with_resources(batch, args, &self.signals);
    }

    /// Whether there were documents, and all of them are done without a failure.
    pub(crate) fn is_all_well(&self) -> bool {
        let is_complete = self.summary.files > 0 && !self.signals.control.is_cancelled();
        is_complete && self.summary.exit() == Exit::Success
    }

    /// Prints results for a person. [`finish`](Self::finish) reports any failure to.
    pub(crate) fn print(&mut self, text: &str) {
        self.trouble = self.trouble.take().or_else(|| self.console.print(text).err());
    }

    /// Prints the summary, with the fields of `totals` in its JSON.
    pub(crate) fn finish(mut self, totals: impl Serialize) -> anyhow::Result<Exit> {
        self.summary.interrupted = self.signals.control.is_cancelled();
        let line = SummaryLine { summary: Joined { common: &self.summary, extra: totals } };
        match self.trouble.map_or_else(|| self.console.json(&line), Err) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return Ok(self.signals.exit().unwrap_or(Exit::ClosedPipe));
            }
            result => result.context("cannot write the results")?,
        }
        if self.console.verbosity > Verbosity::Quiet {
            if self.noted > 0 {
                let files = text::count(self.noted, "file");
                ui::to_stderr(&format!("There are notes on {files}: -v shows them\n"));
            }
            ui::to_stderr(&self.summary.text());
        }
        Ok(self.signals.exit().unwrap_or(self.summary.exit()))
    }

    pub(crate) fn with_batch(batch: Batch, args: &RunArgs, mode: Mode) -> anyhow::Result<Self> {
        let mut summary = Summary::default();
        if let Mode::Rewrite(destination) = &mode {
            summary.bytes_out = Some(0);
            summary.dry_run = *destination == Destination::Nowhere;
        }
        let (Mode::Read(destination) | Mode::Rewrite(destination)) = mode;
        let signals = Signals::install().context("cannot catch Ctrl-C")?;
        let batch = with_resources(batch.destination(destination), args, &signals);
        let verbosity = match (args.quiet, args.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        };
        let console = Console::new(verbosity, args.json);
        Ok(Self { console, batch, signals, summary, noted: 0, trouble: None })
    }
}

fn with_resources(batch: Batch, args: &RunArgs, signals: &Signals) -> Batch {
    let batch = batch.memory(args.memory).control(signals.control.clone());
    args.jobs.into_iter().fold(batch, Batch::threads)
}
