//! `to-flate`: PDFs without LZW.

use std::io::Read;

use lzwkit_batch::{Destination, Done, Status, Stop, Task};
use lzwkit_pdf::Pdf;
use serde::Serialize;

use crate::fixity::Ledger;
use crate::kind::Kind;
use crate::pdf_task::{self, stop};
use crate::run::Run;
use crate::work::Work;
use crate::{Error, Files, Job, Record, Summary, Watcher};

/// Rewrites PDFs with Flate in place of LZW.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ToFlate {
    /// Where results go. By default nowhere, which is a dry run.
    pub destination: Destination,
    /// Whether an output tree gets every other file too, and not only the sidecars.
    pub copy_all: bool,
    /// In place: whether to rewrite without regard to the manifests of checksums that list a file.
    pub ignore_manifests: bool,
    /// Whether to rewrite signed files, whose signatures will no longer be valid.
    pub break_signatures: bool,
    /// The user or owner password. The empty one is always tried too.
    pub password: Option<String>,
    /// The most bytes that a stream may decode to; by default 4 GiB.
    pub max_decoded: Option<u64>,
}

/// What was replaced in one document, or in all.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Replaced {
    /// The streams and inline images that had LZW, and now have Flate.
    pub streams: u64,
}

struct Converting<'a> {
    job: &'a ToFlate,
    ledger: Ledger,
}

impl Job for ToFlate {
    type Detail = Replaced;
    type Totals = Replaced;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Replaced>,
    ) -> Result<Summary<Replaced>, Error> {
        let mut run = Run::new(files, watcher)?;
        let ledger = run.manifests(&self.destination, self.ignore_manifests);
        run.rewrite(&Converting { job: self, ledger }, &self.destination, self.copy_all)?;
        Ok(run.finish())
    }
}

impl Work for Converting<'_> {
    type Detail = Replaced;
    type Totals = Replaced;

    const KINDS: &'static [Kind] = &[Kind::Pdf];

    fn tally(&self, total: &mut Replaced, record: &Record<Replaced>) {
        if record.status == Status::Rewritten {
            total.streams += record.detail.streams;
        }
    }

    /// The source and the result are both held.
    fn memory(&self, size: u64, share: u64) -> u64 {
        size.saturating_mul(3).max(share)
    }

    fn handle(&self, task: &Task<'_>, replaced: &mut Replaced) -> Result<Done, Stop> {
        let listing = self.ledger.check(task, None)?;
        pdf_task::with_pdf(task, self.job.password.as_deref(), self.job.max_decoded, |pdf| {
            pdf.unsearched().iter().for_each(|what| task.note(what.to_string()));
            if pdf.lzw_streams().is_empty() && pdf.problems().is_empty() {
                return Ok(Done::Kept("it has no LZW".into()));
            }
            if let Some((claim, _)) = listing {
                let advice = "write to another folder, or pass --ignore-manifests";
                return Err(Stop::Skip(format!("{}; {advice}", claim.no_way_back())));
            }
            let is_signed = pdf.is_signed();
            if is_signed && !self.job.break_signatures && pdf.problems().is_empty() {
                return Err(Stop::skip(
                    "it is signed, and a rewrite would break the signature; \
                     pass --break-signatures to accept that",
                ));
            }
            let (done, notes) = rewrite(task, pdf)?;
            notes.into_iter().for_each(|note| task.note(note));
            if is_signed {
                task.note("its signature is no longer valid");
            }
            replaced.streams = pdf.lzw_streams().len() as u64;
            Ok(done)
        })
    }
}

fn rewrite(task: &Task<'_>, pdf: &Pdf<'_>) -> Result<(Done, Vec<String>), Stop> {
    let mut result = Vec::new();
    if task.is_dry_run() {
        let rewrite = pdf.write_with_flate(&mut result).map_err(stop)?;
        pdf.verify_flate(&result).map_err(stop)?;
        return Ok((Done::Measured(rewrite.size), rewrite.notes));
    }
    let mut draft = task.draft()?;
    let rewrite = pdf.write_with_flate(draft.file()).map_err(stop)?;
    task.meter().set(0.75);
    let verified = draft.verify(|mut file| {
        file.read_to_end(&mut result)?;
        pdf.verify_flate(&result).map_err(stop)
    })?;
    Ok((Done::Rewritten(verified), rewrite.notes))
}
