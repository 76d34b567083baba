//! `to-flate`: PDFs without LZW.

use std::io::Read;

use lzwkit_batch::{Destination, Done, Remark, Stop, Task};
use lzwkit_pdf::{Holder, Note, Pdf};
use serde::Serialize;

use crate::fixity::{ChecksumIndex, Reach};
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
    /// Whether to forecast the run at the destination, and write nothing there.
    pub dry_run: bool,
    /// Whether an output tree gets every other file too, and not only the sidecars.
    pub copy_all: bool,
    /// Whether to rewrite without regard to the checksum lists that name a file.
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

lzwkit_batch::remarks! {
    enum Reason {
        "no-lzw" NoLzw => "it has no LZW",
        "no-lzw" NoLzwFound => "the parts that could be searched are free of LZW",
        "lzw-stays" LzwStays { places: String } => "LZW stays: {places}",
        "signed" Signed => "it is signed, and a rewrite would break the signature; \
            pass --break-signatures to accept that",
    }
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
        run.rehearse(self.dry_run);
        let reach = match (self.destination.is_in_place(), self.ignore_manifests) {
            (true, ignore_lists) => Reach::InPlace { ignore_lists },
            (false, true) => Reach::Nothing,
            (false, false) => Reach::Copied { all: self.copy_all },
        };
        let index = ChecksumIndex::around(&mut run, reach);
        let mut pass =
            Pass::rewriting(&[Kind::Pdf], |task, found| self.convert(task, &index, found));
        run.rewrite(&mut pass, &self.destination, self.copy_all)?;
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
        index: &ChecksumIndex,
        replaced: &mut Replaced,
    ) -> Result<NewVersion<Replaced>, Stop> {
        let cover = index.before_rewrite(task, None)?;
        let mut options = pdf_task::options(self.password.as_deref(), self.max_decoded);
        options.convert_signed_attachments = self.break_signatures;
        options.lists_pages = false;
        pdf_task::with_room(task, &options, memory_for_files(task.size()), |pdf| {
            pdf_task::note_unsearched(task, &pdf);
            replaced.lzw_left = pdf.other_lzw().len() as u64;
            if pdf.convertible_count() == 0 && pdf.problems().is_empty() {
                // The reason names one.
                if replaced.lzw_left > 1 || !pdf.doubts().is_empty() {
                    pdf_task::note_other_lzw(task, &pdf);
                }
                return Err(nothing_to_convert(&pdf));
            }
            if let Some(cover) = cover {
                return Err(cover.no_way_back());
            }
            if !self.break_signatures && pdf.problems().is_empty() && pdf.is_signed() {
                return Err(Stop::skipped(Reason::Signed));
            }
            rewrite(task, pdf)
        })
    }
}

/// The original and the result are both held, and the result may be the larger.
fn memory_for_files(size: u64) -> u64 {
    size.saturating_mul(3)
}

fn nothing_to_convert(pdf: &Pdf<'_>) -> Stop {
    let others = pdf.other_lzw();
    let staying = |first| Reason::LzwStays { places: text::and_more(first, others.len() as u64) };
    match (others.iter().find(|other| other.holder != Holder::EarlierRevision), others.first()) {
        (Some(out_of_reach), _) => Stop::skipped(staying(out_of_reach)),
        // No reader decodes it, and the only way to remove it is to give up the file's history.
        (None, Some(earlier)) => Stop::kept(staying(earlier)),
        (None, None) if pdf.unsearched().is_empty() => Stop::kept(Reason::NoLzw),
        (None, None) => Stop::kept(Reason::NoLzwFound),
    }
}

fn rewrite(task: &Task<'_>, pdf: Pdf<'_>) -> Result<NewVersion<Replaced>, Stop> {
    let streams = pdf.convertible_count() as u64;
    let lzw_left = pdf.other_lzw().iter().filter(|other| other.stays).count() as u64;
    let signature = pdf.is_signed().then_some(Note::SignatureBroken);
    let (mut result, stop) = (Vec::new(), |error| stop(task, error));
    let (done, rewrite) = if task.is_dry_run() {
        let rewrite = pdf.write_with_flate(&mut result).map_err(stop)?;
        pdf.verify_flate_and_close(&result).map_err(stop)?;
        (Done::Measured(rewrite.size), rewrite)
    } else {
        let mut draft = task.draft()?;
        let rewrite = pdf.write_with_flate(draft.file()).map_err(stop)?;
        task.meter().set(0.75);
        let verified = draft.verify(|mut file| {
            file.read_to_end(&mut result)?;
            pdf.verify_flate_and_close(&result).map_err(stop)
        })?;
        (Done::Rewritten(verified), rewrite)
    };
    let remark = |note: Note| Remark::new(note.code(), note);
    let mut notes = pdf_task::first_few(rewrite.coded_notes.into_iter().map(remark));
    notes.extend(signature.map(remark));
    Ok(NewVersion { done, detail: Replaced { streams, lzw_left }, notes })
}
