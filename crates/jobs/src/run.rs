//! What every job does around its work: the batch, the watcher and the summary.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, TryRecvError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use lzwkit_batch::{Batch, Control, Destination, Extras, Outcome, Remark};

use crate::fixity::Ledger;
use crate::list::{self, Separator};
use crate::pass::{self, Findings, Pass};
use crate::resume::Finished;
use crate::{Error, Files, Progress, Record, Summary, Watcher};

const TICK: Duration = Duration::from_millis(50);
/// How many outcomes may wait for a slow watcher.
const BACKLOG: usize = 64;

/// One run of a job, which may drive several batches into one summary.
pub(crate) struct Run<'a, D, T: Default> {
    /// Those that were named, then those in the list.
    pub paths: Vec<PathBuf>,
    pub watcher: &'a mut dyn Watcher<D>,
    files: &'a Files,
    /// Adds a record to the job's own totals.
    tally: Box<Tally<'a, D, T>>,
    control: Control,
    summary: Summary<T>,
}

type Tally<'a, D, T> = dyn FnMut(&mut T, &Record<D>) + 'a;

/// Stops the workers if the watcher panics, so that unwinding need not wait for the whole run.
struct CancelOnPanic<'a>(&'a Control);

impl<'a, D: Default + Send, T: Default> Run<'a, D, T> {
    pub(crate) fn new(
        files: &'a Files,
        watcher: &'a mut dyn Watcher<D>,
        tally: impl FnMut(&mut T, &Record<D>) + 'a,
    ) -> Result<Self, Error> {
        let mut paths = files.paths.clone();
        if let Some(list) = &files.files_from {
            let separator = if files.null { Separator::Nul } else { Separator::LineEnd };
            paths.extend(list::read(list, separator, &mut |text| watcher.warning(text))?);
        }
        let (control, summary) = (Control::default(), Summary::default());
        Ok(Self { paths, watcher, files, tally: Box::new(tally), control, summary })
    }

    /// The whole run of a job that writes nothing.
    pub(crate) fn read(mut self, pass: &Pass<'_, D>) -> Result<Summary<T>, Error> {
        self.drive(Batch::new(&self.paths), pass)?;
        Ok(self.finish())
    }

    /// Drives a job that gives documents new versions.
    pub(crate) fn rewrite(
        &mut self,
        pass: &Pass<'_, D>,
        destination: &Destination,
        copy_all: bool,
    ) -> Result<(), Error> {
        self.summary.bytes_out = Some(0);
        match destination {
            Destination::Nowhere => self.summary.dry_run = true,
            Destination::Tree(_) => {
                (self.summary.copied, self.summary.left_behind) = (Some(0), Some(0));
            }
            _ if copy_all => {
                return Err(Error::Usage("--copy-all fills an output folder: give it -o".into()));
            }
            _ => {}
        }
        let extras = if copy_all { Extras::All } else { Extras::Sidecars };
        self.drive(Batch::new(&self.paths).destination(destination.clone()).extras(extras), pass)
    }

    /// The batch has a thread of its own, so that the watcher hears from this one whatever it does.
    pub(crate) fn drive(&mut self, batch: Batch, pass: &Pass<'_, D>) -> Result<(), Error> {
        let (batch, control) = (&self.prepare(batch)?, self.control.clone());
        let total = &OnceLock::new();
        let counts = thread::scope(|scope| {
            let _guard = CancelOnPanic(&control);
            let (_keep_counting, counting) = mpsc::channel::<()>();
            if self.watcher.wants_total() {
                let before = control.bytes_done();
                scope.spawn(move || {
                    let is_running = |_: &u64| counting.try_recv() == Err(TryRecvError::Empty);
                    total.set(before + batch.sizes(pass).take_while(is_running).sum::<u64>())
                });
            }
            let (sender, outcomes) = mpsc::sync_channel(BACKLOG);
            let driver = scope.spawn(move || batch.run(pass, |outcome| drop(sender.send(outcome))));
            self.follow(&outcomes, total);
            driver.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
        })?;
        self.summary.add_counts(counts);
        Ok(())
    }

    /// Reports a failure that needs no work, in the shard that a file named outright is in.
    pub(crate) fn fail(&mut self, path: PathBuf, reason: impl Into<Remark>) {
        let name = Path::new(path.file_name().unwrap_or_default());
        if self.files.shard.is_none_or(|shard| shard.contains(name)) {
            let record = Record::failure(path, reason.into());
            self.summary.add(&record);
            self.watcher.record(record);
        }
    }

    /// The manifests that writing to `destination` could break, unless they are ignored.
    pub(crate) fn manifests(&mut self, destination: &Destination, are_ignored: bool) -> Ledger {
        if are_ignored || !destination.is_in_place() {
            return Ledger::default();
        }
        let ledger = Ledger::around(&self.paths, self.watcher);
        // A search that was cut short protects nothing.
        self.heed_watcher();
        ledger
    }

    pub(crate) fn finish(self) -> Summary<T> {
        Summary { interrupted: self.control.is_cancelled(), ..self.summary }
    }

    fn prepare(&mut self, batch: Batch) -> Result<Batch, Error> {
        let files = self.files;
        let mut batch = batch.memory(files.memory).control(self.control.clone());
        batch = files.jobs.into_iter().fold(batch, Batch::threads);
        batch = files.shard.into_iter().fold(batch, Batch::shard);
        if !files.resume.is_empty() {
            let finished = Finished::read(&files.resume, &mut |text| self.watcher.warning(text))?;
            batch = batch.resume(move |path, stamp, target| finished.contains(path, stamp, target));
        }
        self.heed_watcher();
        Ok(batch)
    }

    fn follow(&mut self, outcomes: &Receiver<Outcome<Findings<D>>>, total: &OnceLock<u64>) {
        let mut ticked = Instant::now();
        loop {
            let next = outcomes.recv_timeout(TICK.saturating_sub(ticked.elapsed()));
            let is_over = matches!(next, Err(RecvTimeoutError::Disconnected));
            if let Ok(outcome) = next {
                let mut record = pass::record(outcome);
                record.bytes_out = self.summary.bytes_out.and(record.bytes_out);
                self.summary.add(&record);
                (self.tally)(&mut self.summary.totals, &record);
                self.watcher.record(record);
            }
            if is_over || ticked.elapsed() >= TICK {
                ticked = Instant::now();
                let done = self.control.bytes_done();
                self.watcher.progress(Progress { done, total: total.get().copied() });
            }
            self.heed_watcher();
            if is_over {
                return;
            }
        }
    }

    fn heed_watcher(&self) {
        if self.watcher.is_cancelled() {
            self.control.cancel();
        }
    }
}

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.cancel();
        }
    }
}
