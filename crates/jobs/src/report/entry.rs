//! A record together with its run, and what follows from the two.

use std::path::PathBuf;

use lzwkit_batch::Status;

use crate::Summary;
use crate::log::{Command, LoggedRecord};

/// A record, and the summary that follows it in its log.
pub(super) struct Entry<'a> {
    pub record: LoggedRecord,
    pub run: &'a Summary,
}

/// How the original of a rewritten file can be had again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Undo {
    /// The result went to another folder.
    OriginalUntouched,
    Record,
    Backup,
    OneWay,
    /// It has no undo record, and the log does not say whether there is a backup.
    NotLogged,
}

impl Entry<'_> {
    pub(super) fn command(&self) -> Command {
        let of_run = || self.run.command.as_deref().map(Command::named);
        self.record.command().or_else(of_run).unwrap_or(Command::Unknown)
    }

    /// A killed run has no summary to say so, but the records of a dry run have no output.
    pub(super) fn is_dry_run(&self) -> bool {
        let LoggedRecord { bytes_out, stamp, output, .. } = &self.record;
        self.run.dry_run || (bytes_out.is_some() && stamp.is_some() && output.is_none())
    }

    pub(super) fn was_written(&self) -> bool {
        self.record.status == Status::Rewritten && !self.is_dry_run()
    }

    /// For a result that replaces an original, or would.
    pub(super) fn undo(&self) -> Option<Undo> {
        let is_result = matches!(self.command(), Command::Recompress | Command::ToFlate);
        (is_result && self.record.status == Status::Rewritten).then(|| {
            let forecasts_output = self.is_dry_run() && self.run.setting("in_place").is_none();
            if self.record.one_way {
                Undo::OneWay
            } else if forecasts_output || self.record.output_elsewhere().is_some() {
                Undo::OriginalUntouched
            } else if self.record.undo_bytes.is_some() {
                Undo::Record
            } else if self.run.setting("backup").is_some() {
                Undo::Backup
            } else if self.run.settings.is_some() {
                Undo::OneWay
            } else {
                Undo::NotLogged
            }
        })
    }

    /// The SHA-256 of the file as the run left it.
    pub(super) fn sha256_after(&self) -> Option<&str> {
        let LoggedRecord { sha256_in, sha256_out, sha256_original, .. } = &self.record;
        match (self.was_written(), self.command()) {
            (false, _) => sha256_in.as_deref(),
            (true, Command::Restore) => sha256_original.as_deref(),
            (true, _) => sha256_out.as_deref(),
        }
    }

    /// The size of the file as the run left it, if the run could open it.
    pub(super) fn size_after(&self) -> Option<u64> {
        let LoggedRecord { bytes_in, bytes_out, stamp, .. } = &self.record;
        let was_seen = *bytes_in > 0 || stamp.is_some();
        if self.was_written() { *bytes_out } else { was_seen.then_some(*bytes_in) }
    }
}

impl Undo {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::OriginalUntouched => "original-untouched",
            Self::Record => "undo-record",
            Self::Backup => "backup",
            Self::OneWay => "one-way",
            Self::NotLogged => "not-logged",
        }
    }
}

/// Where the run left the document: under `-o`, that is its result or its copy.
pub(super) fn location(record: &LoggedRecord) -> PathBuf {
    let is_copied = record.bytes_out.is_some() && record.status != Status::Failed;
    record.output_elsewhere().filter(|_| is_copied).map_or_else(|| record.path(), PathBuf::from)
}
