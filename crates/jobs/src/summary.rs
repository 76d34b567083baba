//! The totals of a run.

use lzwkit_batch::{Counts, Shard, Status};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Record;

/// A summary is one line of a log, and must not grow with the files.
const MOST_WARNINGS: usize = 100;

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
    /// The files that were kept, were skipped or failed, by the code of their reason. The most
    /// bytes come first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reasons: Vec<ReasonTotal>,
    /// The first 100 warnings.
    pub warnings: Vec<String>,
    /// The version of lzwkit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    /// The command, such as `to-flate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    /// An object of the command's settings, named as its flags are. It never has a password.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings: Option<Value>,
    /// The share of the files that the run took.
    #[serde(skip_serializing_if = "Option::is_none", with = "shard_text")]
    pub shard: Option<Shard>,
    /// In a [`Report`](crate::Report) on shards: how many the work was split into.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shards: Option<u32>,
    /// In a report on shards: the numbers of those that no run has finished.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing_shards: Option<Vec<u32>>,
    /// When the run began, in the form of [`Record::time`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub began: Option<String>,
    /// When it ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ended: Option<String>,
    /// What the job adds.
    #[serde(flatten)]
    pub totals: T,
}

/// The files that had one status for one reason.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct ReasonTotal {
    /// Kept, skipped or failed.
    #[serde(with = "crate::record::status_name")]
    pub status: Status,
    /// The reason's code, which the logs of earlier releases lack.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    /// How many files there are.
    pub files: u64,
    /// Their size.
    pub bytes: u64,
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
        if !matches!(record.status, Status::Ok | Status::Rewritten) {
            self.add_reason(record);
        }
    }

    fn add_reason<D>(&mut self, record: &Record<D>) {
        let Record { status, code, bytes_in, .. } = record;
        match self.reasons.iter_mut().find(|it| (&it.status, &it.code) == (status, code)) {
            Some(total) => {
                total.files += 1;
                total.bytes = total.bytes.saturating_add(*bytes_in);
            }
            None => {
                let (status, code) = (*status, code.clone());
                self.reasons.push(ReasonTotal { status, code, files: 1, bytes: *bytes_in });
            }
        }
        let by_name = |a: &ReasonTotal, b: &ReasonTotal| {
            (&a.code, a.status.name()).cmp(&(&b.code, b.status.name()))
        };
        self.reasons.sort_by(|a, b| b.bytes.cmp(&a.bytes).then_with(|| by_name(a, b)));
    }

    pub(crate) fn add_warning(&mut self, text: &str) {
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.iter().any(|it| it == text) {
            self.warnings.push(text.into());
        }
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
    pub(crate) fn add_others<U: Default>(&mut self, run: &Summary<U>) {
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

mod shard_text {
    use lzwkit_batch::Shard;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(super) fn serialize<S: Serializer>(it: &Option<Shard>, out: S) -> Result<S::Ok, S::Error> {
        it.map(|shard| shard.to_string()).serialize(out)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        json: D,
    ) -> Result<Option<Shard>, D::Error> {
        let text = Option::<String>::deserialize(json)?;
        text.map(|text| text.parse().map_err(D::Error::custom)).transpose()
    }
}
