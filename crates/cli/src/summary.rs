//! The totals of a run, as JSON and as sentences.

use lzwkit_batch::{Counts, Status};
use serde::{Deserialize, Serialize};

use crate::exit::Exit;
use crate::json::Record;
use crate::ui::Tone;
use crate::ui::text::{bytes, count, percent};

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Summary {
    pub files: u64,
    ok: u64,
    rewritten: u64,
    kept: u64,
    skipped: u64,
    failed: u64,
    pub other_files: u64,
    pub links: u64,
    resumed: u64,
    stale_removed: u64,
    bytes_in: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes_out: Option<u64>,
    pub dry_run: bool,
    pub interrupted: bool,
}

impl Summary {
    pub(crate) fn add(&mut self, record: &Record) {
        self.files += 1;
        *match record.status {
            Status::Ok => &mut self.ok,
            Status::Rewritten => &mut self.rewritten,
            Status::Kept => &mut self.kept,
            Status::Skipped => &mut self.skipped,
            _ => &mut self.failed,
        } += 1;
        self.bytes_in = self.bytes_in.saturating_add(record.bytes_in);
        if let Some(size) = record.bytes_out {
            self.bytes_out = Some(size.saturating_add(self.bytes_out.unwrap_or(0)));
        }
    }

    pub(crate) fn add_counts(&mut self, counts: Counts) {
        self.other_files += counts.other_files;
        self.links += counts.links;
        self.resumed += counts.resumed;
        self.stale_removed += counts.stale_removed;
    }

    pub(crate) fn exit(&self) -> Exit {
        if self.failed == 0 { Exit::Success } else { Exit::Failure }
    }

    /// The closing lines for a person.
    pub(crate) fn text(&self) -> String {
        let stale = count(self.stale_removed, "temporary file");
        let lines = [
            Some(self.statuses()),
            self.bytes_out.filter(|_| self.rewritten > 0).map(|after| self.saving(after)),
            self.passed_over(),
            (self.stale_removed > 0).then(|| format!("Removed {stale} that a killed run left")),
            self.interrupted.then(|| "Interrupted: run it again to do the rest".into()),
        ];
        lines.into_iter().flatten().map(|line| line + "\n").collect()
    }

    fn statuses(&self) -> String {
        let rewritten = if self.dry_run { "would be rewritten" } else { "rewritten" };
        let parts = [
            (self.ok, "ok", Tone::Good),
            (self.rewritten, rewritten, Tone::Good),
            (self.kept, "kept", Tone::Plain),
            (self.skipped, "skipped", Tone::Doubtful),
            (self.failed, "failed", Tone::Bad),
        ];
        let parts: Vec<_> = (parts.into_iter().filter(|&(number, ..)| number > 0))
            .map(|(number, word, tone)| tone.paint(format!("{number} {word}")))
            .collect();
        if parts.is_empty() {
            return "No documents to do".into();
        }
        format!("{}: {}", count(self.files, "file"), parts.join(", "))
    }

    fn saving(&self, after: u64) -> String {
        let before = self.bytes_in;
        let verb = match (after <= before, self.dry_run) {
            (true, false) => "Saved",
            (true, true) => "Would save",
            (false, false) => "Grew by",
            (false, true) => "Would grow by",
        };
        let change = before.abs_diff(after);
        let headline = format!("{verb} {} ({})", bytes(change), percent(change, before));
        format!("{}: {} -> {}", Tone::Strong.paint(headline), bytes(before), bytes(after))
    }

    fn passed_over(&self) -> Option<String> {
        let kinds = [
            (self.resumed, "finished file"),
            (self.other_files, "other file"),
            (self.links, "symbolic link"),
        ];
        let parts: Vec<_> = (kinds.into_iter().filter(|&(number, _)| number > 0))
            .map(|(number, noun)| count(number, noun))
            .collect();
        (!parts.is_empty()).then(|| format!("Passed over {}", parts.join(", ")))
    }
}
