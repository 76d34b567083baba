//! A file that is being read, and whether it may be replaced.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek};
use std::path::Path;

use crate::destination::{mirror_folder, parent};
use crate::step::Step;
use crate::system::{self, Open, State};
use crate::temporary::Temporary;
use crate::{Meter, Stop};

/// A copy looks for cancellation after each block.
const COPY_BLOCK: u64 = 32 << 20;

/// An open file, and how it was when it was opened.
#[derive(Debug)]
pub(crate) struct Original<'a> {
    pub path: &'a Path,
    pub file: File,
    pub state: State,
    pub metadata: Metadata,
}

crate::remarks! {
    enum Obstacle {
        "symbolic-link" Link => "it is a symbolic link; name the file that it points to",
        "hard-links" HardLinks { count: u64 } =>
            "it has {count} hard links, which replacing it would part; write to another folder",
        "read-only" ReadOnly => "it is read-only; make it writable, or write to another folder",
        "read-only-folder" ReadOnlyFolder =>
            "you may not write in its folder; change that, or write to another folder",
        "protected" Protected =>
            "it is locked, encrypted or protected against deletion; write to another folder",
    }
}

impl<'a> Original<'a> {
    pub(crate) fn open(path: &'a Path) -> io::Result<Self> {
        let file = system::patiently(|| open_unless_denied(path))??;
        Ok(Self { path, state: State::of(&file)?, metadata: file.metadata()?, file })
    }

    pub(crate) fn as_open(&self) -> Open<'_> {
        Open { file: &self.file, path: self.path }
    }

    /// An empty file in the folder of `target`, with no rights that the original lacks.
    pub(crate) fn start_beside(&self, target: &Path) -> Result<Temporary, Stop> {
        Step::Create.attempt(target, || {
            mirror_folder(parent(target), parent(self.path))?;
            Temporary::create(parent(target), system::first_mode(&self.file)?)
        })
    }

    pub(crate) fn copy_beside(&self, target: &Path, meter: &Meter) -> Result<Temporary, Stop> {
        let (mut copy, mut file) = (self.start_beside(target)?, &self.file);
        file.rewind()?;
        loop {
            meter.check()?;
            let block = || io::copy(&mut file.take(COPY_BLOCK), &mut copy.file);
            if Step::Copy.attempt(target, block)? < COPY_BLOCK {
                Step::Close.attempt(target, || system::flush(&copy.file))?;
                return Ok(copy);
            }
        }
    }

    /// Refuses a file that a rename would harm, or that somebody has protected.
    pub(crate) fn check_replaceable(&self) -> Result<(), Stop> {
        Err(Stop::skipped(if self.path.is_symlink() {
            Obstacle::Link
        } else if self.state.links > 1 {
            Obstacle::HardLinks { count: self.state.links }
        } else if self.metadata.permissions().readonly() {
            Obstacle::ReadOnly
        } else if system::forbids_new_files(parent(self.path)) {
            Obstacle::ReadOnlyFolder
        } else if system::is_protected(self.path, &self.metadata) {
            Obstacle::Protected
        } else {
            return Ok(());
        }))
    }
}

/// A lack of rights is the inner error, since waiting does not help with it.
fn open_unless_denied(path: &Path) -> io::Result<io::Result<File>> {
    match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(Err(error)),
        result => result.map(Ok),
    }
}
