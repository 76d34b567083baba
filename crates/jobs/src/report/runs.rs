//! The runs that the logs tell of, and what they come to together.

use std::collections::{BTreeMap, BTreeSet};

use lzwkit_batch::Shard;

use crate::Summary;
use crate::log::{Command, LoggedRecord};

/// More shards than this are not looked for: a damaged log could name billions.
const MOST_SHARDS: u32 = 1_000_000;

#[derive(Default)]
pub(super) struct Runs {
    /// Each run's summary. A run that was killed gets one that says it was interrupted.
    pub all: Vec<Summary>,
    /// The warnings about the logs, and whether the last run of any did not finish.
    pub merged: Summary,
    /// Whether records wait for their summary.
    is_open: bool,
    /// The command that those records show.
    command: Option<Command>,
    is_log_finished: bool,
}

impl Runs {
    /// Returns the index that the record's run will have.
    pub(super) fn add_record(&mut self, record: &LoggedRecord) -> usize {
        (self.is_open, self.is_log_finished) = (true, false);
        self.command = record.command().or(self.command);
        self.all.len()
    }

    pub(super) fn add_summary(&mut self, summary: &Summary) {
        let shown = self.command.take().map(|command| command.name().into());
        self.all.push(Summary { command: summary.command.clone().or(shown), ..summary.clone() });
        (self.is_open, self.is_log_finished) = (false, !summary.interrupted);
    }

    pub(super) fn end_log(&mut self) -> bool {
        let is_finished = self.is_log_finished;
        self.merged.interrupted |= !is_finished;
        self.end_resumed_log();
        is_finished
    }

    pub(super) fn end_resumed_log(&mut self) {
        if self.is_open {
            self.add_summary(&Summary { interrupted: true, ..Summary::default() });
        }
        self.is_log_finished = false;
    }

    /// All of a summary that is not a sum over the records.
    pub(super) fn summary<T: Default>(&self) -> Summary<T> {
        let runs = || self.all.iter();
        let shards = runs().filter_map(|run| run.shard).map(Shard::count).max();
        let mut summary = Summary {
            interrupted: self.merged.interrupted,
            warnings: self.merged.warnings.clone(),
            dry_run: runs().any(|run| run.dry_run),
            version: agreed(runs().map(|run| &run.version)),
            command: agreed(runs().map(|run| &run.command)),
            settings: agreed(runs().map(|run| &run.settings)),
            began: runs().filter_map(|run| run.began.clone()).min(),
            ended: runs().filter_map(|run| run.ended.clone()).max(),
            shards,
            missing_shards: shards.map(|count| self.missing_shards(count)),
            ..Summary::default()
        };
        runs().flat_map(|run| &run.warnings).for_each(|text| summary.add_warning(text));
        // A run that resumes another meets the same other files again.
        let mut met = BTreeSet::new();
        for run in runs().filter(|run| !run.interrupted) {
            if met.insert(run.shard.map(Shard::number)) || run.resumed == 0 {
                summary.add_others(run);
            }
        }
        summary
    }

    /// Those of `count` shards that some command began and no run of it finished. A dry run
    /// finishes nothing for a real one.
    fn missing_shards(&self, count: u32) -> Vec<u32> {
        let mut finished = BTreeMap::<_, BTreeSet<u32>>::new();
        let count = count.min(MOST_SHARDS);
        for (run, shard) in self.all.iter().filter_map(|run| Some((run, run.shard?))) {
            let numbers = finished.entry((&run.command, run.dry_run)).or_default();
            // Shard 1/2 holds the files of 1/4 and 3/4.
            if !run.interrupted && count.is_multiple_of(shard.count()) {
                numbers.extend((shard.number()..=count).step_by(shard.count() as usize));
            }
        }
        (1..=count).filter(|number| finished.values().any(|it| !it.contains(number))).collect()
    }
}

/// The value of the runs that have one, unless they differ.
fn agreed<'a, T: Clone + PartialEq + 'a>(values: impl Iterator<Item = &'a Option<T>>) -> Option<T> {
    let mut values = values.flatten();
    let first = values.next()?;
    values.all(|value| value == first).then(|| first.clone())
}
