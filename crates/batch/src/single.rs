//! The driver's care for one small file outside any run. The caller sweeps the folders.

use std::io::{Seek, Write};
use std::path::Path;

use crate::destination::parent;
use crate::original::Original;
use crate::replace::{self, Event, NotReplaced, Replacement};
use crate::step::Step;
use crate::{Control, Meter, Stop, backup, system};

/// Stops if [`replace_file`] would refuse the file outright, as it does a link or a read-only one.
pub fn check_replaceable(path: &Path) -> Result<(), Stop> {
    Original::open(path)?.check_replaceable()
}

/// Durably replaces the bytes of a file, if they are still `old`. All but its times are preserved.
pub fn replace_file(path: &Path, old: &[u8], new: &[u8]) -> Result<(), Stop> {
    let replacement = prepare(&Original::open(path)?, old, new)?;
    replacement
        .commit()
        .map_err(|(NotReplaced::Intact(stop) | NotReplaced::OriginalLost(stop))| stop)?;
    Step::SyncFolder.attempt(path, || system::sync_folder(parent(path)))
}

/// Makes a durable copy, and its folders. It fails if `to` exists.
pub fn copy_file(from: &Path, to: &Path) -> Result<(), Stop> {
    let new_folders = to.ancestors().skip(1).take_while(|folder| !folder.exists()).count();
    backup::copy(&Original::open(from)?, to, &Meter::new(&Control::default(), 0))?;
    backup::sync_folders(to, new_folders + 1)
}

fn prepare(original: &Original<'_>, old: &[u8], new: &[u8]) -> Result<Replacement, Stop> {
    original.check_replaceable()?;
    if !lzwkit_io::same_bytes(std::io::BufReader::new(&original.file), old)? {
        return Err(Stop::skipped(Event::Changed));
    }
    let mut result = original.start_beside(original.path)?;
    Step::Close.attempt(original.path, || {
        result.file.rewind()?;
        result.file.write_all(new)?;
        system::flush(&result.file)
    })?;
    replace::copy_attributes(original, &result)?;
    Replacement::sync(original, result, None)
}
