//! `verify` for a PDF.

use lzwkit_batch::{Stop, Task};
use lzwkit_pdf::Pdf;

use super::findings::Findings;
use crate::pdf_task::{self, stop};
use crate::text::{self, MOST_LISTED};

pub(super) fn verify(task: &Task<'_>, pdf: &Pdf<'_>) -> Result<Findings, Stop> {
    let check = pdf.check().map_err(|error| stop(task, error))?;
    if check.lacked_memory {
        pdf_task::ask_for_more(task)?;
    }
    pdf_task::note_other_lzw(task, pdf);
    let failures = check.damage.iter().map(|(&place, error)| (place, pdf_task::remark(error)));
    let damage = pdf_task::damage(failures, pdf.problems());

    let unsearched = pdf.unsearched().iter().filter(|it| !check.damage.contains_key(&it.place));
    let undecoded = check
        .unchecked
        .iter()
        .map(|(first, count)| format!("{}: {}", text::and_more(first.place, *count), first.cause));
    Ok(Findings {
        sound: check.sound,
        damaged: damage.len() as u64,
        code: damage.first().map(|first| first.code),
        damage: damage.into_iter().take(MOST_LISTED).map(|damage| damage.text).collect(),
        unchecked: undecoded.chain(unsearched.map(ToString::to_string)).take(MOST_LISTED).collect(),
        oddities: check.oddities.into_iter().chain(pdf.quirks()).collect(),
        ..Findings::default()
    })
}
