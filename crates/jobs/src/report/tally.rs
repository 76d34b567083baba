//! Adds the last outcomes up to the summary that one run over all the files would have had.

use std::collections::{BTreeMap, BTreeSet};

use lzwkit_batch::Status;

use super::entry::{Entry, Undo};
use crate::log::{Command, LoggedRecord};
use crate::recompress::{Forecast, Reader, Totals};
use crate::survey::CODECS;
use crate::{Record, Summary, text};

type Counts = BTreeMap<&'static str, u64>;

pub(super) struct Tally {
    summary: Summary<Totals>,
    commands: BTreeSet<Command>,
    /// How many outcomes are of dry runs.
    forecasts: u64,
    /// The size of the files whose records have no size afterwards.
    bytes_only_read: u64,
    /// For each codec of a survey, the size of the files that it was tried on, and its forecast.
    survey: BTreeMap<&'static str, (u64, Forecast<Counts>)>,
    /// Whether the survey is of a release that logged only sizes.
    has_only_sizes: bool,
}

impl Tally {
    pub(super) fn new(summary: Summary<Totals>) -> Self {
        let (commands, survey) = Default::default();
        Self { summary, commands, forecasts: 0, bytes_only_read: 0, survey, has_only_sizes: false }
    }

    pub(super) fn add(&mut self, entry: &Entry<'_>) -> Record {
        let (logged, record) = (&entry.record, entry.record.to_record());
        self.summary.add(&record);
        self.commands.insert(entry.command());
        self.forecasts += u64::from(entry.is_dry_run());
        add(&mut self.bytes_only_read, logged.bytes_out.map_or(logged.bytes_in, |_| 0));
        self.add_survey(logged);

        let totals = &mut self.summary.totals;
        if logged.status == Status::Rewritten {
            count(&mut totals.readers_at_risk, logged.readers_at_risk.iter().flatten());
            count(&mut totals.readers_refusing, &logged.readers_refusing);
            count(&mut totals.readers_misreading, &logged.readers_misreading);
        }
        for (total, more) in [
            (&mut totals.restorable, logged.undo_bytes.map(|_| 1)),
            (&mut totals.one_way, (entry.undo() == Some(Undo::OneWay)).then_some(1)),
            (&mut totals.dropped_bytes, logged.dropped_bytes),
            (&mut totals.drop_unused_saves, logged.drop_unused_saves),
        ] {
            more.inspect(|&more| add(total.get_or_insert(0), more));
        }
        record
    }

    pub(super) fn finish(self, warn: &mut dyn FnMut(&str)) -> Summary<Totals> {
        let Self { mut summary, commands, forecasts, .. } = self;
        summary.bytes_out.iter_mut().for_each(|total| add(total, self.bytes_only_read));
        summary.dry_run = if summary.files > 0 { forecasts > 0 } else { summary.dry_run };
        for (name, (bytes_tried, mut forecast)) in self.survey {
            let not_tried = summary.bytes_in.saturating_sub(bytes_tried);
            add(&mut forecast.bytes_out, not_tried);
            add(&mut forecast.bytes_out_all_readers, not_tried);
            summary.totals.codecs.insert(name, forecast.bytes_out);
            summary.totals.survey.extend((!self.has_only_sizes).then_some((name, forecast)));
        }

        let names = commands.iter().filter(|&&it| it != Command::Unknown).map(|it| it.name());
        let names: Vec<_> = names.collect();
        summary.command = if let [name] = names[..] { Some(name.into()) } else { summary.command };
        let files = text::count(summary.files, "file");
        let warnings = [
            (names.len() > 1).then(|| format!("the totals mix runs of {}", names.join(" and "))),
            (1..summary.files).contains(&forecasts).then(|| {
                format!("the totals mix dry runs with real ones: {forecasts} of {files} had only a dry run")
            }),
        ];
        for text in warnings.iter().flatten() {
            warn(text);
            summary.add_warning(text);
        }
        summary
    }

    fn add_survey(&mut self, record: &LoggedRecord) {
        for name in
            CODECS.map(|codec| codec.name()).into_iter().filter(|_| record.status != Status::Failed)
        {
            let Some(&bytes_out) = record.codecs.get(name) else { continue };
            let (bytes_tried, total) = self.survey.entry(name).or_default();
            add(bytes_tried, record.bytes_in);
            add(&mut total.bytes_out, bytes_out);
            self.has_only_sizes |= record.survey.is_empty();
            if let Some(forecast) = record.survey.get(name) {
                add(&mut total.bytes_out_all_readers, forecast.bytes_out_all_readers);
                count(&mut total.readers_at_risk, &forecast.readers_at_risk);
            }
        }
    }
}

/// A damaged log may hold any number.
pub(super) fn add(total: &mut u64, more: u64) {
    *total = total.saturating_add(more);
}

fn count<'a>(files: &mut Counts, readers: impl IntoIterator<Item = &'a String>) {
    for name in readers {
        if let Some(reader) = Reader::ALL.iter().find(|reader| reader.name() == name) {
            *files.entry(reader.name()).or_default() += 1;
        }
    }
}
