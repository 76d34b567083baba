//! The table of a TIFF.

use lzwkit_jobs::inspect::Amount;
use lzwkit_jobs::inspect::tiff::{Document, Form, Image, Undo};

use super::totals::ratio;
use crate::ui::{Align, Table, text};

pub(super) fn headline(document: &Document) -> String {
    let kind = if document.bigtiff { "BigTIFF" } else { "TIFF" };
    format!(
        "{kind}, {}-endian, {}",
        document.byte_order,
        text::count(document.pages as u64, "page")
    )
}

pub(super) fn body(document: &Document) -> String {
    let mut table = Table::new(&[
        ("Page", Align::Left),
        ("Pixels", Align::Left),
        ("Samples", Align::Left),
        ("Layout", Align::Left),
        ("Codec", Align::Left),
        ("Predictor", Align::Left),
        ("Ratio", Align::Right),
    ]);
    let is_same_run = |one: &Image, next: &Image| {
        one.form == next.form && one.is_page && next.is_page && one.page + 1 == next.page
    };
    for run in document.images.chunk_by(is_same_run) {
        table.row(row(run));
        if !run[0].form.oddities.is_empty() {
            table.remark(&format!("oddities: {}", run[0].form.oddities.join(", ")));
        }
    }
    if !document.readers_at_risk.is_empty() {
        let (readers, faults) =
            (document.readers_at_risk.join(", "), document.reader_faults.join("; "));
        table.remark(&format!("programs that may not read it rightly: {readers} ({faults})"));
    }
    if let Some(hazard) = &document.hazard {
        table.remark(&format!("recompress would skip this file: {hazard}"));
    }
    table.text() + &document.undo.as_ref().map(undo_lines).unwrap_or_default()
}

fn undo_lines(undo: &Undo) -> String {
    let Undo { version, original_sha256, .. } = undo;
    let (size, original) = (text::bytes(undo.bytes), text::bytes(undo.original_bytes));
    let unknown = if undo.supported { "" } else { ", which takes a newer lzwkit" };
    format!(
        "  Undo record: {size}, version {version}{unknown}\n  \
         Original: {original}, SHA-256 {original_sha256}\n"
    )
}

/// Such as `3 x u8` or `f32`.
fn samples(form: &Form) -> String {
    let letter = match form.sample_format {
        2 => "i",
        3 => "f",
        5 | 6 => "c",
        _ => "u",
    };
    let planar = if form.planar { " planar" } else { "" };
    match &form.bits_per_sample[..] {
        [bits] => format!("{letter}{bits}"),
        all @ [bits, ..] if all.iter().all(|other| other == bits) => {
            format!("{} x {letter}{bits}{planar}", all.len())
        }
        all => format!("{all:?} bits{planar}"),
    }
}

fn layout(form: &Form) -> String {
    let (chunks, height) = (form.chunks as u64, form.chunk_height);
    match form.layout {
        "tiles" => format!("{} of {}x{height}", text::count(chunks, "tile"), form.chunk_width),
        _ if chunks == 1 => "1 strip".into(),
        _ => format!("{chunks} strips of {}", text::count(height, "row")),
    }
}

fn row(run: &[Image]) -> [String; 7] {
    let (first, form) = (&run[0], &run[0].form);
    let mut amount = Amount::default();
    run.iter().for_each(|image| amount.add(image.stored_bytes, image.decoded_bytes));
    let pages = match run {
        [_, .., last] => format!("{}-{}", first.page, last.page),
        _ => first.place.trim_start_matches("page ").to_owned(),
    };
    let predictor = if form.predictor == 1 { "none".into() } else { form.predictor.to_string() };
    let pixels = format!("{}x{}", form.width, form.height);
    [pages, pixels, samples(form), layout(form), form.codec.clone(), predictor, ratio(&amount)]
}
