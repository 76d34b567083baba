//! All that differs between systems. `unix` and `windows` have the same functions.

#![allow(unsafe_code, reason = "the standard library lacks some of the system's calls")]

use std::fs::{File, FileTimes, Metadata};
use std::path::Path;
use std::time::Duration;
use std::{io, thread};

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(crate) use unix::*;
#[cfg(windows)]
pub(crate) use windows::*;

use crate::Stamp;

/// An open file with its path, since some calls take the one and some the other.
#[derive(Clone, Copy)]
pub(crate) struct Open<'a> {
    pub file: &'a File,
    #[cfg_attr(unix, expect(dead_code, reason = "Unix does everything through the open file"))]
    pub path: &'a Path,
}

/// One look at a file. Two looks are equal only if nothing has touched the file in between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub stamp: Stamp,
    /// The volume and the file's number on it, where the volume numbers its files.
    pub id: Option<(u64, u64)>,
    pub links: u64,
    /// The change time moves even if a writer puts the modification time back.
    changed: (i64, i64),
}

impl State {
    /// As [`at`](Self::at). Only the system's word that nothing is there gives `None`.
    pub(crate) fn if_present(path: &Path) -> io::Result<Option<Self>> {
        match Self::at(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            result => result.map(Some),
        }
    }

    pub(crate) fn is_same_file(&self, other: &Self) -> bool {
        self.id.is_some() && self.id == other.id
    }
}

/// Tries `action` for about two seconds while another program, such as a virus scanner, holds the
/// file.
pub(crate) fn patiently<T>(mut action: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for milliseconds in (0..11).map(|attempt| 1 << attempt) {
        match lzwkit_io::uninterrupted(&mut action) {
            Err(error) if is_busy(&error) => thread::sleep(Duration::from_millis(milliseconds)),
            result => return result,
        }
    }
    action()
}

/// The times of access and modification, and of creation where that can be set.
pub(crate) fn copy_times(from: &Metadata, to: &File) -> io::Result<()> {
    let times = FileTimes::new().set_modified(from.modified()?);
    let times = from.accessed().map_or(times, |accessed| times.set_accessed(accessed));
    to.set_times(with_creation_time(times, from))
}

/// Gives freed memory back to the system. glibc would keep it for the thread that had it, so that
/// large documents which take turns on several threads would add up.
pub(crate) fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointer, and may be called from any thread.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Whether an error is a refusal to write, and not a fault that may pass.
fn is_refusal(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem)
}
