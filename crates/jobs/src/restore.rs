//! `restore`: the originals of TIFFs that were recompressed reversibly, bit for bit.

use std::io;
use std::path::PathBuf;

use lzwkit_batch::{Destination, Done, Remark, Stop, Task};
use lzwkit_tiff::{Difference, Error as TiffError, Tiff, UndoRecord};
use serde::Serialize;

use crate::fixity::{Ledger, Match};
use crate::kind::Kind;
use crate::pass::{NewVersion, Pass};
use crate::run::Run;
use crate::tiff_task::{self, Passes, stop};
use crate::{Error, Files, Job, Summary, Watcher, audit, text};

/// Rebuilds the original of each TIFF that has an undo record.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Restore {
    /// Where originals go. By default nowhere, which is a dry run.
    pub destination: Destination,
    /// Whether an output tree gets every other file too, and not only the sidecars.
    pub copy_all: bool,
    /// A manifest of checksums that the originals must match. In a dry run this is the fixity
    /// audit: every listed file of any kind is checked, and the paths, which may be empty, only say
    /// where to look for documents that are not listed.
    pub against: Option<PathBuf>,
    /// Whether to replace a file whose tags were edited, although its original lacks the edit, or
    /// that a manifest lists as it is now.
    pub force: bool,
    /// The most bytes of pixels that a file may decode to. By default that is 16 GiB or 4096
    /// times its size, whichever is more.
    pub max_decoded: Option<u64>,
}

/// What `restore` adds to a file's record.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Detail {
    /// The SHA-256 of the original, once it has been rebuilt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256_original: Option<String>,
}

struct Restoring<'a> {
    job: &'a Restore,
    ledger: Ledger,
}

impl Job for Restore {
    type Detail = Detail;
    type Totals = ();

    fn run(&self, files: &Files, watcher: &mut dyn Watcher<Detail>) -> Result<Summary, Error> {
        let mut run = Run::new("restore", &(), files, watcher, |(), _| ())?;
        let ledger = match &self.against {
            Some(manifest) if self.destination == Destination::Nowhere => {
                audit::run(&mut run, manifest, self.max_decoded)?;
                return run.finish();
            }
            Some(_) if run.paths.is_empty() => {
                return Err(Error::Usage("name the files or folders to restore".into()));
            }
            Some(manifest) => Ledger::of(manifest)?,
            None => run.manifests(&self.destination, self.force),
        };
        let restoring = Restoring { job: self, ledger };
        let mut pass = Pass::rewriting(&[Kind::Tiff], |task, _| restoring.restore(task));
        // Among originals, such a copy would pass for one.
        pass.copies_failures = false;
        run.rewrite(&pass, &self.destination, self.copy_all)?;
        run.finish()
    }
}

impl Restoring<'_> {
    fn restore(&self, task: &Task<'_>) -> Result<NewVersion<Detail>, Stop> {
        self.heed_manifests(task)?;
        let passes = Passes::new(task, 1);
        let options = tiff_task::options(task, &passes, self.job.max_decoded);
        let tiff = Tiff::open_with(task.file(), &options).map_err(stop)?;
        let Some(record) = tiff.undo_record().map_err(stop)? else {
            if let Err(damage @ TiffError::Malformed { .. }) = tiff.hazard() {
                task.note(format!("it is damaged, and may have lost a record: {damage}"));
            }
            return Err(Stop::kept(Remark::new("no-undo-record", "it has no undo record")));
        };
        let done = if task.is_dry_run() {
            tiff.restore(&record, &mut io::sink()).map_err(stop)?;
            Done::Measured(record.original_size)
        } else {
            self.write_original(task, &tiff, &record)?
        };
        let detail = Detail { sha256_original: Some(hex::encode(record.original_sha256)) };
        Ok(NewVersion { done, detail, notes: Vec::new() })
    }

    /// A manifest that was not asked for stands in the way only if restoring would break it.
    fn heed_manifests(&self, task: &Task<'_>) -> Result<(), Stop> {
        match (self.ledger.check(task, self.job.max_decoded), &self.job.against) {
            (Ok(Some((claim, Match::Rewritten))), _) if task.is_in_place() && !self.job.force => {
                return Err(Stop::Skip(format!(
                    "{}; restore with -o, or pass --force",
                    claim.no_way_back()
                )));
            }
            (Ok(Some((claim, Match::Rewritten))), _) => {
                task.note(format!(
                    "{} has the checksum of the file, not of its original",
                    claim.place()
                ));
            }
            (Ok(None), Some(manifest)) => {
                task.note(format!("{} does not list it", text::path(manifest)));
            }
            (Ok(_), _) => {}
            (Err(stop @ Stop::Cancelled), _) | (Err(stop), Some(_)) => return Err(stop),
            (Err(stop), None) => task.note(stop.to_string()),
        }
        Ok(())
    }

    fn write_original(
        &self,
        task: &Task<'_>,
        tiff: &Tiff<'_>,
        record: &UndoRecord,
    ) -> Result<Done, Stop> {
        let mut draft = task.draft()?;
        let restored = tiff.restore(record, draft.file()).map_err(stop)?;
        let verified =
            draft.verify(|written| self.judge(task, &restored.verify(written).map_err(stop)?))?;
        Ok(Done::Rewritten(verified))
    }

    /// In place, the edits would be gone for good.
    fn judge(&self, task: &Task<'_>, edits: &[Difference]) -> Result<(), Stop> {
        let Some(first) = edits.first() else { return Ok(()) };
        let edits = text::and_more(first, edits.len() as u64);
        let finding =
            format!("it was edited, and the original (first file) lacks the edit: {edits}");
        if task.is_in_place() && !self.job.force {
            return Err(Stop::Skip(format!("{finding}; restore with -o, or pass --force")));
        }
        task.note(finding);
        Ok(())
    }
}
