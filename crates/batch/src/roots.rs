//! The paths that were named, each file covered once.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use crate::Destination;
use crate::destination::parent;

/// The named paths, without repeats and without those that lie in a named folder.
pub(crate) struct Roots<'a> {
    in_order: Vec<&'a Path>,
    by_real_path: HashMap<PathBuf, &'a Path>,
}

impl<'a> Roots<'a> {
    pub(crate) fn new(paths: &'a [PathBuf], destination: &Destination) -> Self {
        let identities: Vec<_> = paths.iter().map(|path| identity(path, destination)).collect();
        let mut first = HashMap::new();
        for (index, real) in identities.iter().enumerate() {
            first.entry(real.as_path()).or_insert(index);
        }
        // A walk would not meet a path that does not exist, and its absence must be reported.
        let is_covered = |real: &Path| {
            real.ancestors().skip(1).any(|folder| first.contains_key(folder)) && real.exists()
        };
        let wanted: Vec<bool> = (identities.iter().enumerate())
            .map(|(index, real)| first[real.as_path()] == index && !is_covered(real))
            .collect();

        let mut roots = Self { in_order: Vec::new(), by_real_path: HashMap::new() };
        for ((path, real), wanted) in paths.iter().zip(identities).zip(wanted) {
            if wanted {
                roots.in_order.push(path);
                roots.by_real_path.insert(real, path);
            }
        }
        roots
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &'a Path> + use<'a> {
        self.in_order.clone().into_iter()
    }

    /// The root that is, or holds, the real path given.
    pub(crate) fn holding(&self, real: &Path) -> Option<&'a Path> {
        real.ancestors().find_map(|path| self.by_real_path.get(path).copied())
    }

    pub(crate) fn any_inside(&self, real_folder: &Path) -> bool {
        self.by_real_path.keys().any(|real| real.starts_with(real_folder))
    }
}

/// The absolute path with links resolved as far as it exists.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match path.components().next_back() {
        Some(Component::Normal(name)) => real_path(parent(path)).join(name),
        Some(Component::ParentDir) => parent(&real_path(parent(path))).to_owned(),
        _ => path.to_owned(),
    })
}

/// In place, a link to a file is skipped, so it must not stand in for the file.
fn identity(path: &Path, destination: &Destination) -> PathBuf {
    match path.file_name() {
        Some(name) if destination.is_in_place() && !path.is_dir() => {
            real_path(parent(path)).join(name)
        }
        _ => real_path(path),
    }
}
