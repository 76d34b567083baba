//! Finds the files of entries by their digests, where their names lead nowhere.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use lzwkit_batch::{Batch, Stop, Task};
use serde::Serialize;

use super::fingerprint::Fingerprint;
use super::list::{List, ListedFile};
use super::locate::{folded, real_name};
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::{Error, Record};

/// Files that have been hashed.
#[derive(Default)]
pub(crate) struct Pool {
    files: Vec<(ListedFile, Fingerprint)>,
    by_real_path: HashMap<PathBuf, usize>,
    /// For each digest, the files that have it or whose originals do, by their stems.
    by_digest: HashMap<Box<[u8]>, HashMap<String, Vec<usize>>>,
    stems: HashSet<String>,
}

impl Pool {
    /// Hashes all the files of a batch. Returns the records of those that could not be read.
    pub(crate) fn fill<D: Default + Send + Serialize, T: Default>(
        &mut self,
        run: &mut Run<'_, D, T>,
        batch: Batch,
        take: &(dyn Fn(&Task<'_>) -> Result<Fingerprint, Stop> + Sync),
    ) -> Result<Vec<Record>, Error> {
        let mut pass = Pass::reading(&[Kind::Tiff], |task, found: &mut Option<_>| {
            *found = Some((task.path().canonicalize()?, take(task)?));
            Ok(())
        });
        pass.takes_every_file = true;
        let mut failures = Vec::new();
        run.gather(batch, &pass, |record| match record.with_detail(()) {
            (record, Some((real, print))) => {
                self.add(ListedFile { path: record.path, real }, print);
            }
            (record, None) => failures.push(record),
        })?;
        Ok(failures)
    }

    pub(crate) fn add(&mut self, file: ListedFile, print: Fingerprint) {
        let (index, stem) = (self.files.len(), stem_of(&file.path));
        for digest in print.all() {
            let by_stem = self.by_digest.entry(digest.into()).or_default();
            by_stem.entry(stem.clone()).or_default().push(index);
        }
        self.stems.insert(stem);
        self.by_real_path.insert(file.real.clone(), index);
        self.files.push((file, print));
    }

    pub(crate) fn get(&self, real: &Path) -> Option<&Fingerprint> {
        self.by_real_path.get(real).map(|&index| &self.files[index].1)
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &(ListedFile, Fingerprint)> {
        self.files.iter()
    }

    /// The files that have a digest, or whose originals do.
    pub(crate) fn with_digest(
        &self,
        digest: &[u8],
    ) -> impl Iterator<Item = &(ListedFile, Fingerprint)> {
        let by_stem = self.by_digest.get(digest).into_iter().flat_map(HashMap::values);
        by_stem.flatten().map(|&index| &self.files[index])
    }

    /// Gives each entry without a file the one that has its digest. Of two files that were alike,
    /// the sound one must not answer for the other, so a file goes to the name that fits it best.
    pub(crate) fn place(&self, list: &mut List) {
        let unplaced = list.unusable_names().into_iter();
        let home = real_name(&list.home);
        let wishes: Vec<_> = unplaced
            .filter_map(|index| Some((index, self.best_for(list, &home, index)?)))
            .collect();
        let named = list.files.iter().flatten().filter_map(|it| self.by_real_path.get(&it.real));
        let mut best_fits: HashMap<_, _> = named.map(|&file| (file, usize::MAX)).collect();
        for &(_, (fit, file)) in &wishes {
            best_fits.entry(file).and_modify(|best| *best = fit.max(*best)).or_insert(fit);
        }
        for (index, (fit, file)) in wishes {
            if best_fits[&file] == fit {
                list.files[index] = Some(self.files[file].0.clone());
            }
        }
    }

    /// How many parts of the entry's name fit, and the file.
    fn best_for(&self, list: &List, home: &Path, index: usize) -> Option<(usize, usize)> {
        let (claim, parts) = (list.claim(index), list.name_parts(index));
        let stem = stem_of(parts.last()?.as_ref());
        let digests = claim.earlier.iter().chain([&claim.digest]);
        let by_stem = digests.filter_map(|digest| self.by_digest.get(digest));
        let candidates: Vec<_> = if self.stems.contains(&stem) {
            by_stem.filter_map(|files| files.get(&stem)).flatten().collect()
        } else {
            by_stem.flat_map(HashMap::values).flatten().collect()
        };
        let rank = |&file: &usize| {
            let real = &self.files[file].0.real;
            let ours = real.iter().rev().map(|part| folded(&part.to_string_lossy()));
            let fit = ours.zip(parts.iter().rev()).take_while(|(ours, theirs)| ours == *theirs);
            let nearness = real.iter().zip(home).take_while(|(one, other)| one == other).count();
            (fit.count(), nearness, file)
        };
        candidates.into_iter().map(rank).max().map(|(fit, _, file)| (fit, file))
    }
}

/// A file's name up to its first dot, in any letter case.
fn stem_of(path: &Path) -> String {
    let name = folded(&path.file_name().unwrap_or_default().to_string_lossy());
    name.split('.').next().unwrap_or_default().into()
}
