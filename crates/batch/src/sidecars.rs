//! Which files of a folder belong to the documents in it.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

use crate::Job;
use crate::job::is_document;
use crate::names::Folding;
use crate::walk::file_names;

/// What may follow a document's stem in a sidecar's name: an extension, or a suffix.
const SEPARATORS: [u8; 3] = *b"._-";

/// The files of one folder that could be sidecars, each behind its folded name, sorted.
struct Candidates(Vec<(Vec<u8>, OsString)>);

/// The files of one folder, and the documents that they belong to.
pub(crate) struct Sidecars<'a, J> {
    job: &'a J,
    folder: PathBuf,
    candidates: Candidates,
    /// Found when first needed, since documents have to be opened for it.
    claims: Option<Claims>,
}

/// Finds the documents of sidecars during a walk, remembering only the folders that it is in.
pub(crate) struct Owners<'a, J> {
    job: &'a J,
    folders: Vec<Sidecars<'a, J>>,
}

/// The document that has each folded stem or whole name. The latter is the better claim.
type Claims = HashMap<Vec<u8>, (Claim, OsString)>;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    WholeName,
    Stem,
}

impl Candidates {
    /// Those whose names go on from this document's stem with `separator`.
    fn after<'a>(
        &'a self,
        document: &'a OsStr,
        separator: u8,
    ) -> impl Iterator<Item = &'a OsString> {
        let mut start = folded(stem(document));
        start.push(separator);
        let first = self.0.partition_point(|(key, _)| *key < start);
        let found = self.0[first..].iter().take_while(move |(key, _)| key.starts_with(&start));
        found.map(|(_, name)| name).filter(move |name| *name != document)
    }

    fn any_for(&self, document: &OsStr) -> bool {
        SEPARATORS.iter().any(|&separator| self.after(document, separator).next().is_some())
    }
}

impl<'a, J: Job> Sidecars<'a, J> {
    pub(crate) fn list(folder: &Path, job: &'a J) -> io::Result<Self> {
        let names = file_names(folder, |name| job.may_be_sidecar(name))?;
        let mut candidates: Vec<_> = names.into_iter().map(|name| (folded(&name), name)).collect();
        candidates.sort_unstable();
        Ok(Self { job, folder: folder.into(), candidates: Candidates(candidates), claims: None })
    }

    /// The sidecars of a file that is named outright. `scan_2.tfw` is none of `scan.tif` if there is
    /// a `scan_2.tif`.
    pub(crate) fn of(&mut self, document: &OsStr) -> io::Result<Vec<OsString>> {
        if !self.candidates.any_for(document) || !is_document(self.job, &self.folder.join(document))
        {
            return Ok(Vec::new());
        }
        let after = |separator| self.candidates.after(document, separator).cloned();
        let mut sidecars: Vec<_> = after(b'.').collect();
        for name in after(b'_').chain(after(b'-')).collect::<Vec<_>>() {
            let owner = self.owner(&name)?;
            if owner.is_some_and(|owner| folded(stem(owner)) == folded(stem(document))) {
                sidecars.push(name);
            }
        }
        Ok(sidecars)
    }

    /// The document whose stem or name is the longest start of `name`.
    fn owner(&mut self, name: &OsStr) -> io::Result<Option<&OsString>> {
        let claims = self.claims.take().map_or_else(|| self.find_claims(), Ok)?;
        let (claims, key) = (&*self.claims.insert(claims), folded(name));
        let mut ends = (0..key.len()).rev().filter(|&at| SEPARATORS.contains(&key[at]));
        let owner = ends.find_map(|at| claims.get(&key[..at])).map(|(_, document)| document);
        Ok(owner.filter(|_| !is_document(self.job, &self.folder.join(name))))
    }

    /// Only files that have a candidate are opened. Of equal claims the first name wins, so that
    /// all shards agree.
    fn find_claims(&self) -> io::Result<Claims> {
        let mut claims = Claims::new();
        let names = file_names(&self.folder, |name| self.candidates.any_for(name))?;
        for name in names.iter().filter(|name| is_document(self.job, &self.folder.join(name))) {
            for (key, claim) in [(name.as_os_str(), Claim::WholeName), (stem(name), Claim::Stem)] {
                let (key, claim) = (folded(key), (claim, name.clone()));
                if claims.get(&key).is_none_or(|known| claim < *known) {
                    claims.insert(key, claim);
                }
            }
        }
        Ok(claims)
    }
}

impl<'a, J: Job> Owners<'a, J> {
    pub(crate) fn new(job: &'a J) -> Self {
        Self { job, folders: Vec::new() }
    }

    /// The name of the document beside it that the file at `path` belongs to.
    pub(crate) fn of(&mut self, path: &Path) -> io::Result<Option<&OsString>> {
        let name = path.file_name().filter(|name| self.job.may_be_sidecar(name));
        let (Some(name), Some(folder)) = (name, path.parent()) else { return Ok(None) };
        self.folders.retain(|known| folder.starts_with(&known.folder));
        if self.folders.last().is_none_or(|known| known.folder != folder) {
            self.folders.push(Sidecars::list(folder, self.job)?);
        }
        self.folders.last_mut().map_or(Ok(None), |sidecars| sidecars.owner(name))
    }
}

fn stem(name: &OsStr) -> &OsStr {
    Path::new(name).file_stem().unwrap_or(name)
}

fn folded(name: &OsStr) -> Vec<u8> {
    Folding::ALL.key(name)
}
