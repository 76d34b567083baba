//! Where results go.

use std::io;
use std::path::{Path, PathBuf};

use crate::system;
use crate::walk::Entry;

/// Where a run puts its results.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// Nothing is written: a read-only job, or a dry run.
    #[default]
    Nowhere,
    /// Each document goes to its relative path under this folder. One that is not rewritten is
    /// copied, so that the folder is complete.
    Tree(PathBuf),
    /// Each document gets a folder, at its relative path under this one, for the files that the
    /// job makes with [`Task::output`](crate::Task::output).
    Folders(PathBuf),
    /// Each result replaces its original.
    InPlace,
    /// Each result replaces its original, which is first copied to its relative path under this
    /// folder.
    InPlaceWithBackup(PathBuf),
}

impl Destination {
    /// The folder that is filled by relative path.
    pub(crate) fn folder(&self) -> Option<&Path> {
        match self {
            Self::Tree(folder) | Self::Folders(folder) | Self::InPlaceWithBackup(folder) => {
                Some(folder)
            }
            Self::Nowhere | Self::InPlace => None,
        }
    }

    /// Whether results replace their originals.
    pub fn is_in_place(&self) -> bool {
        matches!(self, Self::InPlace | Self::InPlaceWithBackup(_))
    }

    pub(crate) fn target(&self, entry: &Entry) -> Option<PathBuf> {
        if self.is_in_place() {
            return Some(entry.path.clone());
        }
        self.folder().map(|folder| folder.join(&entry.relative))
    }

    /// The folders in which work on `entry` makes temporary files.
    pub(crate) fn workplaces(&self, entry: &Entry) -> impl Iterator<Item = PathBuf> {
        let beside_input = self.is_in_place().then(|| parent(&entry.path).to_owned());
        let in_folder = self.folder().map(|folder| {
            let target = folder.join(&entry.relative);
            if matches!(self, Self::Folders(_)) { target } else { parent(&target).to_owned() }
        });
        beside_input.into_iter().chain(in_folder)
    }
}

/// The folder that holds `path`, in a form that can be opened.
pub(crate) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes what is missing of `folder`, each part like the one of `like` that it mirrors.
pub(crate) fn mirror_folder(folder: &Path, like: &Path) -> io::Result<()> {
    if folder.is_dir() {
        return Ok(());
    }
    if parent(folder) != folder {
        mirror_folder(parent(folder), parent(like))?;
    }
    // Another thread or run may have been quicker.
    system::create_folder(folder, like).or_else(|error| folder.is_dir().then_some(()).ok_or(error))
}
