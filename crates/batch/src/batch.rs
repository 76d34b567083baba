//! The settings of a run, and the run itself.

use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{io, thread};

use crate::in_place::Renamer;
use crate::inputs::Inputs;
use crate::names::Folding;
use crate::process::{Processed, Processor};
use crate::roots::Roots;
use crate::schedule::{self, Ending, Limits};
use crate::syncs::Syncs;
use crate::task::{Setting, read_head};
use crate::temporary::Sweeper;
use crate::tree::Tree;
use crate::walk::{Entry, Kind};
use crate::{Control, Destination, Error, Extras, Job, Outcome, Shard, Stamp, clash, lock};

/// Files and folders to work on, and how.
///
/// A folder is walked recursively, in the order of the names' bytes, without following the
/// symbolic links in it. A file that is named twice, or named and also inside a named folder, is
/// done once.
#[must_use]
pub struct Batch {
    paths: Vec<PathBuf>,
    destination: Destination,
    is_dry_run: bool,
    extras: Extras,
    limits: Limits,
    shard: Option<Shard>,
    is_wanted: Option<Box<IsWanted>>,
    is_finished: Option<Box<IsFinished>>,
    control: Control,
}

/// What a run met that has no [`Outcome`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Files in folders that are not of the job's kind.
    pub other_files: u64,
    /// Symbolic links in folders.
    pub links: u64,
    /// Of the other files and links, those that are in the output tree: see [`Batch::extras`].
    pub copied: u64,
    /// Files that [`Batch::resume`] passed over.
    pub resumed: u64,
    /// Temporary files that a killed run had left, now removed.
    pub stale_removed: u64,
    /// Folders whose replacements could not be synced, so that a power cut soon after the run could
    /// bring originals back.
    pub unsynced_folders: u64,
}

type IsWanted = dyn Fn(&Path, &Path) -> bool + Send + Sync;
type IsFinished = dyn Fn(&Path, Stamp, Option<&Path>) -> bool + Send + Sync;

