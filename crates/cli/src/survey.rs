//! The table of `--codec all`.

use lzwkit_jobs::Summary;
use lzwkit_jobs::recompress::Totals;
use lzwkit_jobs::survey::{self, Sample};

use crate::summary::per_reader;
use crate::ui::text::{bytes, count, percent};
use crate::ui::{Align, Table};

const COLUMNS: &[(&str, Align)] = &[
    ("Codec", Align::Left),
    ("Size", Align::Right),
    ("Change", Align::Right),
    ("Share", Align::Right),
    ("Saves for all readers", Align::Right),
];

/// What each codec would save and whom it would put at risk, if the run was a survey.
pub(crate) fn text(summary: &Summary<Totals>) -> Option<String> {
    if summary.totals.codecs.is_empty() {
        return None;
    }
    let mut text = table(summary, |size| size).text();
    for row in survey::rows(&summary.totals).iter().filter(|row| !row.readers_at_risk.is_empty()) {
        text += &format!("At risk with {}: {}\n", row.codec, per_reader(&row.readers_at_risk));
    }
    if let Some(sample @ Sample { shards, of }) = Sample::of(summary) {
        let files = count(sample.project(summary.files), "file");
        text += &format!(
            "\nAn estimate for the whole, of about {files}, from {shards} of {of} shards:\n"
        );
        text += &table(summary, |size| sample.project(size)).text();
    }
    Some(text)
}

fn table(summary: &Summary<Totals>, scale: impl Fn(u64) -> u64) -> Table {
    // Earlier releases logged only the sizes.
    let columns = COLUMNS.len() - usize::from(summary.totals.survey.is_empty());
    let mut table = Table::new(&COLUMNS[..columns]);
    let before = summary.bytes_in;
    table.row(["as they are".into(), bytes(scale(before))]);
    for row in survey::rows(&summary.totals) {
        let (size, change) = (row.bytes_out, row.bytes_out.abs_diff(before));
        let direction = if size > before { "more" } else { "less" };
        let changes = match change {
            0 => ["the same".into(), String::new()],
            _ => [format!("{} {direction}", bytes(scale(change))), percent(change, before)],
        };
        let for_all = row.bytes_out_all_readers.filter(|_| size < before);
        let for_all = for_all.map(|size| percent(before.saturating_sub(size), before));
        table.row([row.codec.into(), bytes(scale(size))].into_iter().chain(changes).chain(for_all));
    }
    table
}
