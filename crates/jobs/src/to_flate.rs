//! `to-flate`: PDFs without LZW.

use std::io::Read;

use lzwkit_batch::{Destination, Done, Status, Stop, Task};
use lzwkit_pdf::{Holder, Pdf};
use serde::Serialize;

use crate::fixity::Ledger;
use crate::kind::Kind;
use crate::pdf_task::{self, stop};
use crate::run::Run;
use crate::work::Work;
use crate::{Error, Files, Job, Record, Summary, Watcher, text};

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
    /// Whether to rewrite signed files and attachments, whose signatures will no longer be valid.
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
    /// The streams and inline images that had LZW, and now have Flate, in attached PDFs too.
    pub streams: u64,
    /// The attachments, earlier revisions and external streams in which LZW stays.
    pub lzw_left: u64,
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
        total.lzw_left += record.detail.lzw_left;
    }

    /// The source and the result are both held.
    fn memory(&self, size: u64, share: u64) -> u64 {
        size.saturating_mul(3).max(share)
    }

    fn handle(&self, task: &Task<'_>, replaced: &mut Replaced) -> Result<Done, Stop> {
        let listing = self.ledger.check(task, None)?;
        let mut options = pdf_task::options(self.job.password.as_deref(), self.job.max_decoded);
        options.convert_signed_attachments = self.job.break_signatures;
        pdf_task::with_pdf(task, &options, |pdf| {
            pdf_task::note_each(task, pdf.unsearched());
            replaced.lzw_left = pdf.other_lzw().len() as u64;
            if pdf.convertible_count() == 0 && pdf.problems().is_empty() {
                // The reason names one.
                if replaced.lzw_left > 1 || !pdf.doubts().is_empty() {
                    pdf_task::note_other_lzw(task, pdf);
                }
                return leave(pdf);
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
            pdf_task::note_each(task, notes);
            if is_signed {
                task.note("its signature is no longer valid");
            }
            replaced.streams = pdf.convertible_count() as u64;
            replaced.lzw_left = pdf.other_lzw().iter().filter(|other| other.stays).count() as u64;
            Ok(done)
        })
    }
}

/// Says why a document with nothing to convert stays as it is.
fn leave(pdf: &Pdf<'_>) -> Result<Done, Stop> {
    let others = pdf.other_lzw();
    let staying = |first| format!("LZW stays: {}", text::and_more(first, others.len() as u64));
    match (others.iter().find(|other| other.holder != Holder::EarlierRevision), others.first()) {
        (Some(out_of_reach), _) => Err(Stop::Skip(staying(out_of_reach))),
        // No reader decodes it, and the only way to remove it is to give up the file's history.
        (None, Some(earlier)) => Ok(Done::Kept(staying(earlier))),
        (None, None) if pdf.unsearched().is_empty() => Ok(Done::Kept("it has no LZW".into())),
        (None, None) => Ok(Done::Kept("the parts that could be searched are free of LZW".into())),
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
