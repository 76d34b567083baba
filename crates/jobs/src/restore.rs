//! `restore`: the originals of TIFFs that have an undo record, bit for bit.

use std::io;
use std::path::PathBuf;

use lzwkit_batch::{Destination, Done, Stop, Task};
use lzwkit_tiff::{Error as TiffError, Tiff, UndoRecord};
use serde::Serialize;

use crate::fixity::{ChecksumIndex, Reach};
use crate::kind::Kind;
use crate::pass::{NewVersion, Pass};
use crate::run::Run;
use crate::tiff_task::{stop, with_tiff};
use crate::{Error, Files, Images, Job, Summary, Watcher, audit, text};

/// Rebuilds the original of each TIFF that has an undo record.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Restore {
    /// Where originals go. By default nowhere, which is a dry run.
    #[serde(flatten, serialize_with = "crate::json::destination")]
    pub destination: Destination,
    /// Whether to forecast the run at the destination, and write nothing there.
    pub dry_run: bool,
    /// Whether an output tree gets every other file too, and not only the sidecars.
    pub copy_all: bool,
    /// A checksum list, or a bag, that the originals must match. With no destination this is the
    /// audit: every listed file of any kind is checked, and the paths, which may be empty, only say
    /// where to look for documents that are not listed.
    #[serde(serialize_with = "crate::json::lossy_path_if_any")]
    pub against: Option<PathBuf>,
    /// Whether to replace a file that was edited, although its original lacks the edit, or one
    /// that a checksum list covers as it is now.
    pub force: bool,
    /// The most bytes of pixels that a file may decode to. By default that is 16 GiB or 4096
    /// times its size, whichever is more.
    pub max_decoded: Option<u64>,
}

/// What `restore` adds to a file's record.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Detail {
    /// The kind of image, and the codecs before and after.
    #[serde(flatten)]
    pub images: Images,
    /// The SHA-256 of the original, once it has been rebuilt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256_original: Option<String>,
}

lzwkit_batch::remarks! {
    enum Reason {
        "no-undo-record" NoUndoRecord => "it has no undo record",
        "damaged" MayHaveLostRecord { damage: TiffError } =>
            "it is damaged, and may have lost an undo record: {damage}",
        "edited" Edited { edits: String } =>
            "it was edited, and the original (first file) lacks the edit: {edits}",
        "edited" WouldLoseEdit { edits: String } =>
            "it was edited, and the original (first file) lacks the edit: {edits}; \
             restore with -o, or pass --force",
    }
}

struct Restoring<'a> {
    job: &'a Restore,
    lists: ChecksumIndex,
}

impl Job for Restore {
    type Detail = Detail;
    type Totals = ();

    fn run(&self, files: &Files, watcher: &mut dyn Watcher<Detail>) -> Result<Summary, Error> {
        let mut run = Run::new("restore", self, files, watcher, |(), _| ())?;
        match &self.against {
            Some(list) if self.destination == Destination::Nowhere => {
                audit::run(&mut run, list, self.max_decoded)?;
                return run.finish();
            }
            Some(_) if run.paths.is_empty() => {
                return Err(Error::Usage("name the files or folders to restore".into()));
            }
            _ => {}
        }
        let is_in_place = self.destination.is_in_place();
        let reach =
            if is_in_place { Reach::InPlace { ignore_lists: self.force } } else { Reach::Nothing };
        let near = ChecksumIndex::around(&mut run, reach);
        let lists = self.against.iter().try_fold(near, |lists, list| lists.against(list))?;
        let restoring = Restoring { job: self, lists };
        let mut pass =
            Pass::rewriting(&[Kind::Tiff], |task, detail| restoring.restore(task, detail));
        // Among originals, such a copy would pass for one.
        pass.copies_failures = false;
        // The output folder may hold the only original of a file that has no undo record.
        pass.copies_may_replace = false;
        run.rehearse(self.dry_run);
        run.rewrite(&mut pass, &self.destination, self.copy_all)?;
        run.finish()
    }
}

impl Restoring<'_> {
    fn restore(&self, task: &Task<'_>, detail: &mut Detail) -> Result<NewVersion<Detail>, Stop> {
        self.lists.before_restore(task, self.job.force, self.job.max_decoded)?;
        with_tiff(task, 1, self.job.max_decoded, |tiff| {
            detail.images = Images::of(tiff);
            let Some(record) = tiff.undo_record().map_err(stop)? else {
                if let Err(damage @ TiffError::Malformed { .. }) = tiff.hazard() {
                    task.remark(Reason::MayHaveLostRecord { damage });
                }
                return Err(Stop::kept(Reason::NoUndoRecord));
            };
            let mut result = NewVersion {
                done: Done::Measured(record.original_size),
                detail: detail.clone(),
                notes: Vec::new(),
            };
            result.detail.sha256_original = Some(hex::encode(record.original_sha256));
            result.detail.images.codecs_out.clear();
            // Edits show only beside the written original, so a rehearsal writes a scratch file.
            if task.is_dry_run() && !task.is_in_place() {
                tiff.restore(&record, &mut io::sink()).map_err(stop)?;
            } else {
                self.write_original(task, tiff, &record, &mut result)?;
            }
            Ok(result)
        })
    }

    fn write_original(
        &self,
        task: &Task<'_>,
        tiff: &Tiff<'_>,
        record: &UndoRecord,
        result: &mut NewVersion<Detail>,
    ) -> Result<(), Stop> {
        let mut draft = task.draft()?;
        let restored = tiff.restore(record, draft.file()).map_err(stop)?;
        result.done = Done::Rewritten(draft.verify(|written| {
            let edits = restored.verify(written).map_err(stop)?;
            if let Some(first) = edits.first() {
                let edits = text::and_more(first, edits.len() as u64);
                // In place, the edits would be gone for good.
                if task.is_in_place() && !self.job.force {
                    return Err(Stop::skipped(Reason::WouldLoseEdit { edits }));
                }
                result.notes.push(Reason::Edited { edits }.into());
            }
            result.detail.images.codecs_out =
                Images::of(&Tiff::open(written).map_err(stop)?).codecs_in;
            Ok(())
        })?);
        Ok(())
    }
}
