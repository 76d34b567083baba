//! One account from the logs of several runs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lzwkit_batch::Status;
use serde::Deserialize;

use crate::log::{self, Line};
use crate::recompress::{Reader, Totals};
use crate::{Error, Record, Summary, text};

/// The JSON Lines of several runs, merged. A file counts once, with its last outcome.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// In the order of their paths.
    pub records: Vec<Record>,
    /// Their totals. Of those of `recompress`, it has the readers at risk.
    pub summary: Summary<Totals>,
}

#[derive(Default)]
struct Merged {
    records: BTreeMap<PathBuf, Record<Risk>>,
    summary: Summary<Totals>,
}

#[derive(Deserialize)]
struct Risk {
    #[serde(default)]
    readers_at_risk: Vec<String>,
}

impl Report {
    /// Reads `logs`, oldest first; `-` is standard input. `warn` hears of damaged lines, and of
    /// runs that did not finish.
    pub fn read(logs: &[PathBuf], warn: &mut dyn FnMut(&str)) -> Result<Self, Error> {
        let mut merged = Merged::default();
        logs.iter().try_for_each(|log| merged.read(log, warn))?;
        let Merged { records, mut summary } = merged;
        records.values().for_each(|record| summary.add(record));
        for name in Reader::ALL.iter().map(|reader| reader.name()) {
            let rewritten = records.values().filter(|record| record.status == Status::Rewritten);
            let names = rewritten.flat_map(|record| &record.detail.readers_at_risk);
            if let files @ 1.. = names.filter(|&at_risk| at_risk == name).count() {
                summary.totals.readers_at_risk.insert(name, files as u64);
            }
        }
        Ok(Self { records: records.into_values().map(Record::without_detail).collect(), summary })
    }
}

impl Merged {
    fn read(&mut self, log: &Path, warn: &mut dyn FnMut(&str)) -> Result<(), Error> {
        let mut is_complete = false;
        log::read(log, warn, |line| match line {
            Line::File(record) => {
                is_complete = false;
                self.add(record);
            }
            Line::Summary(run) => {
                is_complete = !run.interrupted;
                self.summary.dry_run |= run.dry_run;
                // The run that finishes an interrupted one meets the same files again.
                if is_complete {
                    self.summary.add_others(&run);
                }
            }
        })?;
        if !is_complete {
            self.summary.interrupted = true;
            warn(&format!("{}: its run did not finish", text::path(log)));
        }
        Ok(())
    }

    fn add(&mut self, record: Record<Risk>) {
        // A rerun in place keeps what the first run rewrote, and must not hide that saving.
        let is_rerun = self.records.get(&record.path).is_some_and(|earlier| {
            (earlier.status, record.status) == (Status::Rewritten, Status::Kept)
                && earlier.bytes_out == record.bytes_out
        });
        if !is_rerun {
            self.records.insert(record.path.clone(), record);
        }
    }
}
