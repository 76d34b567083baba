//! The totals of a run.

use lzwkit_batch::{Counts, Status};
use serde::{Deserialize, Serialize};

use crate::Record;

/// The totals of a run. `T` holds those of one kind of job.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary<T: Default = ()> {
    /// The number of records.
    pub files: u64,
    /// Those with [`Status::Ok`].
    pub ok: u64,
    /// Those with [`Status::Rewritten`].
    pub rewritten: u64,
    /// Those with [`Status::Kept`].
    pub kept: u64,
    /// Those with [`Status::Skipped`].
    pub skipped: u64,
    /// Those with [`Status::Failed`].
    pub failed: u64,
    /// Files that are of no kind that the job takes.
    pub other_files: u64,
    /// Symbolic links in folders.
    pub links: u64,
    /// With an output tree: how many of the other files and links are in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub copied: Option<u64>,
    /// With an output tree: how many of them are not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left_behind: Option<u64>,
    /// Files that an earlier run had finished.
    pub resumed: u64,
    /// Temporary files that a killed run had left, now removed.
    pub stale_removed: u64,
    /// The size of the documents.
    pub bytes_in: u64,
    /// Their size afterwards, if the job rewrites.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes_out: Option<u64>,
    /// Whether a job that rewrites wrote nothing.
    pub dry_run: bool,
    /// Whether the run was cancelled.
    pub interrupted: bool,
    /// What the job adds.
    #[serde(flatten)]
    pub totals: T,
}

impl<T: Default> Summary<T> {
    pub(crate) fn add<D>(&mut self, record: &Record<D>) {
        self.files += 1;
        *match record.status {
            Status::Ok => &mut self.ok,
            Status::Rewritten => &mut self.rewritten,
            Status::Kept => &mut self.kept,
            Status::Skipped => &mut self.skipped,
            _ => &mut self.failed,
        } += 1;
        self.bytes_in = self.bytes_in.saturating_add(record.bytes_in);
        add_if_any(&mut self.bytes_out, record.bytes_out);
    }

    pub(crate) fn add_counts(&mut self, counts: Counts) {
        self.other_files += counts.other_files;
        self.links += counts.links;
        self.resumed += counts.resumed;
        self.stale_removed += counts.stale_removed;
        let left_behind = counts.other_files + counts.links - counts.copied;
        self.copied = self.copied.map(|sum| sum + counts.copied);
        self.left_behind = self.left_behind.map(|sum| sum + left_behind);
    }

    /// Adds the files of another run that have no record.
    pub(crate) fn add_others(&mut self, run: &Summary) {
        self.other_files = self.other_files.saturating_add(run.other_files);
        self.links = self.links.saturating_add(run.links);
        add_if_any(&mut self.copied, run.copied);
        add_if_any(&mut self.left_behind, run.left_behind);
    }
}

fn add_if_any(sum: &mut Option<u64>, more: Option<u64>) {
    if let Some(more) = more {
        *sum = Some(more.saturating_add(sum.unwrap_or(0)));
    }
}
