//! `update-checksums`: checksum lists and bags that are valid again after a run in place.
//!
//! It works from the files alone, and so after shards, kills and any number of runs.
//!
//! - `find` reads the lists, and `order` puts each after those that it lists.
//! - `files` hashes their files, and `revise` and `bag` work out each list's new text.
//! - `store` keeps a list's first version, and replaces the list.

mod bag;
mod files;
mod find;
mod order;
mod reasons;
mod revise;
mod store;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use lzwkit_batch::{Remark, Status, Stop};
use serde::Serialize;

use self::files::Known;
use self::find::Target;
use self::reasons::Reason;
use self::revise::Revision;
use self::store::Store;
use crate::run::Run;
use crate::{Error, Files, Job, Record, Summary, Watcher};

/// Gives the files that were recompressed or restored in place their new checksums, in the lists
/// and bags at or below the paths.
///
/// Each list gets a record, and so does each file that fails its checksum.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct UpdateChecksums {
    /// Whether to write nothing, and only tell what would change.
    pub dry_run: bool,
    /// The most bytes of pixels that a file may decode to. By default that is 16 GiB or 4096
    /// times its size, whichever is more.
    pub max_decoded: Option<u64>,
}

/// What `update-checksums` adds to a list's record.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Detail {
    /// How many of its entries were changed.
    pub entries_updated: u64,
    /// Where the list is kept as it was at first, unless it is so now.
    #[serde(
        skip_serializing_if = "Option::is_none",
        serialize_with = "crate::json::lossy_path_if_any"
    )]
    pub first_version: Option<PathBuf>,
}

/// What `update-checksums` adds to the summary.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// How many entries were changed, in all lists.
    pub entries_updated: u64,
    /// How many lists differ from their first versions, which are kept.
    pub first_versions: u64,
}

type UpdateRun<'a> = Run<'a, Detail, Totals>;

impl Job for UpdateChecksums {
    type Detail = Detail;
    type Totals = Totals;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Detail>,
    ) -> Result<Summary<Totals>, Error> {
        let tally = |totals: &mut Totals, record: &Record<Detail>| {
            totals.entries_updated += record.detail.entries_updated;
            totals.first_versions += u64::from(record.detail.first_version.is_some());
        };
        let mut run = Run::new("update-checksums", self, files, watcher, tally)?;
        run.rehearse(self.dry_run);
        let targets = find::targets(&mut run);
        let mut targets = order::share(targets, |name| run.has_share(name));
        let mut known = Known::hash(&mut run, &mut targets, self.max_decoded)?;
        let targets = order::sort(targets);
        let lists: HashMap<_, _> = targets.iter().map(|it| (&it.real, &it.list)).collect();
        let mut store = Store::new(self.dry_run);
        let mut failed = HashSet::new();
        for target in &targets {
            if run.is_cancelled() {
                break;
            }
            let mut revision = Revision::of(target, &known);
            let manifests: Vec<_> =
                target.manifests.iter().filter_map(|it| lists.get(it).copied()).collect();
            bag::revise_payload_size(target, &manifests, &known, &mut revision);
            let failures = std::mem::take(&mut revision.failures);
            run.add(update(target, &revision, &mut store, &mut known));
            for (path, reason) in failures.into_iter().filter(|(it, _)| failed.insert(it.clone())) {
                run.add(Record::failure(path, reason));
            }
        }
        if !run.is_cancelled() {
            store.tidy().into_iter().for_each(|warning| run.warn(warning));
        }
        run.finish()
    }
}

/// Brings one list up to date, and tells `known` what it holds now.
fn update(
    target: &Target,
    revision: &Revision,
    store: &mut Store,
    known: &mut Known,
) -> Record<Detail> {
    let mut record =
        Record::<Detail>::failure(target.list.path.to_path_buf(), Reason::UpToDate.into());
    let new = revision.new_bytes(target).and_then(|new| {
        store.replace(target, &new, revision.needs_first_version(target)).map(|()| new)
    });
    let now = new.as_deref().unwrap_or(&target.bytes);
    known.settle(target, revision, now);
    record.bytes_in = target.bytes.len() as u64;
    record.detail.first_version = store.settle(target, now);
    for Remark { code, text } in revision.notes.iter().cloned() {
        record.note_codes.push(code.into());
        record.notes.push(text);
    }
    (record.status, record.code, record.reason) = match new.err().and_then(Stop::verdict) {
        Some((status, reason)) => (status, Some(reason.code.into()), Some(reason.text)),
        None => {
            record.detail.entries_updated = revision.entries_updated;
            (Status::Rewritten, None, None)
        }
    };
    record
}
