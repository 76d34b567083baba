//! Temporary files, and the removal of those that a killed run left.
//!
//! Whoever makes a temporary file holds an advisory lock on it. The system drops the lock when
//! the process dies, so a file that can be locked belongs to nobody.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io;
use std::path::Path;

use tempfile::NamedTempFile;

use crate::attributes;

/// The mode of a file that gets its original's permissions only when it is complete.
pub(crate) const PRIVATE: u32 = 0o600;

const PREFIX: &str = ".lzwkit-";
const RANDOM_LEN: usize = 12;
const SUFFIX: &str = ".tmp";

/// Makes a locked file in `folder` that is removed when dropped. The umask applies to `mode`.
pub(crate) fn create(folder: &Path, mode: u32) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    attributes::create_with_mode(&mut options, mode);
    loop {
        let temporary = tempfile::Builder::new()
            .prefix(PREFIX)
            .rand_bytes(RANDOM_LEN)
            .suffix(SUFFIX)
            .make_in(folder, |path| options.open(path))?;
        // Where the file system has no locks, no sweep gets one either, so the file is safe.
        let _ = temporary.as_file().lock();
        // A sweep may have come between the creation and the lock.
        if attributes::link_count(&temporary.as_file().metadata()?) > 0 {
            return Ok(temporary);
        }
    }
}

/// Like [`create`], making the folder first if it is missing.
pub(crate) fn create_with_folder(folder: &Path, mode: u32) -> io::Result<NamedTempFile> {
    match create(folder, mode) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            fs::create_dir_all(folder)?;
            create(folder, mode)
        }
        result => result,
    }
}

pub(crate) fn is_temporary(name: &OsStr) -> bool {
    let random = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
    random.is_some_and(|random| {
        random.len() == RANDOM_LEN && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

/// Removes abandoned temporary files, looking in each folder once.
#[derive(Default)]
pub(crate) struct Sweeper {
    /// Hashes take less room than paths, and a collision only leaves litter.
    swept: HashSet<u64>,
}

impl Sweeper {
    /// Returns how many files were removed. What cannot be removed does no harm, and stays.
    pub(crate) fn sweep(&mut self, folder: &Path) -> u64 {
        if !self.swept.insert(self.swept.hasher().hash_one(folder)) {
            return 0;
        }
        let entries = fs::read_dir(folder).into_iter().flatten().map_while(Result::ok);
        let removed = entries
            .filter(|entry| is_temporary(&entry.file_name()))
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()))
            .filter(|entry| remove_if_abandoned(&entry.path()).is_ok());
        removed.count() as u64
    }
}

fn remove_if_abandoned(path: &Path) -> io::Result<()> {
    let file = File::open(path)?;
    // NFS grants only a shared lock on a file that is open for reading.
    file.try_lock_shared()?;
    fs::remove_file(path)
}
