//! The two halves of a replacement in a run, and its rehearsal.
//!
//! A worker prepares a result. The thread that reports gives it its name, just before its outcome
//! is reported, so a kill never finds a replaced file whose outcome waits behind a slower file.

use std::path::{Path, PathBuf};

use crate::destination::parent;
use crate::replace::{self, NotReplaced, Replacement};
use crate::step::Step;
use crate::syncs::Syncs;
use crate::temporary::Temporary;
use crate::{Control, Stop, Task, backup, lock, system};

/// Gives prepared results their names, one after another.
pub(crate) struct Renamer<'a> {
    control: &'a Control,
    has_given_up: bool,
    /// The renames in a folder share one sync. Until then a power cut can only undo them.
    to_sync: Option<PathBuf>,
    unsynced_folders: u64,
}

/// Does all that comes before the rename.
pub(crate) fn prepare(
    task: &Task<'_>,
    result: Temporary,
    backups: Option<&Path>,
    syncs: &Syncs,
) -> Result<Replacement, Stop> {
    let original = task.original();
    replace::copy_attributes(original, &result)?.into_iter().for_each(|note| task.remark(note));
    Step::Times.attempt(task.path(), || system::copy_times(&original.metadata, &result.file))?;
    let replacement = Replacement::sync(original, result, Some(syncs))?;
    backups.map_or(Ok(()), |folder| backup::make(task, folder))?;
    Ok(replacement)
}

/// Stops as [`prepare`] would. Only the volume knows what it allows, so an empty file is tried.
pub(crate) fn rehearse(task: &Task<'_>, backups: Option<&Path>) -> Result<(), Stop> {
    let (original, folder) = (task.original(), parent(task.path()));
    let mode = system::first_mode(&original.file)?;
    let note = match system::create_nameless(folder, mode) {
        Some(file) => replace::copy_attributes(original, &Temporary::nameless(file)),
        None => preserving_times(folder, || {
            let trial = Step::Create.attempt(task.path(), || Temporary::create(folder, mode))?;
            replace::copy_attributes(original, &trial)
        }),
    };
    note?.into_iter().for_each(|note| task.remark(note));
    backups.map_or(Ok(()), |folder| backup::is_made(task, folder).map(drop))
}

/// The times go back only if we may set them.
fn preserving_times<T>(folder: &Path, action: impl FnOnce() -> T) -> T {
    let _turn = lock::turn_at(folder);
    let (before, result) = (folder.metadata(), action());
    let _ = before.and_then(|before| system::copy_times(&before, &system::open_folder(folder)?));
    result
}

impl<'a> Renamer<'a> {
    pub(crate) fn new(control: &'a Control) -> Self {
        Self { control, has_given_up: false, to_sync: None, unsynced_folders: 0 }
    }

    pub(crate) fn commit(&mut self, replacement: Replacement, path: &Path) -> Result<(), Stop> {
        if self.has_given_up {
            return Err(Stop::Cancelled);
        }
        if self.to_sync.as_deref() != Some(parent(path)) {
            self.sync();
            self.to_sync = Some(parent(path).into());
        }
        replacement.commit().map_err(|trouble| match trouble {
            NotReplaced::Intact(stop) => stop,
            NotReplaced::OriginalLost(stop) => {
                self.has_given_up = true;
                self.control.cancel();
                stop
            }
        })
    }

    /// Returns how many folders could not be synced.
    pub(crate) fn finish(mut self) -> u64 {
        self.sync();
        self.unsynced_folders
    }

    fn sync(&mut self) {
        if let Some(folder) = self.to_sync.take() {
            let synced = Step::SyncFolder.run(|| system::sync_folder(&folder));
            self.unsynced_folders += u64::from(synced.is_err());
        }
    }
}
