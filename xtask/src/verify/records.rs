//! Findings held against what is on record: the manifest and the snapshots.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Findings, Report};
use crate::manifest::{Document, Manifest, Outcome, Peer, sha256};

/// The folder of the corpus's snapshots, where `cargo insta review` looks for them.
pub fn snapshot_dir() -> PathBuf {
    crate::workspace_dir().join("tests/corpus/snapshots")
}

/// Adds a fault for each snapshot in `dir` that differs, is missing or has no document.
pub fn compare_snapshots(dir: &Path, report: &mut Report) -> Result<()> {
    let mut unseen: Vec<String> = report.keys().cloned().collect();
    for entry in fs::read_dir(dir).with_context(|| format!("cannot read {}", dir.display()))? {
        let path = entry?.path();
        let Some(stem) = path.file_stem().filter(|_| path.extension() == Some("snap".as_ref()))
        else {
            continue;
        };
        // insta writes a slash in a name as two underscores.
        let name = stem.to_string_lossy().replacen("__", "/", 1);
        let fault = match report.get(&name) {
            Some(findings) => first_difference(&fs::read_to_string(&path)?, &findings.story),
            None => Some("there is a snapshot but no such document".into()),
        };
        unseen.retain(|other| *other != name);
        report.entry(name).or_default().faults.extend(fault);
    }
    for name in unseen {
        report.entry(name).or_default().faults.push("it has no snapshot".into());
    }
    Ok(())
}

pub(super) fn compare_manifest(manifest: &Manifest, report: &mut Report) {
    for (name, findings) in report.iter_mut() {
        if !manifest.documents.contains_key(name) {
            findings.faults.push("it is not in the manifest".into());
        }
    }
    for (name, entry) in &manifest.documents {
        let findings = report.entry(name.clone()).or_default();
        match fs::read(manifest.dir.join(name)) {
            Ok(file) if sha256(&file) == entry.sha256 => compare_entry(entry, findings),
            Ok(_) => findings.faults.insert(0, "the file's hash is not the manifest's".into()),
            Err(error) => findings.faults.push(format!("it is in the manifest, but: {error}")),
        }
    }
}

fn compare_entry(entry: &Document, findings: &mut Findings) {
    let Findings { faults, refusal, unread, decoded, .. } = findings;
    let (outcome, why) = refusal.clone().unwrap_or((Outcome::Decodes, "it was rewritten".into()));
    if outcome != entry.outcome {
        faults.push(format!("the manifest expects the outcome `{}`, but: {why}", entry.outcome));
    } else if outcome == Outcome::Decodes && *decoded != entry.decoded {
        faults.push("the decoded data is not what the manifest says".into());
    }
    for (peer, why) in unread.iter().filter(|(peer, _)| !entry.unreadable_by.contains_key(peer)) {
        faults.push(format!("the manifest lacks `unreadable_by.{peer}`: {why}"));
    }
    // The crates are pinned. What a program can read depends on the version that is installed.
    for peer in [Peer::Weezl, Peer::Tiff, Peer::Lopdf] {
        if entry.unreadable_by.contains_key(&peer) && !unread.contains_key(&peer) {
            faults.push(format!("the manifest has `unreadable_by.{peer}`, but it reads it"));
        }
    }
}

fn first_difference(snapshot: &str, story: &str) -> Option<String> {
    let body = snapshot.lines().skip(1).skip_while(|line| *line != "---").skip(1);
    let (mut old, mut new) = (body.skip_while(|line| line.is_empty()), story.trim().lines());
    let mut pairs = std::iter::repeat_with(|| (old.next(), new.next()));
    match pairs.find(|(old, new)| old != new || old.is_none())? {
        (None, None) => None,
        (old, new) => {
            let [old, new] = [old, new].map(|line| line.unwrap_or("(the end)").trim());
            Some(format!("its snapshot has `{old}` where it now gives `{new}`"))
        }
    }
}
