//! What every job does around its work: the batch, the watcher and the summary.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, TryRecvError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{panic, thread};

use lzwkit_batch::{Batch, Control, Counts, Destination, Extras, Remark, Status};
use serde::Serialize;

use crate::journal::Journal;
use crate::list::{self, Separator};
use crate::pass::Pass;
use crate::warner::Warner;
use crate::{Error, Files, Progress, Record, Summary, Watcher, text};

const TICK: Duration = Duration::from_millis(50);

/// One run of a job, which may drive several batches into one summary.
pub(crate) struct Run<'a, D, T: Default> {
    /// Those that were named, then those in the list.
    pub paths: Vec<PathBuf>,
    pub watcher: &'a mut dyn Watcher<D>,
    files: &'a Files,
    /// Adds a record to the job's own totals.
    tally: Box<Tally<'a, D, T>>,
    control: Control,
    warner: Arc<Warner>,
    journal: Journal,
    summary: Summary<T>,
}

type Tally<'a, D, T> = dyn FnMut(&mut T, &Record<D>) + 'a;

lzwkit_batch::remarks! {
    enum Warning {
        "folder-not-synced" NotSynced { folders: String } =>
            "{folders} could not be synced: a power cut soon after the run could bring old versions back",
    }
}

/// Stops the workers if the watcher panics, so that unwinding need not wait for the whole run.
struct CancelOnPanic<'a>(&'a Control);

impl<'a, D: Default + Send + Serialize, T: Default> Run<'a, D, T> {
    /// The summary will have the `command`'s name, and its `settings` under the names of its flags.
    pub(crate) fn new(
        command: &'static str,
        settings: &impl Serialize,
        files: &'a Files,
        watcher: &'a mut dyn Watcher<D>,
        tally: impl FnMut(&mut T, &Record<D>) + 'a,
    ) -> Result<Self, Error> {
        let mut journal = Journal::start(files, command, settings, &mut |it| watcher.warning(it))?;
        let mut paths = files.paths.clone();
        if let Some(list) = &files.files_from {
            let separator = if files.null { Separator::Nul } else { Separator::LineEnd };
            paths.extend(list::read(list, separator, &mut |text| {
                journal.warning(text);
                watcher.warning(text);
            })?);
        }
        let (control, summary) = (Control::default(), Summary::default());
        let warner = Arc::new(Warner::new(&control));
        Ok(Self {
            paths,
            watcher,
            files,
            tally: Box::new(tally),
            control,
            warner,
            journal,
            summary,
        })
    }

    /// The whole run of a job that writes nothing.
    pub(crate) fn read(mut self, pass: &mut Pass<'_, D>) -> Result<Summary<T>, Error> {
        self.drive(Batch::new(&self.paths), pass)?;
        self.finish()
    }

    /// Makes it a dry run, which forecasts what would happen at the destination.
    pub(crate) fn rehearse(&mut self, dry_run: bool) {
        self.summary.dry_run = dry_run;
    }

    /// Drives a job that gives documents new versions.
    pub(crate) fn rewrite(
        &mut self,
        pass: &mut Pass<'_, D>,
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
        let batch = Batch::new(&self.paths).destination(destination.clone()).extras(extras);
        self.drive(batch.dry_run(self.summary.dry_run), pass)
    }

    /// Has `pass` do the run's share of the batch's files.
    pub(crate) fn drive(&mut self, batch: Batch, pass: &mut Pass<'_, D>) -> Result<(), Error> {
        pass.checksums = self.files.wants_checksums();
        let counts = self.follow(self.narrow(batch), pass, Self::add)?;
        if let folders @ 1.. = counts.unsynced_folders {
            self.warn(Warning::NotSynced { folders: text::count(folders, "folder") });
        }
        self.summary.add_counts(counts);
        Ok(())
    }

    /// Has `pass` do all the batch's files, whose records go to `each` alone.
    pub(crate) fn gather<X: Default + Send>(
        &mut self,
        batch: Batch,
        pass: &Pass<'_, X>,
        mut each: impl FnMut(Record<X>),
    ) -> Result<(), Error> {
        self.follow(batch, pass, |_, record| each(record)).map(drop)
    }

