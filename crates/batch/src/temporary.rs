//! Temporary files, and the removal of those that a killed run left.
//!
//! Whoever makes a temporary file holds a lock on it. The system drops the lock when the process
//! dies, so a file that can be locked belongs to nobody.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io::{self, Seek, SeekFrom, Write};
use std::iter;
use std::path::{Path, PathBuf};

use crate::system::{self, Open};
use crate::walk;

const PREFIX: &str = ".lzwkit-";
const RANDOM_LEN: usize = 12;
const SUFFIX: &str = ".tmp";

/// A locked file that is removed when it is dropped, unless it has been given a name.
#[derive(Debug)]
pub(crate) struct Temporary {
    // Dropped first, since a share does not remove an open file cleanly.
    pub file: File,
    path: PathToRemove,
}

/// Empty if there is nothing to remove.
#[derive(Debug, Default)]
struct PathToRemove(PathBuf);

impl Temporary {
    /// The umask applies to `mode`.
    pub(crate) fn create(folder: &Path, mode: u32) -> io::Result<Self> {
        let mut attempts = 0;
        loop {
            attempts += 1;
            let path = folder.join(format!("{PREFIX}{}{SUFFIX}", random_letters()));
            match system::create_new(&path, mode).and_then(|file| Self::lock(file, path)) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempts < 16 => {}
                result => return result,
            }
        }
    }

    /// Takes a file that the system removes by itself, even after a kill.
    pub(crate) fn nameless(file: File) -> Self {
        Self { file, path: PathToRemove::default() }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path.0
    }

    pub(crate) fn open(&self) -> Open<'_> {
        Open { file: &self.file, path: self.path() }
    }

    /// Replaces any file of that name in one step.
    pub(crate) fn rename(&mut self, target: &Path) -> io::Result<()> {
        fs::rename(self.path(), target)?;
        self.disown();
        Ok(())
    }

    /// Replaces an earlier output, even one that is read-only or held for a moment.
    pub(crate) fn rename_over_output(&mut self, target: &Path) -> io::Result<()> {
        system::make_removable(target);
        system::patiently(|| self.rename(target))
    }

    /// From now on, dropping the file only closes it.
    pub(crate) fn disown(&mut self) {
        self.path.0.clear();
    }

    fn lock(file: File, path: PathBuf) -> io::Result<Self> {
        // Where the file system has no locks, no sweep gets one either, so the file is safe.
        let _ = lzwkit_io::uninterrupted(|| file.lock());
        // A sweep may have come between the creation and the lock. Then another name is tried.
        if matches!(path.try_exists(), Ok(false)) {
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, "it was removed at once"));
        }
        Ok(Self { file, path: PathToRemove(path) })
    }
}

impl Write for Temporary {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for Temporary {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl Drop for PathToRemove {
    fn drop(&mut self) {
        if !self.0.as_os_str().is_empty() {
            system::make_removable(&self.0);
            // What stays is for the next sweep.
            let _ = system::patiently(|| fs::remove_file(&self.0));
        }
    }
}

pub(crate) fn random_letters() -> String {
    iter::repeat_with(fastrand::alphanumeric).take(RANDOM_LEN).collect()
}

pub(crate) fn is_temporary(name: &OsStr) -> bool {
    let random = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
    random.is_some_and(|random| {
        random.len() == RANDOM_LEN && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

/// Sweeps each folder once.
#[derive(Default)]
pub(crate) struct Sweeper {
    /// Hashes take less room than paths, and a collision only leaves litter.
    swept: HashSet<u64>,
}

impl Sweeper {
    pub(crate) fn sweep(&mut self, folder: &Path) -> u64 {
        if self.swept.insert(self.swept.hasher().hash_one(folder)) { sweep(folder) } else { 0 }
    }
}

/// Removes the temporary files that a killed run left in `folder`, and returns how many. What
/// cannot be removed does no harm, and stays.
pub fn sweep(folder: &Path) -> u64 {
    let names = walk::file_names(folder, is_temporary).unwrap_or_default();
    names.iter().filter(|name| remove_if_abandoned(&folder.join(name)).is_ok()).count() as u64
}

fn remove_if_abandoned(path: &Path) -> io::Result<()> {
    let file = File::open(path)?;
    // NFS grants only a shared lock on a file that is open for reading.
    file.try_lock_shared()?;
    system::make_removable(path);
    fs::remove_file(path)
}
