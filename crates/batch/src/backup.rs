//! A durable copy of an original, which never overwrites anything.
//!
//! It is a copy and no link: after a kill, a second link would make the next run skip the file.

use std::io;
use std::path::Path;

use crate::destination::parent;
use crate::original::Original;
use crate::replace::Event;
use crate::step::Step;
use crate::system::{self, Open, State};
use crate::{FolderLock, Meter, Remark, Stop, Task};

crate::remarks! {
    enum Trouble {
        "backup-differs" Differs { backup: String } =>
            "the backup {backup} exists and is no copy of this file; choose another folder",
        "backup-lacks-attributes" LacksAttributes { cause: io::Error } =>
            "the backup lacks some of the original's attributes: {cause}",
    }
}

/// Puts the document at its relative path under `folder`, unless it is there already.
pub(crate) fn make(task: &Task<'_>, folder: &Path) -> Result<(), Stop> {
    let target = folder.join(task.relative());
    if !is_made(task, folder)? {
        copy(task.original(), &target, task.meter())?.into_iter().for_each(|it| task.remark(it));
    }
    // Any folder on the way may be new, the backup folder itself included.
    sync_folders(&target, task.relative().components().count() + 1)
}

/// Fails if another file is in the backup's place.
pub(crate) fn is_made(task: &Task<'_>, folder: &Path) -> Result<bool, Stop> {
    let target = folder.join(task.relative());
    let Some(there) = Step::BackUp.attempt(&target, || State::if_present(&target))? else {
        return Ok(false);
    };
    let is_own_file = !target.is_symlink() && !there.is_same_file(&task.original().state);
    if is_own_file && task.has_copy_at(&target)? {
        return Ok(true);
    }
    Err(Stop::failed(Trouble::Differs { backup: target.display().to_string() }))
}

/// Returns any note. The folders are not synced.
pub(crate) fn copy(
    original: &Original<'_>,
    target: &Path,
    meter: &Meter,
) -> Result<Option<Remark>, Stop> {
    let mut copy = original.copy_beside(target, meter)?;
    if Step::Recheck.attempt(original.path, || State::at(original.path))? != original.state {
        return Err(Stop::skipped(Event::Changed));
    }
    let lack = imitate(original, copy.open()).err();
    Step::BackUp.attempt(target, || system::sync(&copy.file))?;
    // Shares have neither hard links nor a rename that refuses to overwrite.
    let _turn = FolderLock::wait_for(parent(target));
    Step::BackUp.attempt(target, || match State::if_present(target)? {
        Some(_) => Err(io::ErrorKind::AlreadyExists.into()),
        None => system::patiently(|| copy.rename(target)),
    })?;
    Ok(lack.map(|cause| Trouble::LacksAttributes { cause }.into()))
}

/// Syncs the `count` folders above `target`.
pub(crate) fn sync_folders(target: &Path, count: usize) -> Result<(), Stop> {
    let names = || target.ancestors().take(count);
    Step::BackUp.attempt(target, || names().try_for_each(|name| system::sync_folder(parent(name))))
}

/// The backup may be on a disk that has no owners or attributes, so each part is tried alone.
fn imitate(original: &Original<'_>, to: Open<'_>) -> io::Result<()> {
    let from = original.as_open();
    let attributes = match system::copy_owner(from, to) {
        Ok(true) => system::copy_permissions(from, to).and(system::copy_extended(from, to)),
        owner => owner.and(system::copy_extended(from, to)).and(system::copy_rights(from, to)),
    };
    attributes.and(system::copy_times(&original.metadata, to.file))
}
