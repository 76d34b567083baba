//! Gives a verified result its name: durably over an original, cheaply in an output tree.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::destination::parent;
use crate::{Stop, Task, attributes, temporary};

/// The mode of a file that gets its original's permissions only when it is complete.
pub(crate) const PRIVATE: u32 = 0o600;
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
    // Some network file systems let nobody set times, and the copy is good without them.
    let _ = attributes::copy_times(task.metadata(), result.as_file());
    Step::Rename.attempt(target, || Ok(result.persist(target).map(drop)?))
}

pub(crate) fn copy_to_tree(task: &Task<'_>, target: &Path) -> Result<(), Stop> {
    let copy = copy_beside(task, target, attributes::mode(task.metadata()))?;
    in_tree(task, copy, target)
}

/// Something that can go wrong on the way to a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Create,
    Copy,
    Owner,
    Extended,
    Permissions,
    Times,
    Sync,
    BackUp,
    Recheck,
    Rename,
    SyncFolder,
}

impl Step {
    pub(crate) fn attempt<T>(
        self,
        path: &Path,
        action: impl FnOnce() -> io::Result<T>,
    ) -> Result<T, Stop> {
        #[cfg(test)]
        let action = || tests::before(self).and_then(|()| action());
        action().map_err(|error| {
            let reason = format!("cannot {} {}: {error}", self.verb(), path.display());
            // Only root may give a file away. That makes the rewrite unsafe, not the file bad.
            if self == Self::Owner && error.kind() == io::ErrorKind::PermissionDenied {
                Stop::Skip(format!("{reason}; run as its owner, or write to another folder"))
            } else {
                Stop::Fail(reason)
            }
        })
    }

    fn verb(self) -> &'static str {
        match self {
            Self::Create => "create a temporary file beside",
            Self::Copy => "copy the original to",
            Self::Owner => "keep the owner of",
            Self::Extended => "keep the extended attributes of",
            Self::Permissions => "keep the permissions of",
            Self::Times => "keep the modification time of",
            Self::Sync => "sync the new version of",
            Self::BackUp => "keep the original as",
            Self::Recheck => "look again at",
            Self::Rename => "move the result to",
            Self::SyncFolder => "sync the folder of",
        }
    }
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
            && Step::BackUp.attempt(&target, || same_bytes(task.file(), &File::open(&target)?))?;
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

fn same_bytes(mut a: &File, b: &File) -> io::Result<bool> {
    a.rewind()?;
    let (mut a, mut b) = (BufReader::new(a), BufReader::new(b));
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let len = left.len().min(right.len());
        if len == 0 || left[..len] != right[..len] {
            return Ok(left.is_empty() && right.is_empty());
        }
        a.consume(len);
        b.consume(len);
    }
}

#[cfg(test)]
mod tests;
