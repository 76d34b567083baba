//! The files besides documents that go into an output tree.

use std::fs;
use std::path::Path;

use crate::Stop;
use crate::destination::{mirror_folder, parent};
use crate::step::Step;
use crate::system::{self, Open};
use crate::walk::{Entry, Kind};

/// Which files besides the documents are copied into a
/// [`Destination::Tree`](crate::Destination::Tree). Times and permissions are preserved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extras {
    /// No others.
    #[default]
    None,
    /// Each document's sidecars: the files beside it that have its stem or its whole name and a
    /// further extension or a suffix after `_` or `-`, in any letter case. They are in their
    /// document's [`Shard`](crate::Shard).
    Sidecars,
    /// Sidecars, and every other file, symbolic link and empty folder.
    All,
}

impl Extras {
    /// Whether `entry`, which is no document, is copied.
    pub(crate) fn takes(self, entry: &Entry) -> bool {
        let is_copyable = matches!(entry.kind, Kind::File(_) | Kind::Link | Kind::EmptyFolder);
        entry.sidecar_of.is_some() || self == Self::All && is_copyable && !entry.named
    }
}

/// Making a link is a single step, so it needs no temporary name.
pub(crate) fn copy_link(link: &Path, target: &Path) -> Result<(), Stop> {
    Step::Copy.attempt(target, || {
        let points_to = fs::read_link(link)?;
        match fs::read_link(target) {
            Ok(there) if there == points_to => return Ok(()),
            Ok(_) => fs::remove_file(target)?,
            Err(_) => mirror_folder(parent(target), parent(link))?,
        }
        system::make_link(&points_to, target, link)
    })
}

pub(crate) fn copy_empty_folder(folder: &Path, target: &Path) -> Result<(), Stop> {
    Step::Copy.attempt(target, || {
        if !target.is_dir() {
            mirror_folder(target, folder)?;
            // Some shares let nobody set these.
            if let (Ok(from), Ok(to)) = (system::open_folder(folder), system::open_folder(target)) {
                let _ = system::copy_times(&folder.metadata()?, &to);
                let (from, to) =
                    (Open { file: &from, path: folder }, Open { file: &to, path: target });
                let _ = system::copy_rights(from, to);
            }
        }
        Ok(())
    })
}
