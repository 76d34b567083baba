//! The report for a spreadsheet: a row a file.

use std::io::{self, Write};

use csv::{QuoteStyle, Terminator, WriterBuilder};

use super::entry::{Entry, Undo};
use super::merge::Merged;
use crate::recompress::Totals;
use crate::text;

pub(super) const MARK: &str = r#""path","status","code","reason","bytes_in""#;

/// Without it, Excel reads UTF-8 as the system's code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

type Column = (&'static str, fn(&Entry<'_>) -> String);

const COLUMNS: &[Column] = &[
    ("path", |it| as_text(text::exact_path(&it.record.path()))),
    ("status", |it| it.record.status.name().into()),
    ("code", |it| words(&it.record.code)),
    ("reason", |it| words(&it.record.reason)),
    ("bytes_in", |it| it.record.bytes_in.to_string()),
    ("bytes_out", |it| number(it.record.bytes_out)),
    ("bytes_saved", |it| {
        number(it.record.bytes_out.map(|out| i128::from(it.record.bytes_in) - i128::from(out)))
    }),
    ("command", |it| it.command().name().into()),
    ("dry_run", |it| if it.is_dry_run() { "yes" } else { "no" }.into()),
    ("time", |it| words(&it.record.time)),
    ("image_kind", |it| words(&it.record.image_kind)),
    ("image_bits", |it| number(it.record.image_bits)),
    ("codecs_in", |it| words(&it.record.codecs_in)),
    ("codecs_out", |it| words(&it.record.codecs_out)),
    ("readers_at_risk", |it| words(it.record.readers_at_risk.iter().flatten())),
    ("readers_refusing", |it| words(&it.record.readers_refusing)),
    ("readers_misreading", |it| words(&it.record.readers_misreading)),
    ("undo", |it| it.undo().map_or("", Undo::name).into()),
    ("output", |it| words(&it.record.output)),
    ("sha256_in", |it| words(&it.record.sha256_in)),
    ("sha256_out", |it| words(&it.record.sha256_out)),
    ("sha256_original", |it| words(&it.record.sha256_original)),
    ("sha256_pixels", |it| words(&it.record.sha256_pixels)),
    ("note_codes", |it| words(&it.record.note_codes)),
    ("notes", |it| as_text(it.record.notes.join(" | "))),
];

/// A survey has three more columns for each codec.
pub(super) fn write(merged: &Merged, totals: &Totals, mut out: impl Write) -> io::Result<()> {
    out.write_all(BYTE_ORDER_MARK.as_bytes())?;
    // Spreadsheets also split at semicolons and tabs that are not in quotes.
    let mut table = WriterBuilder::new()
        .quote_style(QuoteStyle::NonNumeric)
        .terminator(Terminator::CRLF)
        .from_writer(out);
    let codecs = || totals.codecs.keys();
    let of_survey = codecs().flat_map(|codec| {
        ["bytes_out", "bytes_out_all_readers", "readers_at_risk"].map(|it| format!("{codec}_{it}"))
    });
    table.write_record(COLUMNS.iter().map(|(name, _)| name.to_string()).chain(of_survey))?;
    merged.outcomes(|entry| {
        let of_survey = codecs().flat_map(|&codec| {
            let survey = entry.record.survey.get(codec);
            [
                number(entry.record.codecs.get(codec)),
                number(survey.map(|it| it.bytes_out_all_readers)),
                words(survey.into_iter().flat_map(|it| &it.readers_at_risk)),
            ]
        });
        Ok(table.write_record(COLUMNS.iter().map(|(_, cell)| cell(entry)).chain(of_survey))?)
    })?;
    table.flush()
}

fn number(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn words<'a>(words: impl IntoIterator<Item = &'a String>) -> String {
    as_text(words.into_iter().map(String::as_str).collect::<Vec<_>>().join(" "))
}

/// Puts an apostrophe before what a spreadsheet would take for a formula, a number or a date, and
/// before an apostrophe, so that removing the first one always gives the text back.
fn as_text(cell: String) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@', '\'']);
    let is_number = cell.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && cell.chars().all(|c| c.is_ascii_digit() || " .,:/-+%eE".contains(c));
    if is_formula || is_number || cell.starts_with(['\t', '\r']) {
        format!("'{cell}")
    } else {
        cell
    }
}
