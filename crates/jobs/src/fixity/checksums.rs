//! All the checksums near a run, by digest and by file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzwkit_batch::{Stop, Task};

use super::algorithm::Algorithms;
use super::claim::{self, Claim, Match, Place};
use super::fingerprint::{Depth, Fingerprint};
use super::list::List;

/// A file is covered if its digest is in a list. A name that resolves finds rot as well.
#[derive(Default)]
pub(super) struct Checksums {
    lists: Vec<Arc<Path>>,
    algorithms: Algorithms,
    /// Sorted before they are searched.
    digests: Vec<Occurrence>,
    /// By real path.
    claims: HashMap<PathBuf, Vec<Claim>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Occurrence {
    /// The first 128 bits tell files apart as well as all of them do.
    start: [u8; 16],
    list: usize,
    line: usize,
}

impl Checksums {
    pub(super) fn of(lists: impl IntoIterator<Item = List>) -> Self {
        let mut all = Self::default();
        lists.into_iter().for_each(|list| all.add(&list));
        all.digests.sort_unstable();
        all
    }

    /// Checks the document against all that is said of it. Where no list is near, it is not read.
    pub(super) fn check(
        &self,
        task: &Task<'_>,
        max_decoded: Option<u64>,
    ) -> Result<Option<(Place, Match)>, Stop> {
        if self.digests.is_empty() {
            return Ok(None);
        }
        let claims = self.claims.get(&task.path().canonicalize()?).map_or(&[][..], Vec::as_slice);
        let print = Fingerprint::take(task, self.algorithms, max_decoded, |_| Depth::Original)?;
        let by_name = claim::judge_all(claims, &print)?.map(|(place, it)| (place.clone(), it));
        let by_digest = self.find(&print);
        Ok(by_digest.into_iter().chain(by_name).max_by_key(|&(_, matched)| matched))
    }

    fn add(&mut self, list: &List) {
        let number = self.lists.len();
        self.lists.push(list.path.clone());
        self.algorithms = self.algorithms | list.algorithms();
        let mut note = |digest: &[u8], line| {
            self.digests.push(Occurrence { start: start(digest), list: number, line });
        };
        list.contents.nameless.iter().for_each(|entry| note(&entry.digest, entry.line));
        for (index, file) in list.files.iter().enumerate() {
            let claim = list.claim(index);
            // An entry that lzwkit has updated binds only the file that it names.
            claim.earlier.iter().for_each(|digest| note(digest, claim.place.line));
            if claim.earlier.is_empty() || file.is_none() {
                note(&claim.digest, claim.place.line);
            }
            if let Some(file) = file {
                self.claims.entry(file.real.clone()).or_default().push(claim);
            }
        }
    }

    /// A list that has the original's digest beside that of the recompressed file is a history,
    /// such as an updated list or a log, and stays true after another rewrite.
    fn find(&self, print: &Fingerprint) -> Option<(Place, Match)> {
        let originals: Vec<_> = print.originals.iter().flat_map(|it| it.iter()).collect();
        let has_original = |list| {
            let holds = |all: &[Occurrence]| all.binary_search_by_key(&list, |it| it.list).is_ok();
            originals.iter().any(|digest| holds(self.occurrences(digest)))
        };
        let mut of_file = print.digests.iter().flat_map(|digest| self.occurrences(digest));
        let (found, matched) = if !print.has_undo_record() {
            (of_file.next()?, Match::Itself)
        } else if let Some(found) = of_file.find(|found| !has_original(found.list)) {
            (found, Match::Rewritten)
        } else {
            (originals.iter().find_map(|it| self.occurrences(it).first())?, Match::Original)
        };
        Some((Place { list: self.lists[found.list].clone(), line: found.line }, matched))
    }

    fn occurrences(&self, digest: &[u8]) -> &[Occurrence] {
        let start = start(digest);
        let rest = &self.digests[self.digests.partition_point(|it| it.start < start)..];
        &rest[..rest.partition_point(|it| it.start == start)]
    }
}

fn start(digest: &[u8]) -> [u8; 16] {
    digest.first_chunk().copied().unwrap_or_default()
}
