//! The table of a PDF.

use lzwkit_jobs::inspect::Amount;
use lzwkit_jobs::inspect::pdf::{Document, Stream};

use super::totals::ratio;
use crate::ui::{Align, Table, text};

pub(super) fn headline(document: &Document) -> String {
    let streams = match (document.lzw_streams.len(), document.other_lzw.is_empty()) {
        (0, true) => "no LZW streams".into(),
        (0, false) => "LZW only outside its own streams".into(),
        (count, _) => text::count(count as u64, "LZW stream"),
    };
    let parts = [
        Some(format!("PDF {}", document.version)),
        document.encrypted.then(|| "encrypted".into()),
        document.signed.then(|| "signed".into()),
        Some(text::count(document.pages as u64, "page")),
        Some(streams),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub(super) fn body(document: &Document) -> String {
    let mut table = Table::new(&[
        ("Object", Align::Left),
        ("Pages", Align::Left),
        ("Role", Align::Left),
        ("Filters", Align::Left),
        ("Predictor", Align::Left),
        ("Stored", Align::Right),
        ("Ratio", Align::Right),
    ]);
    let remark = |oddities: &[&str]| {
        (!oddities.is_empty()).then(|| format!("oddities: {}", oddities.join(", ")))
    };
    for stream in &document.lzw_streams {
        table.row(row(stream));
        remark(&stream.oddities).inspect(|remark| table.remark(remark));
    }
    let of_file = remark(&document.oddities).map(|remark| format!("  file {remark}\n"));
    let table = (!document.lzw_streams.is_empty()).then(|| table.text());
    let others = document.other_lzw.iter().map(|other| format!("  {}\n", other.description));
    of_file.into_iter().chain(table).chain(others).collect()
}

fn row(stream: &Stream) -> [String; 7] {
    let inline = stream.inline.map(|index| format!(", inline {index}")).unwrap_or_default();
    let filters: Vec<_> =
        stream.filters.iter().map(|name| name.trim_end_matches("Decode")).collect();
    let late = if stream.early_change.contains(&0) { " (EarlyChange 0)" } else { "" };
    let mut amount = Amount::default();
    amount.add(stream.stored_bytes, stream.decoded_bytes);
    [
        format!("{}{inline}", stream.object),
        page_ranges(&stream.pages),
        stream.role.into(),
        filters.join(" ") + late,
        if stream.predictor == 1 { "none".into() } else { stream.predictor.to_string() },
        text::bytes(stream.stored_bytes),
        ratio(&amount),
    ]
}

/// Such as `1-3,7`. A long list is cut.
fn page_ranges(pages: &[u32]) -> String {
    const MOST: usize = 3;
    let range = |(index, run): (usize, &[u32])| match run {
        _ if index == MOST => "...".into(),
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs = pages.chunk_by(|one, next| one + 1 == *next).take(MOST + 1);
    runs.enumerate().map(range).collect::<Vec<_>>().join(",")
}
