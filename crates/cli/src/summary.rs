//! The totals of a run, as sentences.

use std::collections::{BTreeMap, BTreeSet};

use lzwkit_jobs::recompress::{Reader, Totals};
use lzwkit_jobs::text::numbers;
use lzwkit_jobs::{ReasonTotal, Status, Summary, codes};

use crate::ui::Tone;
use crate::ui::text::{bytes, count, percent, safe};

/// The closing lines for a person.
pub(crate) fn text<T: Default>(summary: &Summary<T>) -> String {
    let stale = count(summary.stale_removed, "temporary file");
    let lines = [
        summary.bytes_out.filter(|_| summary.rewritten > 0).map(|after| saving(summary, after)),
        passed_over(summary),
        summary.copied.filter(|&n| n > 0).map(|n| format!("Copied {}", count(n, "other file"))),
        summary.left_behind.filter(|&n| n > 0).map(left_behind),
        (summary.stale_removed > 0).then(|| format!("Removed {stale} that a killed run left")),
        summary.interrupted.then(|| "Interrupted: run it again to do the rest".into()),
        missing_shards(summary),
    ];
    let reasons = summary.reasons.iter().filter_map(reason);
    let lines = [statuses(summary)].into_iter().chain(reasons).chain(lines.into_iter().flatten());
    lines.map(|line| line + "\n").collect()
}

/// Who may no longer read what `recompress` wrote, and the flag that adds them to the `named` ones.
pub(crate) fn risks(totals: &Totals, named: &BTreeSet<Reader>) -> Option<String> {
    if totals.survey.values().any(|codec| !codec.readers_at_risk.is_empty()) {
        return Some(
            "--readers all avoids the risks, and leaves the saving for all readers".into(),
        );
    }
    let at_risk = Some(&totals.readers_at_risk).filter(|at_risk| !at_risk.is_empty())?;
    let mut lines =
        vec![format!("{}: {}", Tone::Doubtful.paint("Readers at risk"), per_reader(at_risk))];
    for (fault, readers) in [
        ("show other pixels", &totals.readers_misreading),
        ("refuse the result", &totals.readers_refusing),
    ] {
        lines.extend(
            (!readers.is_empty()).then(|| format!("  may {fault}: {}", per_reader(readers))),
        );
    }
    let names: Vec<_> = named.iter().map(|it| it.name()).chain(at_risk.keys().copied()).collect();
    lines.push(format!(
        "--readers {} avoids that, but may save less: a dry run with it shows how much",
        names.join(",")
    ));
    Some(lines.join("\n"))
}

/// `imagej (3 files), java (1 file)`.
pub(crate) fn per_reader(files: &BTreeMap<&str, u64>) -> String {
    let counts = files.iter().map(|(name, &files)| format!("{name} ({})", count(files, "file")));
    counts.collect::<Vec<_>>().join(", ")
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

/// A failure has had a line of its own.
fn reason(total: &ReasonTotal) -> Option<String> {
    let name = total.code.as_deref().filter(|_| total.status != Status::Failed)?;
    let (files, status, size) = (total.files, total.status.name(), bytes(total.bytes));
    let explained = codes::find(name).map(|code| {
        format!(": {}{}", code.meaning, code.advice.map(|it| format!(". {it}")).unwrap_or_default())
    });
    Some(format!("  {files} {status}, {size}, {}{}", safe(name), explained.unwrap_or_default()))
}

fn missing_shards<T: Default>(summary: &Summary<T>) -> Option<String> {
    let missing = summary.missing_shards.as_ref().filter(|missing| !missing.is_empty())?;
    let headline = Tone::Doubtful.paint("Shards missing or unfinished");
    Some(format!("{headline}: {} (of {})", numbers(missing), summary.shards?))
}

fn saving<T: Default>(summary: &Summary<T>, after: u64) -> String {
    let before = summary.bytes_in;
    let sizes = format!("{} -> {}", bytes(before), bytes(after));
    if summary.command.as_deref() == Some("restore") {
        let verb = if summary.dry_run { "Can restore" } else { "Restored" };
        let headline = format!("{verb} {}", count(summary.rewritten, "original"));
        return format!("{}: {sizes}", Tone::Strong.paint(headline));
    }
    let verb = match (after <= before, summary.dry_run) {
        (true, false) => "Saved",
        (true, true) => "Would save",
        (false, false) => "Grew by",
        (false, true) => "Would grow by",
    };
    let change = before.abs_diff(after);
    let is_survey = summary.settings.as_ref().is_some_and(|settings| settings["codec"] == "all");
    let codec = if is_survey { " with lzw" } else { "" };
    let headline = format!("{verb} {} ({}){codec}", bytes(change), percent(change, before));
    format!("{}: {sizes}", Tone::Strong.paint(headline))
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
