//! Gives a verified result its name: durably over an original, cheaply in an output tree.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::destination::parent;
use crate::step::Step;
use crate::temporary::PRIVATE;
use crate::{Stop, Task, attributes, temporary};

/// A copy looks for cancellation after each block.
const COPY_BLOCK: u64 = 32 << 20;

/// Refuses a file that a rename would harm, or whose owner has protected it.
pub(crate) fn check_replaceable(task: &Task<'_>) -> Result<(), Stop> {
    let links = attributes::link_count(task.metadata());
    if task.path().is_symlink() {
        Err(Stop::skip("it is a symbolic link; name the file that it points to"))
    } else if links > 1 {
        Err(Stop::Skip(format!(
            "it has {links} hard links, which replacing it would part; write to another folder"
        )))
    } else if task.metadata().permissions().readonly() {
        Err(Stop::skip("it is read-only; make it writable, or write to another folder"))
    } else {
        Ok(())
    }
}

/// Replaces the original. Whenever the process or the machine stops, the name holds one whole
/// version.
pub(crate) fn in_place(
    task: &Task<'_>,
    result: NamedTempFile,
    backups: Option<&Path>,
) -> Result<(), Stop> {
    let (path, file) = (task.path(), result.as_file());
    // In this order: a new owner clears mode bits, and an access control list rewrites them.
    Step::Owner.attempt(path, || attributes::copy_owner(task.metadata(), file))?;
    Step::Extended.attempt(path, || attributes::copy_extended(task.file(), file))?;
    Step::Permissions.attempt(path, || file.set_permissions(task.metadata().permissions()))?;
    Step::Times.attempt(path, || attributes::copy_times(task.metadata(), file))?;
    Step::Sync.attempt(path, || file.sync_all())?;
    if let Some(folder) = backups {
        back_up(task, folder)?;
    }
    check_unchanged(task)?;
    Step::Rename.attempt(path, || Ok(result.persist(path)?))?;
    if let Err(stop) = Step::SyncFolder.attempt(path, || attributes::sync_folder(parent(path))) {
        task.note(format!("{stop}; a power cut now could bring the old version back"));
    }
    Ok(())
}

/// Names a file in an output tree. The original is still there, so nothing is synced.
pub(crate) fn in_tree(task: &Task<'_>, result: NamedTempFile, target: &Path) -> Result<(), Stop> {
    let is_input = fs::symlink_metadata(target).is_ok_and(|there| {
        attributes::is_same_file(task.metadata(), &there)
            && (attributes::link_count(&there) == 1
                || target.canonicalize().ok() == task.path().canonicalize().ok())
    });
    if is_input {
        let target = target.display();
        return Err(Stop::Fail(format!("{target} is the input itself, reached through a link")));
    }
    attributes::imitate(task.metadata(), result.as_file());
    Step::Rename.attempt(target, || Ok(result.persist(target).map(drop)?))
}

pub(crate) fn copy_to_tree(task: &Task<'_>, target: &Path) -> Result<(), Stop> {
    let copy = copy_beside(task, target, attributes::mode(task.metadata()))?;
    in_tree(task, copy, target)
}

fn check_unchanged(task: &Task<'_>) -> Result<(), Stop> {
    let now = Step::Recheck.attempt(task.path(), || fs::symlink_metadata(task.path()))?;
    if attributes::is_unchanged(task.metadata(), &now) {
        Ok(())
    } else {
        Err(Stop::skip("it changed while it was being rewritten, and was left alone; run again"))
    }
}

/// Copies rather than links: after a kill, a second link would make the next run skip the file.
fn back_up(task: &Task<'_>, folder: &Path) -> Result<(), Stop> {
    let target = folder.join(task.relative());
    if let Ok(there) = fs::symlink_metadata(&target) {
        let is_copy = there.is_file()
            && !attributes::is_same_file(task.metadata(), &there)
            && task.has_bytes_of(&Step::BackUp.attempt(&target, || File::open(&target))?)?;
        if !is_copy {
            let target = target.display();
            return Err(Stop::Fail(format!(
                "the backup {target} exists and is no copy of this file; choose another folder"
            )));
        }
    } else {
        let copy = copy_beside(task, &target, PRIVATE)?;
        check_unchanged(task)?;
        // The backup may be on a disk that has no owners or attributes. Its bytes are what counts.
        let file = copy.as_file();
        let carried = [
            attributes::copy_owner(task.metadata(), file),
            attributes::copy_extended(task.file(), file),
            file.set_permissions(task.metadata().permissions()),
            attributes::copy_times(task.metadata(), file),
        ];
        if let Some(error) = carried.into_iter().find_map(Result::err) {
            task.note(format!("the backup lacks some of the original's attributes: {error}"));
        }
        Step::BackUp.attempt(&target, || {
            copy.as_file().sync_all()?;
            Ok(copy.persist_noclobber(&target)?)
        })?;
    }
    // Any folder on the way may be new, the backup folder itself included.
    let depth = task.relative().components().count() + 1;
    let mut names = target.ancestors().take(depth);
    Step::BackUp
        .attempt(&target, || names.try_for_each(|name| attributes::sync_folder(parent(name))))
}

fn copy_beside(task: &Task<'_>, target: &Path, mode: u32) -> Result<NamedTempFile, Stop> {
    let mut copy =
        Step::Create.attempt(target, || temporary::create_with_folder(parent(target), mode))?;
    let mut source = task.file();
    source.rewind()?;
    loop {
        task.meter().check()?;
        let block = || io::copy(&mut source.take(COPY_BLOCK), copy.as_file_mut());
        if Step::Copy.attempt(target, block)? < COPY_BLOCK {
            return Ok(copy);
        }
    }
}

#[cfg(test)]
mod tests;
