//! Which files of a folder belong to the documents in it.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use crate::Job;
use crate::job::is_document;

/// The files of one folder that could be sidecars, each behind its name in lower case, sorted.
pub(crate) struct Candidates(Vec<(String, OsString)>);

/// Finds the documents of sidecars during a walk, remembering only the folders that it is in.
pub(crate) struct Owners<'a, J> {
    job: &'a J,
    folders: Vec<(PathBuf, Claims)>,
}

/// The document that has each lower-case stem or whole name. The latter is the better claim.
type Claims = HashMap<String, (Claim, OsString)>;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    WholeName,
    Stem,
}

impl Candidates {
    pub(crate) fn list(folder: &Path, job: &impl Job) -> Self {
        let names = file_names(folder).filter(|name| job.may_be_sidecar(name));
        let mut candidates: Vec<_> = names.map(|name| (lower_case(&name), name)).collect();
        candidates.sort_unstable();
        Self(candidates)
    }

    /// Those that would belong to a document of this name.
    pub(crate) fn of<'a>(&'a self, document: &'a OsStr) -> impl Iterator<Item = &'a OsString> {
        let start = lower_case(stem(document)) + ".";
        let first = self.0.partition_point(|(lower, _)| *lower < start);
        let family = self.0[first..].iter().take_while(move |(lower, _)| lower.starts_with(&start));
        family.map(|(_, name)| name).filter(move |name| *name != document)
    }
}

impl<'a, J: Job> Owners<'a, J> {
    pub(crate) fn new(job: &'a J) -> Self {
        Self { job, folders: Vec::new() }
    }

    /// The name of the document beside it that the file at `path` belongs to.
    pub(crate) fn of(&mut self, path: &Path) -> Option<&OsString> {
        let job = self.job;
        let name = path.file_name().filter(|name| job.may_be_sidecar(name))?;
        let folder = path.parent()?;
        self.folders.retain(|(known, _)| folder.starts_with(known));
        if self.folders.last().is_none_or(|(known, _)| known != folder) {
            self.folders.push((folder.into(), claims(folder, job)));
        }
        let (name, (_, claims)) = (lower_case(name), self.folders.last()?);
        let (_, document) = name.rmatch_indices('.').find_map(|(at, _)| claims.get(&name[..at]))?;
        (!is_document(job, path)).then_some(document)
    }
}

/// Only files that have a candidate are opened. Of equal claims the first name wins, so that all
/// shards agree.
fn claims(folder: &Path, job: &impl Job) -> Claims {
    let (candidates, mut claims) = (Candidates::list(folder, job), Claims::new());
    for name in file_names(folder) {
        if candidates.of(&name).next().is_some() && is_document(job, &folder.join(&name)) {
            for (key, claim) in [(name.as_os_str(), Claim::WholeName), (stem(&name), Claim::Stem)] {
                let (key, claim) = (lower_case(key), (claim, name.clone()));
                if claims.get(&key).is_none_or(|known| claim < *known) {
                    claims.insert(key, claim);
                }
            }
        }
    }
    claims
}

fn file_names(folder: &Path) -> impl Iterator<Item = OsString> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().map_while(Result::ok);
    let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
    files.map(|entry| entry.file_name())
}

fn stem(name: &OsStr) -> &OsStr {
    Path::new(name).file_stem().unwrap_or(name)
}

fn lower_case(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase()
}