impl Batch {
    /// A run over `paths` that writes nothing, with a thread for each core and 1 GiB of memory.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let threads = thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self {
            paths: paths.into_iter().map(Into::into).collect(),
            destination: Destination::Nowhere,
            is_dry_run: false,
            extras: Extras::None,
            limits: Limits { threads, memory: 1 << 30 },
            shard: None,
            is_wanted: None,
            is_finished: None,
            control: Control::default(),
        }
    }

    /// Sets where results go.
    pub fn destination(self, destination: Destination) -> Self {
        Self { destination, ..self }
    }

    /// Sets whether the run only forecasts what it would do at its destination. Outcomes then
    /// have no `target`.
    #[doc(hidden)]
    pub fn dry_run(self, is_dry_run: bool) -> Self {
        Self { is_dry_run, ..self }
    }

    /// Sets which other files go into a [`Destination::Tree`]. A copy that fails has an outcome.
    pub fn extras(self, extras: Extras) -> Self {
        Self { extras, ..self }
    }

    /// Sets how many threads work, on separate documents or within one.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.limits.threads = threads.get();
        self
    }

    /// Sets how many bytes the running jobs may use together: see [`Job::memory`].
    pub fn memory(mut self, bytes: u64) -> Self {
        self.limits.memory = bytes;
        self
    }

    /// Limits the run to one share of the files.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard: Some(shard), ..self }
    }

    /// Limits the run to the files for which `is_wanted` holds. The others are not even counted.
    ///
    /// `is_wanted` gets what would be the [`Outcome`]'s `path` and `relative`.
    pub fn filter(self, is_wanted: impl Fn(&Path, &Path) -> bool + Send + Sync + 'static) -> Self {
        Self { is_wanted: Some(Box::new(is_wanted)), ..self }
    }

    /// Passes over, unopened, each file that an earlier run finished. A copy of another file is
    /// finished if it has the original's size and modification time.
    ///
    /// `is_finished` gets what would be the [`Outcome`]'s `path`, `stamp` and `target`.
    pub fn resume(
        self,
        is_finished: impl Fn(&Path, Stamp, Option<&Path>) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { is_finished: Some(Box::new(is_finished)), ..self }
    }

    /// Sets the handle that watches and cancels the run.
    pub fn control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Runs `job` on every document, and calls `report` on this thread with each outcome, in the
    /// order of the walk.
    ///
    /// In place, a document is replaced just before its outcome is reported, and the next only
    /// when `report` has returned. After a cancellation, every document that was finished is still reported.
    pub fn run<J: Job>(
        &self,
        job: &J,
        mut report: impl FnMut(Outcome<J::Detail>),
    ) -> Result<Counts, Error> {
        let inputs = self.inputs(job);
        let (mut counts, mut sweeper) = (Counts::default(), Sweeper::default());
        if let Some(folder) = self.destination.folder() {
            self.prepare_folder(&inputs, folder)?;
            counts.stale_removed += if self.is_dry_run { 0 } else { sweeper.sweep(folder) };
        }

        let share = self.limits.memory / self.limits.threads as u64;
        let items = self.entries(&inputs).filter_map(|entry| {
            let Kind::File(stamp) = entry.kind else { return Some((entry, 0)) };
            for folder in self.destination.workplaces(&entry).filter(|_| !self.is_dry_run) {
                counts.stale_removed += sweeper.sweep(&folder);
            }
            if self.was_finished(&entry) {
                counts.resumed += 1;
                return None;
            }
            let memory = job.memory_of(&entry.path, stamp.size, share);
            Some((entry, memory))
        });

        let (processor, mut renamer) = (self.processor(job), Renamer::new(&self.control));
        let work = |entry: &Entry, allowance| match processor.process(entry, allowance) {
            Processed::NeedsMemory(bytes) => Ending::NeedsMemory(bytes),
            replacing @ Processed::Document(_, Some(_)) => Ending::Holding(replacing),
            processed => Ending::Done(processed),
        };
        let deliver = |processed| match processed {
            Processed::Document(outcome, None) => report(outcome),
            Processed::Document(outcome, Some(replacement)) => {
                processor.replace(outcome, replacement, &mut renamer).map(&mut report);
            }
            Processed::Other { is_link, is_copied } => {
                *if is_link { &mut counts.links } else { &mut counts.other_files } += 1;
                counts.copied += u64::from(is_copied);
            }
            Processed::Nothing | Processed::NeedsMemory(_) => {}
        };
        schedule::run(self.limits, items, work, deliver).map_err(Error::Threads)?;
        Ok(Counts { unsynced_folders: renamer.finish(), ..counts })
    }

    /// One number for each file that a run would look at: its size if it is a document, else 0.
    ///
    /// The sum is where [`Control::bytes_done`] ends. This is a walk of its own, so that a
    /// progress bar can add it up on another thread while the run is under way.
    pub fn sizes<'a>(&'a self, job: &'a impl Job) -> impl Iterator<Item = u64> {
        self.entries(&self.inputs(job))
            .filter(|entry| !self.was_finished(entry))
            .map(|entry| document_size(job, &entry).unwrap_or(0))
    }

    pub(crate) fn processor<'a, J>(&'a self, job: &'a J) -> Processor<'a, J> {
        let Self { destination, is_dry_run, control, limits, .. } = self;
        Processor {
            job,
            setting: Setting {
                destination,
                is_dry_run: *is_dry_run,
                control,
                budget: limits.memory,
            },
            extras: self.extras_in_effect(),
            is_resuming: self.is_finished.is_some(),
            tree: Tree::default(),
            syncs: Syncs::default(),
        }
    }

    /// The checks are of the whole tree, not the shard, because shards share the folder.
    fn prepare_folder(&self, inputs: &Inputs<'_, impl Job>, folder: &Path) -> Result<(), Error> {
        clash::check(inputs, folder)?;
        if self.is_dry_run {
            return Ok(());
        }
        let is_new = !folder.exists();
        fs::create_dir_all(folder)
            .map_err(|source| Error::Folder { path: folder.into(), source })?;
        clash::check_folded(inputs, folder, Folding::of(folder)).inspect_err(|_| {
            if is_new {
                let _ = fs::remove_dir(folder);
            }
        })
    }

    fn extras_in_effect(&self) -> Extras {
        if matches!(self.destination, Destination::Tree(_)) { self.extras } else { Extras::None }
    }

    fn inputs<'a, J: Job>(&'a self, job: &'a J) -> Inputs<'a, J> {
        Inputs::new(Roots::new(&self.paths, &self.destination), job, self.extras_in_effect())
    }

    fn entries<'a, J: Job>(
        &'a self,
        inputs: &Inputs<'a, J>,
    ) -> impl Iterator<Item = Entry> + use<'a, J> {
        (inputs.walks().flatten())
            .take_while(|_| !self.control.is_cancelled())
            .filter(|entry| {
                let relative = entry.sidecar_of.as_ref().unwrap_or(&entry.relative);
                // What one shard cannot read may hold its files, and the others may read it well.
                let may_hide_files = matches!(&entry.kind, Kind::Unreadable(error)
                    if !entry.named && error.kind() != io::ErrorKind::NotFound);
                may_hide_files || self.shard.is_none_or(|shard| shard.contains(relative))
            })
            .filter(|entry| {
                self.is_wanted.as_ref().is_none_or(|wanted| wanted(&entry.path, &entry.relative))
            })
    }

    fn was_finished(&self, entry: &Entry) -> bool {
        let (Some(is_finished), Kind::File(stamp)) = (&self.is_finished, &entry.kind) else {
            return false;
        };
        is_finished(&entry.path, *stamp, self.destination.target(entry).as_deref())
            || self.is_dry_run && is_finished(&entry.path, *stamp, None)
    }
}

fn document_size(job: &impl Job, entry: &Entry) -> Option<u64> {
    let Kind::File(stamp) = entry.kind else { return None };
    // The file must not be open when it is replaced.
    let _turn = lock::turn_at(&entry.path);
    let head = read_head(&File::open(&entry.path).ok()?).ok()?;
    job.accepts_file(entry.path.file_name()?, &head).then_some(stamp.size)
}
