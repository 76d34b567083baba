//! An explanation for programs.

use lzwkit_textbook::explain::Explanation;
use serde::Serialize;

use super::table::escape;

#[derive(Serialize)]
struct Object {
    text: String,
    codes: Vec<u32>,
    bits: u64,
    bits_before: u64,
    steps: Vec<Step>,
}

#[derive(Serialize)]
struct Step {
    string: String,
    next: Option<String>,
    code: u32,
    width: u8,
    entries: Vec<Entry>,
    self_reference: bool,
}

#[derive(Serialize)]
struct Entry {
    code: u32,
    string: String,
}

pub(super) fn line(run: &Explanation) -> serde_json::Result<String> {
    let spell = |string| escape(&run.spell(string));
    let steps = run.steps().iter().map(|step| Step {
        string: spell(step.string.clone()),
        next: Some(spell(step.string.end..step.string.end + 1)).filter(|next| !next.is_empty()),
        code: step.code,
        width: step.width,
        entries: (step.entries.iter())
            .map(|entry| Entry { code: entry.code, string: spell(entry.string.clone()) })
            .collect(),
        self_reference: step.is_self_reference,
    });
    lzwkit_jobs::json::line(&Object {
        text: escape(&run.text()),
        codes: run.codes(),
        bits: run.bits(),
        bits_before: run.bits_before(),
        steps: steps.collect(),
    })
}
