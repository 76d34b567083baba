//! Gives results and copies their names in an output tree. The originals are still there, so
//! nothing is synced.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::step::Step;
use crate::system::{self, State};
use crate::temporary::Temporary;
use crate::{Stop, Task, lock};

/// The output tree of one run.
#[derive(Default)]
pub(crate) struct Tree {
    /// A hash of each file's number on the volume. Links and short names can make one place of two
    /// paths that no check of their spelling tells apart.
    written: Mutex<HashSet<u64>>,
}

/// What an unchanged copy does to a different file that is in its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfOccupied {
    Replace,
    Skip,
}

crate::remarks! {
    enum Obstacle {
        "output-is-input" IsInput { target: String } =>
            "{target} is the input itself, reached through a link",
        "output-clash" IsOwnOutput { target: String } =>
            "this run has written another file to {target}, under another name; rename one of them",
        "output-differs" Differs { target: String } =>
            "{target} exists and differs from this file, so it was not replaced",
    }
}

impl Tree {
    pub(crate) fn copy(
        &self,
        task: &Task<'_>,
        target: &Path,
        if_occupied: IfOccupied,
    ) -> Result<(), Stop> {
        if if_occupied == IfOccupied::Skip
            && Step::Copy.attempt(target, || State::if_present(target))?.is_some()
        {
            let differs = || Obstacle::Differs { target: target.display().to_string() };
            return task.has_copy_at(target)?.then_some(()).ok_or_else(|| Stop::skipped(differs()));
        }
        self.place(task, task.original().copy_beside(target, task.meter())?, target)
    }

    pub(crate) fn place(
        &self,
        task: &Task<'_>,
        mut file: Temporary,
        target: &Path,
    ) -> Result<(), Stop> {
        let original = task.original();
        // Some shares let nobody set these. The file was created with rights that are safe.
        let _ = system::copy_times(&original.metadata, &file.file);
        let _ = system::copy_rights(original.as_open(), file.open());

        let _turn = lock::turn_at(target);
        if let Ok(there) = State::at(target) {
            let name = target.display().to_string();
            let is_same_name = || target.canonicalize().ok() == task.path().canonicalize().ok();
            if there.is_same_file(&original.state) && (there.links == 1 || is_same_name()) {
                return Err(Stop::failed(Obstacle::IsInput { target: name }));
            }
            if self.key(&there).is_some_and(|key| self.written().contains(&key)) {
                return Err(Stop::failed(Obstacle::IsOwnOutput { target: name }));
            }
        }
        Step::Rename.attempt(target, || file.rename_over_output(target))?;
        let key = State::of(&file.file).ok().and_then(|state| self.key(&state));
        self.written().extend(key);
        Ok(())
    }

    fn key(&self, state: &State) -> Option<u64> {
        Some(self.written().hasher().hash_one((state.id?, state.stamp.size)))
    }

    fn written(&self) -> MutexGuard<'_, HashSet<u64>> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
