//! Puts a result in its original's place. Whenever the process or the machine stops, the name
//! holds one whole version.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use crate::destination::parent;
use crate::original::Original;
use crate::step::Step;
use crate::syncs::{Syncing, Syncs};
use crate::system::{self, State};
use crate::temporary::{self, Temporary};
use crate::{Remark, Stop, lock};

/// A result that is on its way to the disk with its original's attributes, and lacks only the name.
///
/// It does not hold the original open. Windows refuses a rename over an open file, and some
/// clients of SMB delete that file as they fail.
#[derive(Debug)]
pub(crate) struct Replacement {
    path: PathBuf,
    before: State,
    // Dropped before the result, which it holds open.
    syncing: Syncing,
    result: Temporary,
}

/// Why a replacement did not happen.
#[derive(Debug)]
pub(crate) enum NotReplaced {
    /// The original is still there.
    Intact(Stop),
    /// The volume has lost the original, so no other file must be risked on it.
    OriginalLost(Stop),
}

crate::remarks! {
    pub(crate) enum Event {
        "changed" Changed => "it changed while it was being rewritten, and was not replaced; run again",
        "owner-changed" NewOwner => "it now belongs to you; who may open it has not changed",
        "original-lost" Rescued { cause: String, result: String } =>
            "{cause}, and the original is gone; the run was stopped. \
             The checked result is {result}: give it the original's name",
        "original-lost" NotRescued { cause: String, result: String } =>
            "{cause}, and the original is gone; the run was stopped. The checked result is \
             {result}: give it the original's name before the next run, which would remove it",
    }
}

/// Gives `result` all that the original has besides its bytes and times. Returns any note.
pub(crate) fn copy_attributes(
    original: &Original<'_>,
    result: &Temporary,
) -> Result<Option<Remark>, Stop> {
    let (path, from, to) = (original.path, original.as_open(), result.open());
    // In this order: a new owner clears mode bits, and a new mode rewrites an access control list.
    let has_owner = Step::Owner.attempt(path, || system::copy_owner(from, to))?;
    Step::Permissions.attempt(path, || system::copy_permissions(from, to))?;
    Step::Extended.attempt(path, || system::copy_extended(from, to))?;
    Ok((!has_owner).then(|| Event::NewOwner.into()))
}

impl Replacement {
    pub(crate) fn sync(
        original: &Original<'_>,
        result: Temporary,
        syncs: Option<&Syncs>,
    ) -> Result<Self, Stop> {
        let syncing = Step::Sync.attempt(original.path, || Syncing::start(&result.file, syncs))?;
        Ok(Self { path: original.path.into(), before: original.state, result, syncing })
    }

    /// Renames the result once it is on the disk, unless the original has changed. The folder is
    /// not synced.
    pub(crate) fn commit(mut self) -> Result<(), NotReplaced> {
        let unsynced = |error| NotReplaced::Intact(Step::Sync.stop(&self.path, &error));
        self.syncing.wait().map_err(unsynced)?;
        let (path, _turn) = (&self.path, lock::turn_at(&self.path));
        let (mut last_step, result) = (Step::Recheck, State::of(&self.result.file).ok());
        let renamed = system::patiently(|| {
            if Step::Recheck.run(|| State::at(path))? != self.before {
                return Ok(false);
            }
            last_step = Step::Rename;
            Step::Rename.run(|| self.result.rename(path)).map(|()| true)
        });
        let stop = match renamed {
            Ok(true) => return Ok(()),
            Ok(false) => Stop::skipped(Event::Changed),
            Err(error) => last_step.stop(path, &error),
        };
        if last_step == Step::Rename {
            self.take_stock(stop, result)
        } else {
            Err(NotReplaced::Intact(stop))
        }
    }

    /// On a share, a rename that reports failure may have done all of its work, or half.
    fn take_stock(mut self, stop: Stop, result: Option<State>) -> Result<(), NotReplaced> {
        let now = lzwkit_io::uninterrupted(|| State::at(&self.path));
        match (now, result) {
            (Ok(now), Some(result)) if now.is_same_file(&result) && now.stamp == result.stamp => {
                self.result.disown();
                Ok(())
            }
            (Ok(now), _) if now.stamp == self.before.stamp => Err(NotReplaced::Intact(stop)),
            _ => Err(NotReplaced::OriginalLost(Stop::failed(self.rescue(stop.to_string())))),
        }
    }

    /// Gives the result a name that no sweep removes.
    fn rescue(mut self, cause: String) -> Event {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let name = format!("{name:.50}.{}.rescued", temporary::random_letters());
        let rescued = self.path.with_file_name(name);
        let is_rescued = Step::Rename.run(|| self.result.rename(&rescued)).is_ok()
            || copy_out(&self.result.file, &rescued).is_ok();
        if is_rescued {
            let _ = system::sync_folder(parent(&rescued));
            return Event::Rescued { cause, result: rescued.display().to_string() };
        }
        let result = self.result.path().display().to_string();
        self.result.disown();
        Event::NotRescued { cause, result }
    }
}

/// For a volume that refuses every rename.
fn copy_out(mut file: &File, path: &Path) -> io::Result<()> {
    let mut copy = system::create_new(path, system::first_mode(file)?)?;
    file.rewind()?;
    io::copy(&mut file, &mut copy)?;
    system::sync(&copy)
}

#[cfg(test)]
mod tests;
