//! `to-flate`: PDFs without LZW.

use std::io::Read;

use lzwkit_batch::{Destination, Done, Remark, Stop, Task};
use lzwkit_pdf::{Holder, Pdf};
use serde::Serialize;

use crate::fixity::Ledger;
use crate::kind::Kind;
use crate::pass::{NewVersion, Pass};
use crate::pdf_task::{self, stop};
use crate::run::Run;
use crate::{Error, Files, Job, Record, Summary, Watcher, text};

/// Rewrites PDFs with Flate in place of LZW.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ToFlate {
    /// Where results go. By default nowhere, which is a dry run.
    #[serde(flatten, serialize_with = "crate::json::destination")]
    pub destination: Destination,
    /// Whether an output tree gets every other file too, and not only the sidecars.
    pub copy_all: bool,
    /// In place: whether to rewrite without regard to the manifests of checksums that list a file.
    pub ignore_manifests: bool,
    /// Whether to rewrite signed files and attachments, whose signatures will no longer be valid.
    pub break_signatures: bool,
    /// The user or owner password. The empty one is always tried too.
    #[serde(skip)]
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

impl Job for ToFlate {
    type Detail = Replaced;
    type Totals = Replaced;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Replaced>,
    ) -> Result<Summary<Replaced>, Error> {
        let mut run = Run::new("to-flate", self, files, watcher, tally)?;
        let ledger = run.manifests(&self.destination, self.ignore_manifests);
        let mut pass =
            Pass::rewriting(&[Kind::Pdf], |task, found| self.convert(task, &ledger, found));
        // The original and the result are both held.
        pass.memory = Box::new(|_, size, share| size.saturating_mul(3).max(share));
        run.rewrite(&pass, &self.destination, self.copy_all)?;
        run.finish()
    }
}

fn tally(total: &mut Replaced, record: &Record<Replaced>) {
    total.streams += record.detail.streams;
    total.lzw_left += record.detail.lzw_left;
}

impl ToFlate {
    fn convert(
        &self,
        task: &Task<'_>,
        ledger: &Ledger,
        replaced: &mut Replaced,
    ) -> Result<NewVersion<Replaced>, Stop> {
        let listing = ledger.check(task, None)?;
        let mut options = pdf_task::options(self.password.as_deref(), self.max_decoded);
        options.convert_signed_attachments = self.break_signatures;
        pdf_task::with_pdf(task, &options, |pdf| {
            pdf_task::note_each(task, pdf.unsearched());
            replaced.lzw_left = pdf.other_lzw().len() as u64;
            if pdf.convertible_count() == 0 && pdf.problems().is_empty() {
                // The reason names one.
                if replaced.lzw_left > 1 || !pdf.doubts().is_empty() {
                    pdf_task::note_other_lzw(task, pdf);
                }
                return Err(leave(pdf));
            }
            if let Some((claim, _)) = listing {
                let advice = "write to another folder, or pass --ignore-manifests";
                return Err(Stop::Skip(format!("{}; {advice}", claim.no_way_back())));
            }
            let is_signed = pdf.is_signed();
            if is_signed && !self.break_signatures && pdf.problems().is_empty() {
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
            let streams = pdf.convertible_count() as u64;
            let lzw_left = pdf.other_lzw().iter().filter(|other| other.stays).count() as u64;
            Ok(NewVersion { done, detail: Replaced { streams, lzw_left }, notes: Vec::new() })
        })
    }
}

/// Says why a document with nothing to convert stays as it is.
fn leave(pdf: &Pdf<'_>) -> Stop {
    let others = pdf.other_lzw();
    let staying = |first| format!("LZW stays: {}", text::and_more(first, others.len() as u64));
    match (others.iter().find(|other| other.holder != Holder::EarlierRevision), others.first()) {
        (Some(out_of_reach), _) => Stop::Skip(staying(out_of_reach)),
        // No reader decodes it, and the only way to remove it is to give up the file's history.
        (None, Some(earlier)) => Stop::kept(Remark::new("lzw-stays", staying(earlier))),
        (None, None) if pdf.unsearched().is_empty() => {
            Stop::kept(Remark::new("no-lzw", "it has no LZW"))
        }
        (None, None) => {
            Stop::kept(Remark::new("no-lzw", "the parts that could be searched are free of LZW"))
        }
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
