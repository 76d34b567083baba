//! The settings of a run.

mod run;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::thread;

use crate::schedule::Limits;
use crate::{Control, Destination, Extras, Shard, Stamp};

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

/// What a run met that has no [`Outcome`](crate::Outcome).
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

    /// Sets how many bytes the running jobs may use together: see [`Job::memory`](crate::Job::memory).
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
    /// `is_wanted` gets what would be the [`Outcome`](crate::Outcome)'s `path` and `relative`.
    pub fn filter(self, is_wanted: impl Fn(&Path, &Path) -> bool + Send + Sync + 'static) -> Self {
        Self { is_wanted: Some(Box::new(is_wanted)), ..self }
    }

    /// Passes over, unopened, each file that an earlier run finished. A copy of another file is
    /// finished if it has the original's size and modification time.
    ///
    /// `is_finished` gets what would be the [`Outcome`](crate::Outcome)'s `path`, `stamp` and `target`.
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
}
