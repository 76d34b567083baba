//! Everything that a run looks at: what was named, and the sidecars that come along.

use std::collections::{HashMap, HashSet, hash_map};
use std::io;
use std::path::{Path, PathBuf};

use crate::destination::parent;
use crate::job::is_document;
use crate::roots::{Roots, real_path};
use crate::sidecars::{Owners, Sidecars};
use crate::walk::{Entry, Kind, Walk};
use crate::{Extras, Job};

type Entries<'a> = Box<dyn Iterator<Item = Entry> + 'a>;

pub(crate) struct Inputs<'a, J> {
    pub roots: Roots<'a>,
    job: &'a J,
    extras: Extras,
    beside_named: Vec<Beside>,
}

/// What was found beside a document that was named outright.
#[derive(Clone)]
enum Beside {
    Sidecar { path: PathBuf, document: PathBuf },
    Unlisted { folder: PathBuf, cause: String },
}

impl<'a, J: Job> Inputs<'a, J> {
    pub(crate) fn new(roots: Roots<'a>, job: &'a J, extras: Extras) -> Self {
        let beside_named =
            if extras == Extras::None { Vec::new() } else { sidecars_of_named(&roots, job) };
        Self { roots, job, extras, beside_named }
    }

    /// Each is in the order of its relative paths.
    pub(crate) fn walks(&self) -> impl Iterator<Item = Entries<'a>> + use<'a, J> {
        let (job, extras) = (self.job, self.extras);
        let of_root = move |root| -> Entries<'a> {
            let mut owners = Owners::new(job);
            Box::new(Walk::new(root).map(move |mut entry| {
                if extras != Extras::None && !entry.named && matches!(entry.kind, Kind::File(_)) {
                    match owners.of(&entry.path) {
                        Ok(owner) => {
                            entry.sidecar_of =
                                owner.map(|name| entry.relative.with_file_name(name));
                        }
                        Err(_) if is_document(job, &entry.path) => {}
                        Err(error) => entry.kind = unlisted(&error.to_string()),
                    }
                }
                entry
            }))
        };
        let of_beside = |beside: Beside| -> Entries<'a> { Box::new(beside.entry().into_iter()) };
        self.roots.paths().map(of_root).chain(self.beside_named.clone().into_iter().map(of_beside))
    }

    pub(crate) fn has_several_walks(&self) -> bool {
        self.roots.paths().count() + self.beside_named.len() > 1
    }

    /// Whether the entry takes a place at the destination.
    pub(crate) fn is_written(&self, entry: &Entry) -> bool {
        self.extras.takes(entry)
            || matches!(entry.kind, Kind::File(_)) && is_document(self.job, &entry.path)
    }
}

impl Beside {
    fn entry(self) -> Option<Entry> {
        match self {
            Self::Sidecar { path, document } => {
                Some(Entry { named: false, sidecar_of: Some(document), ..Walk::new(&path).next()? })
            }
            Self::Unlisted { folder: path, cause } => {
                let (relative, kind) = (PathBuf::new(), unlisted(&cause));
                Some(Entry { path, relative, named: false, kind, sidecar_of: None })
            }
        }
    }
}

fn unlisted(cause: &str) -> Kind {
    Kind::Unreadable(io::Error::other(format!("the search for sidecars failed: {cause}")))
}

fn sidecars_of_named(roots: &Roots<'_>, job: &impl Job) -> Vec<Beside> {
    let (mut folders, mut seen, mut found) = (HashMap::new(), HashSet::new(), Vec::new());
    for document in roots.paths().filter(|path| path.is_file()) {
        let (folder, name) = (parent(document), document.file_name().unwrap_or_default());
        let names = match folders.entry(folder) {
            hash_map::Entry::Occupied(known) => Ok(known.into_mut()),
            hash_map::Entry::Vacant(new) => Sidecars::list(folder, job).map(|it| new.insert(it)),
        };
        let names = names.and_then(|sidecars| sidecars.of(name)).unwrap_or_else(|error| {
            if seen.insert(folder.to_owned()) {
                found.push(Beside::Unlisted { folder: folder.into(), cause: error.to_string() });
            }
            Vec::new()
        });
        for path in names.iter().map(|sidecar| document.with_file_name(sidecar)) {
            let real = real_path(&path);
            // Such as an overview that is a document itself, and gets a result of its own.
            let has_own_turn = roots.holding(&real).is_some() && is_document(job, &path);
            if !has_own_turn && seen.insert(real) {
                found.push(Beside::Sidecar { path, document: Path::new(name).into() });
            }
        }
    }
    found
}
