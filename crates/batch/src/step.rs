//! The steps between a draft and its name, and what is said when one fails.

use std::io;
use std::path::Path;

use crate::Stop;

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
        let action = || hook::before(self).and_then(|()| action());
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

    pub(crate) fn verb(self) -> &'static str {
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

/// Lets a test fail a step, or meddle before it.
#[cfg(test)]
pub(crate) mod hook {
    use std::cell::RefCell;

    use super::*;

    pub(crate) type Hook = Box<dyn Fn(Step) -> io::Result<()>>;

    thread_local! {
        pub(crate) static HOOK: RefCell<Option<Hook>> = const { RefCell::new(None) };
    }

    pub(super) fn before(step: Step) -> io::Result<()> {
        HOOK.with_borrow(|hook| hook.as_ref().map_or(Ok(()), |hook| hook(step)))
    }
}
