//! Everything that a run looks at: what was named, and the sidecars that come along.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::destination::parent;
use crate::job::is_document;
use crate::roots::{Roots, real_path};
use crate::sidecars::{Candidates, Owners};
use crate::walk::{Entry, Kind, Walk};
use crate::{Extras, Job};

type Entries<'a> = Box<dyn Iterator<Item = Entry> + 'a>;

pub(crate) struct Tour<'a, J> {
    pub roots: Roots<'a>,
    job: &'a J,
    extras: Extras,
    /// The sidecars of the documents that were named outright, each with its document's name.
    beside_named: Vec<(PathBuf, PathBuf)>,
}

impl<'a, J: Job> Tour<'a, J> {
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
                    let owner = owners.of(&entry.path);
                    entry.sidecar_of = owner.map(|name| entry.relative.with_file_name(name));
                }
                entry
            }))
        };
        let of_sidecar = |(path, document): (PathBuf, PathBuf)| -> Entries<'a> {
            let found = |entry| Entry { named: false, sidecar_of: Some(document), ..entry };
            Box::new(Walk::new(&path).next().map(found).into_iter())
        };
        self.roots.paths().map(of_root).chain(self.beside_named.clone().into_iter().map(of_sidecar))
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

fn sidecars_of_named(roots: &Roots<'_>, job: &impl Job) -> Vec<(PathBuf, PathBuf)> {
    let (mut folders, mut seen, mut sidecars) = (HashMap::new(), HashSet::new(), Vec::new());
    for document in roots.paths().filter(|path| path.is_file()) {
        let (folder, name) = (parent(document), document.file_name().unwrap_or_default());
        let candidates = folders.entry(folder).or_insert_with(|| Candidates::list(folder, job));
        if candidates.of(name).next().is_none() || !is_document(job, document) {
            continue;
        }
        for path in candidates.of(name).map(|sidecar| document.with_file_name(sidecar)) {
            let real = real_path(&path);
            // Such as an overview that is a document itself, and gets a result of its own.
            let has_own_turn = roots.holding(&real).is_some() && is_document(job, &path);
            if !has_own_turn && seen.insert(real) {
                sidecars.push((path, Path::new(name).to_owned()));
            }
        }
    }
    sidecars
}
