//! What some manifests say, file by file.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzwkit_batch::{Stop, Task};

use super::check::{self, Claim, Match};
use super::locate::Locator;
use super::{discover, manifest};
use crate::{Error, Watcher, text};

#[derive(Default)]
pub(crate) struct Ledger {
    /// By real path.
    claims: HashMap<PathBuf, Vec<Claim>>,
}

/// What reading one manifest found, in the order of its lines.
#[derive(Default)]
pub(crate) struct Reading {
    pub present: Vec<PathBuf>,
    pub missing: Vec<(PathBuf, Claim)>,
    /// The numbers of the lines that list no file.
    pub unread: Vec<usize>,
}

impl Ledger {
    /// Every manifest that rewriting `paths` in place could break.
    pub(crate) fn around<D>(paths: &[PathBuf], watcher: &mut dyn Watcher<D>) -> Self {
        let mut ledger = Self::default();
        for manifest in discover::manifests(paths, &|| watcher.is_cancelled()) {
            let trouble = ledger.read(&manifest).map_or_else(Some, |reading| reading.complaint());
            if let Some(trouble) = trouble {
                let name = text::path(&manifest);
                watcher.warning(&format!(
                    "the manifest {name} may list files that are not protected: {trouble}"
                ));
            }
        }
        ledger
    }

    /// The manifest that the user named, which must list something.
    pub(crate) fn of(manifest: &Path) -> Result<Self, Error> {
        Self::with_reading(manifest).map(|(ledger, _)| ledger)
    }

    /// Checks the document against its claims, if there are any.
    pub(crate) fn check(
        &self,
        task: &Task<'_>,
        max_decoded: Option<u64>,
    ) -> Result<Option<(&Claim, Match)>, Stop> {
        self.claims_on(task.path())
            .map(|claims| check::check(task, claims, max_decoded))
            .transpose()
    }

    pub(crate) fn claims_on(&self, path: &Path) -> Option<&[Claim]> {
        if self.claims.is_empty() {
            return None;
        }
        self.claims.get(&path.canonicalize().ok()?).map(Vec::as_slice)
    }

    pub(crate) fn with_reading(manifest: &Path) -> Result<(Self, Reading), Error> {
        let mut ledger = Self::default();
        let reading = ledger.read(manifest).and_then(|reading| {
            if reading.present.is_empty() && reading.missing.is_empty() {
                return Err(reading.complaint().unwrap_or_else(|| "it lists no files".into()));
            }
            Ok(reading)
        });
        let unusable = |cause| {
            Error::Usage(format!("cannot read the manifest {}: {cause}", text::path(manifest)))
        };
        Ok((ledger, reading.map_err(unusable)?))
    }

    fn read(&mut self, path: &Path) -> Result<Reading, String> {
        let bytes = fs::read(path).map_err(|error| error.to_string())?;
        let lines =
            manifest::parse(bytes, &path.file_name().unwrap_or_default().to_string_lossy())?;
        let (mut reading, mut locator) = (Reading::default(), Locator::new(path));
        let manifest = Arc::<Path>::from(path);
        for (line, entry) in lines {
            let Some(manifest::Entry { algorithm, digest, name }) = entry else {
                reading.unread.push(line);
                continue;
            };
            let claim =
                Claim { manifest: manifest.clone(), line, algorithm, digest: digest.into() };
            let path = locator.find(&name);
            match path.canonicalize() {
                // `md5sum * > list.md5` may list the list itself, which can never match.
                Ok(_) if path == *manifest => {}
                Ok(real) if real.is_file() => {
                    self.claims.entry(real).or_default().push(claim);
                    reading.present.push(path);
                }
                _ => reading.missing.push((path, claim)),
            }
        }
        Ok(reading)
    }
}

impl Reading {
    pub(crate) fn complaint(&self) -> Option<String> {
        let first = format!("line {}", self.unread.first()?);
        let lines = text::and_more(first, self.unread.len() as u64);
        Some(format!("{lines} is not a checksum followed by a name"))
    }
}
