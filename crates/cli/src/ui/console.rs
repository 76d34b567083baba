//! Prints results and messages around the progress bar.

use std::io::{self, IsTerminal, Write};

use lzwkit_jobs::{Record, Status, json};
use serde::Serialize;

use super::{Progress, Tone, message, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

pub(crate) struct Console {
    pub verbosity: Verbosity,
    pub progress: Progress,
    is_json: bool,
    stdout_is_terminal: bool,
}

impl Console {
    pub(crate) fn new(verbosity: Verbosity, is_json: bool) -> Self {
        let progress =
            if verbosity == Verbosity::Quiet { Progress::hidden() } else { Progress::new() };
        Self { verbosity, progress, is_json, stdout_is_terminal: io::stdout().is_terminal() }
    }

    /// Prints results for a person, unless `--json` has claimed standard output.
    pub(crate) fn print(&self, text: &str) -> io::Result<()> {
        self.print_with(|| text)
    }

    /// Like [`print`](Self::print), for a text that takes work to make.
    pub(crate) fn print_with<T: AsRef<str>>(&self, text: impl FnOnce() -> T) -> io::Result<()> {
        if self.is_json {
            return Ok(());
        }
        let text = text();
        self.beside_progress(|| anstream::stdout().write_all(text.as_ref().as_bytes()))
    }

    /// Prints `label: text` on standard error, for what is no failure but should not be missed.
    pub(crate) fn caution(&self, label: &str, text: &str) {
        self.progress.suspend(|| message(Tone::Doubtful, label, text));
    }

    /// Prints a line of JSON, under `--json`.
    pub(crate) fn json(&self, value: &impl Serialize) -> io::Result<()> {
        if !self.is_json {
            return Ok(());
        }
        let line = json::line(value)?;
        self.beside_progress(|| io::stdout().write_all(line.as_bytes()))
    }

    /// Tells of a file, as far as its status and the verbosity call for. Returns whether it did.
    pub(crate) fn announce<D>(&self, record: &Record<D>) -> bool {
        let (tone, shown_from) = match record.status {
            Status::Failed => (Tone::Bad, Verbosity::Quiet),
            Status::Skipped => (Tone::Doubtful, Verbosity::Normal),
            _ => (Tone::Good, Verbosity::Verbose),
        };
        if self.verbosity < shown_from {
            return false;
        }
        let path = text::path(&record.path);
        let line = match (&record.reason, record.bytes_out) {
            (Some(reason), _) => format!("{path}: {reason}"),
            (None, Some(after)) => {
                format!("{path}: {} -> {}", text::bytes(record.bytes_in), text::bytes(after))
            }
            (None, None) => path.clone(),
        };
        self.progress.suspend(|| {
            message(tone, record.status.name(), &line);
            for note in &record.notes {
                message(Tone::Strong, "note", &format!("{path}: {note}"));
            }
        });
        true
    }

    fn beside_progress(&self, write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        if self.stdout_is_terminal { self.progress.suspend(write) } else { write() }
    }
}
