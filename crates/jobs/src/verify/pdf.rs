//! `verify` for a PDF.

use lzwkit_batch::{Stop, Task};
use lzwkit_pdf::Pdf;

use super::findings::Findings;
use crate::pdf_task::{self, Check};
use crate::text::{self, MOST_LISTED};

pub(super) fn verify(task: &Task<'_>, pdf: &Pdf<'_>) -> Result<Findings, Stop> {
    let Check { decoded, damage } = Check::of(task, pdf)?;
    pdf_task::note_other_lzw(task, pdf);
    let streams = pdf.lzw_streams().iter().zip(&decoded);
    let oddities =
        streams.flat_map(|(stream, decoded)| pdf_task::oddities(stream, decoded.as_ref()));
    let mut unchecked: Vec<_> =
        pdf.unsearched().iter().take(MOST_LISTED).map(ToString::to_string).collect();

    let mut wrapped = pdf
        .lzw_streams()
        .iter()
        .filter_map(|stream| Some((stream.place, stream.remaining_filter.as_ref()?)));
    if let Some((first, filter)) = wrapped.next() {
        let places = text::and_more(first, 1 + wrapped.count() as u64);
        unchecked.push(format!("{places}: the {filter} data inside the LZW is not decoded"));
    }
    Ok(Findings {
        sound: decoded.iter().flatten().count() as u64,
        damaged: damage.len() as u64,
        damage: damage.into_iter().take(MOST_LISTED).collect(),
        unchecked,
        oddities: oddities.chain(pdf.quirks()).collect(),
        sha256_original: None,
    })
}
