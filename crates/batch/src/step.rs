//! The steps between a draft and its name, and what is said when one fails.

use std::io::{self, ErrorKind};
use std::path::Path;

use crate::{Remark, Stop};

/// Something that can go wrong on the way to a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Create,
    Copy,
    Close,
    Owner,
    Permissions,
    Extended,
    Times,
    Sync,
    BackUp,
    Recheck,
    Rename,
    SyncFolder,
}

impl Step {
    /// `action` is called again if a signal interrupts it.
    pub(crate) fn attempt<T>(
        self,
        path: &Path,
        action: impl FnMut() -> io::Result<T>,
    ) -> Result<T, Stop> {
        self.run(action).map_err(|error| self.stop(path, &error))
    }

    pub(crate) fn run<T>(self, mut action: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        lzwkit_io::uninterrupted(|| {
            #[cfg(test)]
            hook::before(self)?;
            action()
        })
    }

    /// What we may not preserve makes the rewrite unsafe, and does not make the file bad.
    pub(crate) fn stop(self, path: &Path, error: &io::Error) -> Stop {
        let reason = |advice| {
            let text = format!("cannot {} {}: {error}{advice}", self.verb(), path.display());
            Remark { code: self.code(), text }
        };
        match (self, error.kind()) {
            // The last is for an owner that a container or an NFS server has no number for.
            (Self::Owner, ErrorKind::PermissionDenied | ErrorKind::InvalidInput) => {
                Stop::skipped(reason("; run as its owner, or write to another folder"))
            }
            (
                Self::Owner | Self::Permissions | Self::Extended,
                ErrorKind::PermissionDenied | ErrorKind::Unsupported,
            ) => Stop::skipped(reason("; write to another folder")),
            _ => Stop::failed(reason("")),
        }
    }

    pub(crate) fn verb(self) -> &'static str {
        match self {
            Self::Create => "create a temporary file beside",
            Self::Copy => "copy the original to",
            Self::Close => "finish writing",
            Self::Owner => "preserve the owner of",
            Self::Permissions => "preserve the permissions of",
            Self::Extended => "preserve the extended attributes of",
            Self::Times => "preserve the times of",
            Self::Sync => "sync the new version of",
            Self::BackUp => "keep the original as",
            Self::Recheck => "look again at",
            Self::Rename => "move the result to",
            Self::SyncFolder => "sync the folder of",
        }
    }

    fn code(self) -> &'static str {
        match self {
            Self::Owner => "owner-not-preserved",
            Self::Permissions | Self::Extended | Self::Times => "attributes-not-preserved",
            Self::BackUp => "backup-failed",
            Self::Recheck => "unreadable",
            _ => "write-failed",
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
