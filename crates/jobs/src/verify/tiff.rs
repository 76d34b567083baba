//! `verify` for a TIFF.

use std::collections::BTreeMap;
use std::io;

use lzwkit_batch::{Stop, Task};
use lzwkit_tiff::{Error, Hazard, Tiff};

use super::findings::Findings;
use crate::Images;
use crate::text::{self, MOST_LISTED};
use crate::tiff_task::{self, stop, with_tiff};

pub(super) fn verify(task: &Task<'_>, max_decoded: Option<u64>) -> Result<Findings, Stop> {
    with_tiff(task, 1, max_decoded, decode)
}

fn decode(tiff: &Tiff<'_>) -> Result<Findings, Stop> {
    let check = tiff.check().map_err(stop)?;

    let mut findings = Findings {
        damaged: check.damaged_places() as u64,
        damage: check.all_damage().take(MOST_LISTED).map(ToString::to_string).collect(),
        images: Images::of(tiff),
        ..Findings::default()
    };
    let mut unchecked = BTreeMap::new();
    for (image, finding) in tiff.images().iter().zip(&check.images) {
        findings.sound += finding.sound_chunks as u64;
        findings.oddities.extend(tiff_task::oddities(image, finding.oddities));
        if let Some(why) = finding.unchecked.as_ref().filter(|_| finding.damage.is_empty()) {
            unchecked.entry(why.to_string()).or_insert((image, 0)).1 += 1;
        }
    }
    let mut unchecked: Vec<_> = unchecked.into_iter().collect();
    unchecked.sort_by_key(|(_, (first, _))| first.page());
    for (why, (first, count)) in unchecked {
        findings.unchecked.push(format!("{}: {why}", text::and_more(first.place(), count)));
    }
    if let Ok(Some(Hazard::UnlistedPlanes { kind, planes, directories })) = tiff.hazard() {
        let unlisted = planes - directories;
        findings.unchecked.push(format!("{kind}: {unlisted} of {planes} planes have no directory"));
    }
    match try_undo_record(tiff, &findings) {
        Ok(sha256) => findings.sha256_original = sha256.map(hex::encode),
        Err(error @ (Error::Io(_) | Error::Cancelled)) => return Err(stop(error)),
        Err(damage) => {
            findings.damaged += 1;
            findings.damage.push(damage.to_string());
        }
    }
    Ok(findings)
}

/// Damaged pixels are reported once, as such.
fn try_undo_record(tiff: &Tiff<'_>, findings: &Findings) -> Result<Option<[u8; 32]>, Error> {
    let Some(record) = tiff.undo_record()?.filter(|_| findings.damaged == 0) else {
        return Ok(None);
    };
    tiff.restore(&record, &mut io::sink())?;
    Ok(Some(record.original_sha256))
}
