//! One document, as a job sees it.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::destination::{mirror_folder, parent};
use crate::original::Original;
use crate::step::Step;
use crate::temporary::Temporary;
use crate::walk::Entry;
use crate::{Control, Destination, Draft, Meter, Output, Remark, Stop, system};

/// How many of a file's first bytes [`Job::accepts`](crate::Job::accepts) sees: enough for a
/// signature that follows 1 KiB of junk.
pub const HEAD_LEN: usize = 1024 + 64;

/// One open document, and the means to write what comes of it.
#[derive(Debug)]
pub struct Task<'a> {
    entry: &'a Entry,
    setting: Setting<'a>,
    original: Original<'a>,
    head: Vec<u8>,
    allowance: u64,
    memory_needed: OnceLock<u64>,
    meter: Meter,
    notes: Mutex<Vec<Remark>>,
}

/// What all the tasks of a run share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setting<'a> {
    pub destination: &'a Destination,
    pub is_dry_run: bool,
    pub control: &'a Control,
    pub budget: u64,
}

impl Setting<'_> {
    /// The place that is written for `entry`.
    pub(crate) fn target(self, entry: &Entry) -> Option<PathBuf> {
        self.destination.target(entry).filter(|_| !self.is_dry_run)
    }
}

impl<'a> Task<'a> {
    /// The document's path, as walked.
    pub fn path(&self) -> &Path {
        &self.entry.path
    }

    /// Its path below the folder named, or its name if it was named outright.
    pub fn relative(&self) -> &Path {
        &self.entry.relative
    }

    /// The document, open for reading, and at its start when the job begins.
    pub fn file(&self) -> &File {
        &self.original.file
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.original.state.stamp.size
    }

    /// The first bytes, which [`Job::accepts`](crate::Job::accepts) saw.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The whole document. A job that calls this should say so in
    /// [`Job::memory`](crate::Job::memory).
    pub fn read(&self) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (self.file(), Vec::new());
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Whether `other` holds the very bytes of the document.
    pub fn has_bytes_of(&self, other: &File) -> Result<bool, Stop> {
        Ok(self.size() == other.metadata()?.len()
            && lzwkit_io::same_bytes(self.meter.reader(self.file())?, self.meter.reader(other)?)?)
    }

    /// The bytes of the memory budget that are set aside for this document.
    pub fn allowance(&self) -> u64 {
        self.allowance
    }

    /// The whole run's memory budget.
    #[doc(hidden)]
    pub fn budget(&self) -> u64 {
        self.setting.budget
    }

    /// Succeeds if the allowance is at least `bytes`, or the whole budget. Otherwise the job is to
    /// return the error, and is started afresh on this document once the memory is free.
    #[doc(hidden)]
    pub fn reserve(&self, bytes: u64) -> Result<(), Stop> {
        if bytes.min(self.budget()) <= self.allowance {
            return Ok(());
        }
        self.memory_needed.get_or_init(|| bytes);
        Err(Stop::Cancelled)
    }

    /// Where to report progress and learn of cancellation.
    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    /// Adds a remark to the outcome.
    pub fn note(&self, note: impl Into<String>) {
        self.remark(Remark { code: "note", text: note.into() });
    }

    /// Adds a note that has a code.
    #[doc(hidden)]
    pub fn remark(&self, note: impl Into<Remark>) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note.into());
    }

    /// Whether a result would be thrown away, so that the job may as well only measure it.
    pub fn is_dry_run(&self) -> bool {
        self.setting.is_dry_run || *self.setting.destination == Destination::Nowhere
    }

    /// Whether a result would replace the document.
    pub fn is_in_place(&self) -> bool {
        self.setting.destination.is_in_place()
    }

    /// Starts the document's new version beside the place where it is to go. In a dry run it is
    /// in the system's temporary folder.
    pub fn draft(&self) -> Result<Draft, Stop> {
        if matches!(self.setting.destination, Destination::Folders(_)) {
            return Err(Stop::fail("this run has no place for a new version"));
        }
        let Some(target) = self.setting.target(self.entry) else {
            let target = std::env::temp_dir().join(self.relative());
            let file = Step::Create.attempt(&target, tempfile::tempfile)?;
            return Ok(Draft { temporary: Temporary::nameless(file), target });
        };
        Ok(Draft { temporary: self.original.start_beside(&target)?, target })
    }

    /// Starts a file in the document's own folder under [`Destination::Folders`].
    ///
    /// `name` must be a plain file name, so that nothing in a document can steer the path.
    pub fn output(&self, name: &str) -> Result<Output, Stop> {
        let (Destination::Folders(_), Some(folder)) =
            (self.setting.destination, self.setting.target(self.entry))
        else {
            return Err(Stop::fail("this run has no folder for a document's outputs"));
        };
        if Path::new(name).file_name().is_none_or(|plain| plain != name) {
            return Err(Stop::Fail(format!("{name:?} is not a plain file name")));
        }
        let path = folder.join(name);
        Step::Create.attempt(&path, || {
            mirror_folder(parent(&folder), parent(self.path()))?;
            Output::with_mode(path.clone(), system::first_mode(self.file())? & 0o666)
        })
    }

    pub(crate) fn open(entry: &'a Entry, setting: Setting<'a>, allowance: u64) -> io::Result<Self> {
        let mut original = Original::open(&entry.path)?;
        let head = read_head(&original.file)?;
        original.file.rewind()?;
        let meter = Meter::new(setting.control, original.state.stamp.size);
        let (notes, memory_needed) = Default::default();
        Ok(Self { entry, setting, original, head, allowance, memory_needed, meter, notes })
    }

    pub(crate) fn original(&self) -> &Original<'a> {
        &self.original
    }

    /// Whether a regular file with the document's bytes is at `path`.
    pub(crate) fn has_copy_at(&self, path: &Path) -> Result<bool, Stop> {
        Ok(path.is_file()
            && self.has_bytes_of(&Step::Recheck.attempt(path, || File::open(path))?)?)
    }

    /// What [`reserve`](Self::reserve) asked for in vain.
    pub(crate) fn memory_needed(&self) -> Option<u64> {
        self.memory_needed.get().copied()
    }

    pub(crate) fn into_notes(self) -> Vec<Remark> {
        self.notes.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn read_head(file: &File) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_LEN);
    file.take(HEAD_LEN as u64).read_to_end(&mut head)?;
    Ok(head)
}
