//! Brings the records of each file together, from any number of logs.

use std::collections::BTreeSet;
use std::path::Path;
use std::{env, io};

use lzwkit_batch::Status;
use sha2::{Digest, Sha256};

use super::entry::{Entry, location};
use super::file::ReportFile;
use super::runs::Runs;
use super::sorter::{Item, Sorter};
use crate::log::{Line, LoggedRecord, path_key};
use crate::{Error, text};

/// Takes the lines of logs, oldest first.
pub(crate) struct Merger(Merged);

/// The records of all logs, which can be gone through any number of times.
pub(crate) struct Merged {
    by_path: Sorter,
    /// PREMIS describes files where they lie, which under `-o` is not at their paths.
    by_location: Option<Sorter>,
    pub(super) runs: Runs,
}

impl Merger {
    pub(super) fn new(reports: &[ReportFile]) -> Self {
        let by_location = reports.iter().any(ReportFile::is_premis).then(Sorter::new);
        Self(Merged { by_path: Sorter::new(), by_location, runs: Runs::default() })
    }

    /// A run may take days, so it finds out first whether its records will have a place.
    pub(crate) fn for_run(reports: &[ReportFile]) -> Result<Self, Error> {
        tempfile::tempfile().map_err(|error| {
            let folder = text::path(&env::temp_dir());
            Error::Usage(format!("a report needs the temporary folder {folder}: {error}"))
        })?;
        Ok(Self::new(reports))
    }

    pub(crate) fn failure(source: io::Error) -> Error {
        Error::Write { path: env::temp_dir(), source }
    }

    pub(crate) fn add(&mut self, line: Line<'_>) -> Result<(), Error> {
        let Merged { by_path, by_location, runs } = &mut self.0;
        match line {
            Line::Summary(summary) => runs.add_summary(summary),
            Line::Record(record, json) => {
                let run = runs.add_record(record);
                by_path.push(key(record, &record.path()), run, json).map_err(Self::failure)?;
                if let Some(sorter) = by_location {
                    sorter
                        .push(key(record, &location(record)), run, json)
                        .map_err(Self::failure)?;
                }
            }
        }
        Ok(())
    }

    /// Returns whether the log's last run finished.
    pub(crate) fn end_log(&mut self) -> bool {
        self.0.runs.end_log()
    }

    /// Ends a log whose work the next run finishes.
    pub(crate) fn end_resumed_log(&mut self) {
        self.0.runs.end_resumed_log();
    }

    pub(super) fn warning(&mut self, text: &str) {
        self.0.runs.merged.add_warning(text);
    }

    pub(crate) fn finish(self) -> Result<Merged, Error> {
        let mut merged = self.0;
        for sorter in [&mut merged.by_path].into_iter().chain(&mut merged.by_location) {
            sorter.flush().map_err(Self::failure)?;
        }
        Ok(merged)
    }
}

impl Merged {
    /// Visits each file once, with its last outcome, in the order of the paths.
    pub(super) fn outcomes(
        &self,
        mut visit: impl FnMut(&Entry<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        self.fold(&self.by_path, is_rerun, &mut visit)
    }

    /// Visits each place once, with the record that says most about the file that is there now.
    pub(super) fn locations(
        &self,
        mut visit: impl FnMut(&Entry<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(sorter) = &self.by_location else { return Ok(()) };
        self.fold(sorter, only_looked, &mut visit)
    }

    /// Visits every record with a digest of its JSON, once even if two logs have it.
    pub(super) fn history(
        &self,
        mut visit: impl FnMut(&Entry<'_>, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let (mut key, mut seen) = (Vec::new(), BTreeSet::new());
        self.by_path.for_each(|item| {
            if key != item.key {
                key.clone_from(&item.key);
                seen.clear();
            }
            let digest: [u8; 32] = Sha256::digest(&item.json).into();
            if seen.insert(digest) { visit(&self.entry(&item)?, &digest) } else { Ok(()) }
        })
    }

    /// Visits the last entry of each key, not counting those that `adds_nothing` to the one before.
    fn fold(
        &self,
        sorter: &Sorter,
        adds_nothing: fn(&Entry<'_>, &Entry<'_>) -> bool,
        visit: &mut dyn FnMut(&Entry<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut last: Option<(Vec<u8>, Entry<'_>)> = None;
        sorter.for_each(|item| {
            let entry = self.entry(&item)?;
            match &last {
                Some((key, earlier)) if *key != item.key => visit(earlier)?,
                Some((_, earlier)) if adds_nothing(earlier, &entry) => return Ok(()),
                _ => {}
            }
            last = Some((item.key, entry));
            Ok(())
        })?;
        last.map_or(Ok(()), |(_, entry)| visit(&entry))
    }

    fn entry(&self, item: &Item) -> io::Result<Entry<'_>> {
        Ok(Entry { record: serde_json::from_slice(&item.json)?, run: &self.runs.all[item.run] })
    }
}

/// On Windows, earlier releases logged either slash. Their records have no time.
fn key(record: &LoggedRecord, path: &Path) -> Vec<u8> {
    let separators: &[u8] = if record.time.is_some() { b"/" } else { br"/\" };
    path_key(path.as_os_str().as_encoded_bytes(), separators)
}

/// A rerun in place keeps what the first run rewrote, and must not hide that saving.
fn is_rerun(earlier: &Entry<'_>, later: &Entry<'_>) -> bool {
    earlier.was_written()
        && later.record.status == Status::Kept
        && earlier.record.bytes_out == later.record.bytes_out
}

/// A later look without checksums that found nothing changed leaves the earlier checksum standing.
fn only_looked(earlier: &Entry<'_>, later: &Entry<'_>) -> bool {
    !later.was_written()
        && later.record.status != Status::Failed
        && later.sha256_after().is_none()
        && earlier.size_after() == later.size_after()
}
