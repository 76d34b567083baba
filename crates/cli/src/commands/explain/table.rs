//! An explanation for people.

use std::fmt::Write;
use std::ops::Range;

use lzwkit_textbook::explain::{Explanation, Step};

use crate::ui::Align::{Left, Right};
use crate::ui::{Table, text};

pub(super) fn encoder(run: &Explanation) -> String {
    let mut table = Table::new(&[
        ("Current", Left),
        ("Next", Left),
        ("Code", Right),
        ("Width", Right),
        ("New entry", Left),
    ]);
    for step in run.steps() {
        let (current, next) = (step.string.clone(), step.string.end..step.string.end + 1);
        let (code, width) = (step.code.to_string(), step.width.to_string());
        add_rows(&mut table, run, step, &[show(run, current), show(run, next), code, width]);
    }
    table.text()
}

pub(super) fn decoder(run: &Explanation) -> String {
    let mut table =
        Table::new(&[("Code", Right), ("Width", Right), ("Output", Left), ("New entry", Left)]);
    for step in run.steps() {
        let (code, Range { start, end }) = (step.code, step.string.clone());
        let cells = [code.to_string(), step.width.to_string(), show(run, start..end)];
        add_rows(&mut table, run, step, &cells);
        if step.is_self_reference {
            table.remark(&format!(
                "{code} is used before it is complete: it must be the previous output, {}, \
                 and its first symbol, {}",
                show(run, start..end - 1),
                show(run, start..start + 1),
            ));
        }
    }
    table.text()
}

pub(super) fn totals(run: &Explanation) -> String {
    let codes: Vec<_> = run.codes().iter().map(u32::to_string).collect();
    let (symbols, before, after) = (run.symbol_count() as u64, run.bits_before(), run.bits());
    format!(
        "\nText:   {}\nCodes:  {}\nBefore: {} in {}\nAfter:  {} in {} ({})\n",
        text::safe(&escape(&run.text())),
        codes.join(" "),
        text::count(before, "bit"),
        text::count(symbols, "symbol"),
        text::count(after, "bit"),
        text::count(codes.len() as u64, "code"),
        text::percent(after, before),
    )
}

/// A string of bytes need not be whole characters. The bytes that are not become `\xNN`.
pub(super) fn escape(bytes: &[u8]) -> String {
    bytes.utf8_chunks().fold(String::new(), |mut text, chunk| {
        let _ = write!(text, "{}{}", chunk.valid(), chunk.invalid().escape_ascii());
        text
    })
}

/// A row for the step, and one for each entry after its first.
fn add_rows(table: &mut Table, run: &Explanation, step: &Step, cells: &[String]) {
    let mut entries = (step.entries.iter())
        .map(|entry| format!("{} = {}", entry.code, show(run, entry.string.clone())));
    table.row(cells.iter().cloned().chain(entries.next()));
    for entry in entries {
        table.row(cells.iter().map(|_| String::new()).chain([entry]));
    }
}

/// In a table, a space has to be seen.
fn show(run: &Explanation, string: Range<usize>) -> String {
    escape(&run.spell(string)).replace(' ', "␣")
}
