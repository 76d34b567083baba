//! What is known of the files that the lists have.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use lzwkit_batch::{Batch, Remark, Task};

use super::UpdateRun;
use super::find::Target;
use super::revise::Revision;
use crate::Error;
use crate::fixity::algorithm::{Algorithms, Digests};
use crate::fixity::fingerprint::{Depth, Fingerprint};
use crate::fixity::list::ListedFile;
use crate::fixity::locate::{openable, scope};
use crate::fixity::pool::Pool;

pub(super) struct Known {
    /// All files and lists, as they were when the run began.
    pub pool: Pool,
    /// By real path, why a file could not be hashed.
    pub unreadable: HashMap<PathBuf, Remark>,
    /// By real path, the lists that have had their turn.
    lists: HashMap<PathBuf, States>,
    algorithms: Algorithms,
}

/// A list before its turn and after.
struct States {
    before: Fingerprint,
    after: Fingerprint,
}

impl Known {
    /// Hashes each file once, and finds those whose names lead nowhere.
    pub(super) fn hash(
        run: &mut UpdateRun<'_>,
        targets: &mut [Target],
        max_decoded: Option<u64>,
    ) -> Result<Self, Error> {
        let algorithms =
            targets.iter().fold(Algorithms::NONE, |all, it| all | it.list.algorithms());
        let (mut paths, mut listed) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for Target { list, .. } in &*targets {
            for (entry, file) in list.contents.entries.iter().zip(&list.files) {
                let Some(file) = file else { continue };
                paths.push(file.path.clone());
                listed.entry(&file.real).or_default().push(entry);
            }
        }
        let vague = targets.iter().filter(|it| it.list.has_unplaced_checksums());
        let scopes: Vec<_> = vague.map(|it| openable(scope(&it.list.path)).to_owned()).collect();
        let is_all_named = scopes.is_empty();
        if !is_all_named {
            paths.extend(run.paths.iter().filter(|path| path.is_dir()).cloned().chain(scopes));
        }

        // Where every entry is right already, no original has to be rebuilt.
        let take = |task: &Task<'_>| {
            let entries = listed.get(&task.path().canonicalize()?).map_or(&[][..], Vec::as_slice);
            Fingerprint::take(task, algorithms, max_decoded, |digests| {
                let are_right = entries.iter().all(|it| digests.maker_of(&it.digest).is_some());
                if are_right && is_all_named { Depth::Size } else { Depth::Comparison }
            })
        };
        let mut pool = Pool::default();
        let failures = pool.fill(run, Batch::new(paths), &take)?;
        let unreadable = failures.into_iter().filter_map(|record| {
            Some((record.path.canonicalize().ok()?, Remark::new("unreadable", record.reason?)))
        });
        let unreadable = unreadable.collect();
        if !is_all_named {
            for target in targets.iter().filter(|it| !it.list.first_versions.is_empty()) {
                let originals =
                    target.list.first_versions.iter().map(|it| Digests::of(&it.bytes, algorithms));
                let print =
                    Fingerprint { originals: originals.collect(), ..of(&target.bytes, algorithms) };
                let (path, real) = (target.list.path.to_path_buf(), target.real.clone());
                pool.add(ListedFile { path, real }, print);
            }
            targets.iter_mut().for_each(|target| pool.place(&mut target.list));
        }
        Ok(Self { pool, unreadable, lists: HashMap::new(), algorithms })
    }

    /// A file as it was when the run began, and as it is now.
    pub(super) fn states(&self, real: &Path) -> Option<(&Fingerprint, &Fingerprint)> {
        let of_list = self.lists.get(real).map(|states| (&states.before, &states.after));
        of_list.or_else(|| self.pool.get(real).map(|print| (print, print)))
    }

    /// A first version counts as a list's original only if sound entries are all that differs.
    pub(super) fn settle(&mut self, target: &Target, revision: &Revision, now: &[u8]) {
        let originals: Vec<_> =
            revision.origins(target).into_iter().map(|first| &first.bytes).collect();
        let before = Fingerprint {
            original_size: originals.first().map(|bytes| bytes.len() as u64),
            originals: originals.iter().map(|bytes| Digests::of(bytes, self.algorithms)).collect(),
            ..of(&target.bytes, self.algorithms)
        };
        self.lists.insert(target.real.clone(), States { before, after: of(now, self.algorithms) });
    }
}

fn of(bytes: &[u8], algorithms: Algorithms) -> Fingerprint {
    let (digests, size) = (Digests::of(bytes, algorithms), bytes.len() as u64);
    Fingerprint { digests, size, ..Fingerprint::default() }
}
