//! Taking turns: runs in a folder, and threads at a file.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::names::Folding;
use crate::system;

/// The turn of one thread of one run in a folder, which lasts until this is dropped.
#[derive(Debug)]
#[must_use]
pub struct FolderLock {
    _held: Option<File>,
}

impl FolderLock {
    /// Waits for the turn. On a volume that has no locks, nobody waits.
    pub fn wait_for(folder: &Path) -> Self {
        Self { _held: lzwkit_io::uninterrupted(|| system::lock_folder(folder)).ok() }
    }
}

/// Waits until no other thread is at a file of this name, in any spelling. Names share the locks,
/// so a thread must not hold two.
pub(crate) fn turn_at(path: &Path) -> MutexGuard<'static, ()> {
    static TURNS: [Mutex<()>; 64] = [const { Mutex::new(()) }; 64];
    let mut hasher = DefaultHasher::new();
    Folding::ALL.key(path.file_name().unwrap_or_default()).hash(&mut hasher);
    TURNS[hasher.finish() as usize % TURNS.len()].lock().unwrap_or_else(PoisonError::into_inner)
}
