//! The totals of a run, as sentences.

use std::collections::BTreeSet;

use lzwkit_jobs::Summary;
use lzwkit_jobs::recompress::{Reader, Totals};

use crate::ui::Tone;
use crate::ui::text::{bytes, count, percent};

/// The closing lines for a person.
pub(crate) fn text<T: Default>(summary: &Summary<T>) -> String {
    let stale = count(summary.stale_removed, "temporary file");
    let lines = [
        Some(statuses(summary)),
        summary.bytes_out.filter(|_| summary.rewritten > 0).map(|after| saving(summary, after)),
        passed_over(summary),
        summary.copied.filter(|&n| n > 0).map(|n| format!("Copied {}", count(n, "other file"))),
        summary.left_behind.filter(|&n| n > 0).map(left_behind),
        (summary.stale_removed > 0).then(|| format!("Removed {stale} that a killed run left")),
        summary.interrupted.then(|| "Interrupted: run it again to do the rest".into()),
    ];
    lines.into_iter().flatten().map(|line| line + "\n").collect()
}

/// Who may no longer read what `recompress` wrote, and the flag that adds them to the `named` ones.
pub(crate) fn risks(totals: &Totals, named: &BTreeSet<Reader>) -> Option<String> {
    let at_risk = Some(&totals.readers_at_risk).filter(|at_risk| !at_risk.is_empty())?;
    let counts = at_risk.iter().map(|(name, &files)| format!("{name} ({})", count(files, "file")));
    let names = named.iter().map(|reader| reader.name()).chain(at_risk.keys().copied());
    Some(format!(
        "{}: {}\nThey may refuse those results or show other pixels: --readers {} avoids that",
        Tone::Doubtful.paint("Readers at risk"),
        counts.collect::<Vec<_>>().join(", "),
        names.collect::<Vec<_>>().join(",")
    ))
}

fn statuses<T: Default>(summary: &Summary<T>) -> String {
    let rewritten = if summary.dry_run { "would be rewritten" } else { "rewritten" };
    let parts = [
        (summary.ok, "ok", Tone::Good),
        (summary.rewritten, rewritten, Tone::Good),
        (summary.kept, "kept", Tone::Plain),
        (summary.skipped, "skipped", Tone::Doubtful),
        (summary.failed, "failed", Tone::Bad),
    ];
    let parts: Vec<_> = (parts.into_iter().filter(|&(number, ..)| number > 0))
        .map(|(number, word, tone)| tone.paint(format!("{number} {word}")))
        .collect();
    if parts.is_empty() {
        return "No documents to do".into();
    }
    format!("{}: {}", count(summary.files, "file"), parts.join(", "))
}

fn saving<T: Default>(summary: &Summary<T>, after: u64) -> String {
    let before = summary.bytes_in;
    let verb = match (after <= before, summary.dry_run) {
        (true, false) => "Saved",
        (true, true) => "Would save",
        (false, false) => "Grew by",
        (false, true) => "Would grow by",
    };
    let change = before.abs_diff(after);
    let headline = format!("{verb} {} ({})", bytes(change), percent(change, before));
    format!("{}: {} -> {}", Tone::Strong.paint(headline), bytes(before), bytes(after))
}

fn passed_over<T: Default>(summary: &Summary<T>) -> Option<String> {
    let kinds = [
        (summary.resumed, "finished file"),
        (summary.other_files, "other file"),
        (summary.links, "symbolic link"),
    ];
    // With an output tree, what matters of the others is whether they are in it.
    let kinds = &kinds[..if summary.copied.is_some() { 1 } else { kinds.len() }];
    let parts: Vec<_> = (kinds.iter().filter(|(number, _)| *number > 0))
        .map(|&(number, noun)| count(number, noun))
        .collect();
    (!parts.is_empty()).then(|| format!("Passed over {}", parts.join(", ")))
}

fn left_behind(number: u64) -> String {
    let headline = Tone::Doubtful.paint(format!("Left behind {}", count(number, "other file")));
    format!("{headline}: --copy-all copies every regular file and link")
}