    /// Every record of the run passes through here.
    pub(crate) fn add(&mut self, mut record: Record<D>) {
        record.bytes_out = self.summary.bytes_out.and(record.bytes_out);
        self.journal.record(&mut record);
        self.summary.add(&record);
        (self.tally)(&mut self.summary.totals, &record);
        self.watcher.record(record);
    }

    /// Every warning of the run passes through here.
    pub(crate) fn warn(&mut self, warning: impl Into<Remark>) {
        let text = warning.into().text;
        self.journal.warning(&text);
        self.watcher.warning(&text);
    }

    /// For a warning that has to come before a worker's next step.
    pub(crate) fn warner(&self) -> Arc<Warner> {
        Arc::clone(&self.warner)
    }

    /// Whether a file that is named outright with this name is in the run's shard.
    pub(crate) fn has_share(&self, name: &Path) -> bool {
        self.files.shard.is_none_or(|shard| shard.contains(name))
    }

    /// Reports a failure that needs no work.
    pub(crate) fn fail(&mut self, path: PathBuf, reason: impl Into<Remark>) {
        if self.has_share(Path::new(path.file_name().unwrap_or_default())) {
            self.add(Record::failure(path, reason.into()));
        }
    }

    /// Asks the watcher, and stops the run if it says so.
    pub(crate) fn is_cancelled(&self) -> bool {
        if self.watcher.is_cancelled() {
            self.control.cancel();
        }
        self.control.is_cancelled()
    }

    /// Writes the reports.
    pub(crate) fn finish(self) -> Result<Summary<T>, Error> {
        let mut summary = Summary { interrupted: self.control.is_cancelled(), ..self.summary };
        self.journal.finish(&mut summary)?;
        Ok(summary)
    }

    /// Leaves out other shards, and what earlier runs have finished.
    fn narrow(&self, mut batch: Batch) -> Batch {
        batch = self.files.shard.into_iter().fold(batch, Batch::shard);
        if let Some(finished) = self.journal.finished() {
            batch = batch.resume(move |path, stamp, target| finished.contains(path, stamp, target));
        }
        batch
    }

    /// The batch has a thread of its own, so that the watcher hears from this one whatever it does.
    fn follow<X: Default + Send>(
        &mut self,
        batch: Batch,
        pass: &Pass<'_, X>,
        mut each: impl FnMut(&mut Self, Record<X>),
    ) -> Result<Counts, Error> {
        let (control, total) = (self.control.clone(), &OnceLock::new());
        let batch = batch.memory(self.files.memory).control(control.clone());
        let batch = &self.files.jobs.into_iter().fold(batch, Batch::threads);
        self.is_cancelled();
        thread::scope(|scope| {
            let _guard = CancelOnPanic(&control);
            let (_keep_counting, counting) = mpsc::channel::<()>();
            if self.watcher.wants_total() {
                let before = control.bytes_done();
                scope.spawn(move || {
                    let is_running = |_: &u64| counting.try_recv() == Err(TryRecvError::Empty);
                    total.set(before + batch.sizes(pass).take_while(is_running).sum::<u64>())
                });
            }
            let (sender, records) = mpsc::sync_channel(0);
            let driver = scope.spawn(move || {
                batch.run(pass, |outcome| {
                    let is_rewritten = outcome.status == Status::Rewritten;
                    drop(sender.send(Some(pass.record(outcome))));
                    // This is taken only once the watcher has had the record. So no further file
                    // is replaced while a kill could still cost the log this one.
                    if is_rewritten {
                        drop(sender.send(None));
                    }
                })
            });
            let mut ticked = Instant::now();
            loop {
                let next = records.recv_timeout(TICK.saturating_sub(ticked.elapsed()));
                let is_over = matches!(next, Err(RecvTimeoutError::Disconnected));
                Arc::clone(&self.warner).deliver(|warning| self.warn(warning));
                if let Ok(Some(record)) = next {
                    each(self, record);
                }
                if is_over || ticked.elapsed() >= TICK {
                    ticked = Instant::now();
                    let done = control.bytes_done();
                    self.watcher.progress(Progress { done, total: total.get().copied() });
                }
                self.is_cancelled();
                if is_over {
                    break Ok(driver
                        .join()
                        .unwrap_or_else(|payload| panic::resume_unwind(payload))?);
                }
            }
        })
    }
}

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.cancel();
        }
    }
}
