//! Which checksum an audit expects of which file.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use crate::fixity::claim::{Claim, Place};
use crate::fixity::list::{List, ListedFile};
use crate::fixity::locate::folded;
use crate::fixity::pool::Pool;
use crate::fixity::reasons::Reason;
use crate::kind::Kind;

#[derive(Default)]
pub(super) struct Expected {
    /// In the order of the lists.
    pub files: Vec<PathBuf>,
    /// By real path.
    pub claims: HashMap<PathBuf, Vec<Claim>>,
    /// Damaged lists and missing files.
    pub failures: Vec<(PathBuf, Reason)>,
    /// In a list without names, the checksums that no file has.
    pub left_over: Vec<Place>,
}

impl Expected {
    /// `pool` has the files that the lists do not name.
    pub(super) fn of(lists: &[List], pool: &Pool) -> Self {
        let mut expected = Self::default();
        for list in lists {
            let is_read_by_name =
                !list.contents.entries.is_empty() || list.contents.damage.is_some();
            if let Some(damage) = list.damage().filter(|_| is_read_by_name) {
                expected.failures.push((list.path.to_path_buf(), Reason::DamagedList { damage }));
            }
            for (index, file) in list.files.iter().enumerate() {
                file.iter().for_each(|file| expected.add(file, list.claim(index)));
            }
            expected.add_nameless(list, pool);
        }
        let mut missing = HashSet::new();
        for list in lists {
            let blamed = expected.blame_namesakes(list, pool);
            let lost = (0..list.files.len())
                .filter(|it| list.files[*it].is_none() && !blamed.contains(it));
            let absences = lost.map(|index| list.absence(index));
            expected.failures.extend(absences.filter(|(path, _)| missing.insert(path.clone())));
        }
        expected
    }

    fn add(&mut self, file: &ListedFile, claim: Claim) {
        let claims = self.claims.entry(file.real.clone()).or_default();
        if claims.is_empty() {
            self.files.push(file.path.clone());
        }
        claims.push(claim);
    }

    fn add_nameless(&mut self, list: &List, pool: &Pool) {
        let nameless = &list.contents.nameless;
        let by_digest: HashMap<_, _> =
            nameless.iter().map(|entry| (&*entry.digest, entry)).collect();
        for (file, print) in pool.files() {
            // The last is that of the original, if the list has both.
            if let Some(entry) = print.all().filter_map(|digest| by_digest.get(digest)).last() {
                self.add(file, list.claim_of(entry));
            }
        }
        if list.contents.entries.is_empty() {
            let unmatched =
                nameless.iter().filter(|it| pool.with_digest(&it.digest).next().is_none());
            self.left_over.extend(unmatched.map(|entry| list.claim_of(entry).place));
        }
    }

    /// A checksum that no file has is held against an unlisted file of the entry's name, which has
    /// changed rather than gone. Returns those entries.
    fn blame_namesakes(&mut self, list: &List, pool: &Pool) -> HashSet<usize> {
        let mut namesakes: HashMap<String, Vec<&ListedFile>> = HashMap::new();
        for (file, _) in pool.files().filter(|(file, _)| !self.claims.contains_key(&file.real)) {
            let name = file.path.file_name().unwrap_or_default();
            // `scan.md5` means `scan.tif`.
            let stem = file.path.file_stem().filter(|_| Kind::claimed_by(name).is_some());
            for name in stem.into_iter().chain([name]) {
                namesakes.entry(folded(&name.to_string_lossy())).or_default().push(file);
            }
        }
        let mut blamed = HashSet::new();
        for index in list.unusable_names() {
            let files = list.name_parts(index).pop().and_then(|name| namesakes.get(&name));
            if let Some([file]) = files.map(Vec::as_slice) {
                self.add(file, list.claim(index));
                blamed.insert(index);
            }
        }
        blamed
    }
}
