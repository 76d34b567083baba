//! `inspect` for a PDF.

use lzwkit_batch::{Stop, Task};
use lzwkit_pdf::{Decoded, LzwStream};
use serde::Serialize;

use super::totals::Amount;
use super::{Args, Description, Totals};
use crate::pdf_task::{self, Check};
use crate::ui::{Align, Table, text};

#[derive(Serialize)]
pub(crate) struct Document {
    version: String,
    pages: usize,
    encrypted: bool,
    signed: bool,
    oddities: Vec<&'static str>,
    lzw_streams: Vec<Stream>,
}

#[derive(Serialize)]
struct Stream {
    object: u32,
    generation: u16,
    #[serde(skip_serializing_if = "Option::is_none")]
    inline: Option<usize>,
    pages: Vec<u32>,
    role: &'static str,
    filters: Vec<String>,
    early_change: Vec<u8>,
    predictor: i64,
    stored_bytes: u64,
    decoded_bytes: Option<u64>,
    oddities: Vec<&'static str>,
}

pub(super) fn inspect(
    task: &Task<'_>,
    args: &Args,
    detail: &mut Option<super::Document>,
) -> Result<(), Stop> {
    pdf_task::with_pdf(task, &args.open, |pdf| {
        let Check { decoded, damage } =
            if args.quick { Check::without_decoding(pdf) } else { Check::of(task, pdf)? };
        let streams = pdf.lzw_streams().iter().zip(decoded);
        *detail = Some(super::Document::Pdf(Document {
            version: pdf.version().into(),
            pages: pdf.page_count(),
            encrypted: pdf.is_encrypted(),
            signed: pdf.is_signed(),
            oddities: pdf.quirks(),
            lzw_streams: streams.map(|(stream, decoded)| Stream::new(stream, decoded)).collect(),
        }));
        pdf.unsearched().iter().for_each(|what| task.note(what.to_string()));
        damage
            .first()
            .map_or(Ok(()), |first| Err(Stop::Fail(text::and_more(first, damage.len() as u64))))
    })
}

impl Description for Document {
    fn headline(&self) -> String {
        let streams = match self.lzw_streams.len() {
            0 => "no LZW streams".into(),
            count => text::count(count as u64, "LZW stream"),
        };
        let parts = [
            Some(format!("PDF {}", self.version)),
            self.encrypted.then(|| "encrypted".into()),
            self.signed.then(|| "signed".into()),
            Some(text::count(self.pages as u64, "page")),
            Some(streams),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    fn body(&self) -> String {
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
        for stream in &self.lzw_streams {
            table.row(stream.row());
            remark(&stream.oddities).inspect(|remark| table.remark(remark));
        }
        let of_file = remark(&self.oddities).map(|remark| format!("  file {remark}\n"));
        of_file.unwrap_or_default()
            + &if self.lzw_streams.is_empty() { String::new() } else { table.text() }
    }

    fn add_to(&self, totals: &mut Totals) {
        for stream in &self.lzw_streams {
            totals.add("LZW", stream.stored_bytes, stream.decoded_bytes);
        }
    }
}

impl Stream {
    fn new(stream: &LzwStream, decoded: Option<Decoded>) -> Self {
        Self {
            object: stream.place.object,
            generation: stream.place.generation,
            inline: stream.place.inline,
            pages: stream.pages.clone(),
            role: stream.role.name(),
            filters: stream.filters.clone(),
            early_change: stream.early_change.iter().map(|&early| early.into()).collect(),
            predictor: stream.predictor,
            stored_bytes: stream.stored_len,
            decoded_bytes: decoded.map(|decoded| decoded.len),
            oddities: pdf_task::oddities(stream, decoded.as_ref()),
        }
    }

    fn row(&self) -> [String; 7] {
        let inline = self.inline.map(|index| format!(", inline {index}")).unwrap_or_default();
        let filters: Vec<_> =
            self.filters.iter().map(|name| name.trim_end_matches("Decode")).collect();
        let late = if self.early_change.contains(&0) { " (EarlyChange 0)" } else { "" };
        let mut amount = Amount::default();
        amount.add(self.stored_bytes, self.decoded_bytes);
        [
            format!("{}{inline}", self.object),
            page_ranges(&self.pages),
            self.role.into(),
            filters.join(" ") + late,
            if self.predictor == 1 { "none".into() } else { self.predictor.to_string() },
            text::bytes(self.stored_bytes),
            amount.ratio(),
        ]
    }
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
