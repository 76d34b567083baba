//! `inspect`: what is inside each document, and totals by codec.

pub mod pdf;
pub mod tiff;
mod totals;

use lzwkit_batch::{Stop, Task};
use serde::Serialize;

pub use self::totals::{Amount, Totals};
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::{Error, Files, Job, Record, Summary, Watcher, pdf_task, tiff_task};

/// Describes TIFFs and PDFs. A document that is described may still fail, for damage.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Inspect {
    /// Whether to read only the tags of TIFFs, and decode no image of a PDF.
    pub quick: bool,
    /// The user or owner password of PDFs. The empty one is always tried too.
    #[serde(skip)]
    pub password: Option<String>,
    /// The most bytes that a PDF's stream, or a TIFF, may decode to.
    pub max_decoded: Option<u64>,
}

/// A document that could be opened.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Document {
    /// A TIFF or BigTIFF.
    Tiff(tiff::Document),
    /// A PDF.
    Pdf(pdf::Document),
}

impl Job for Inspect {
    type Detail = Option<Document>;
    type Totals = Totals;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Option<Document>>,
    ) -> Result<Summary<Totals>, Error> {
        let mut pass =
            Pass::reading(&[Kind::Tiff, Kind::Pdf], |task, found| self.inspect(task, found));
        Run::new("inspect", self, files, watcher, tally)?.read(&mut pass)
    }
}

impl Inspect {
    fn inspect(&self, task: &Task<'_>, detail: &mut Option<Document>) -> Result<(), Stop> {
        if Kind::of(task.head()) == Some(Kind::Tiff) {
            tiff_task::with_tiff(task, 1, self.max_decoded, |tiff| {
                tiff::inspect(tiff, self.quick, |found| *detail = Some(Document::Tiff(found)))
            })
        } else {
            let options = pdf_task::options(self.password.as_deref(), self.max_decoded);
            pdf_task::with_pdf(task, &options, |pdf| {
                pdf::inspect(task, pdf, self.quick, |found| *detail = Some(Document::Pdf(found)))
            })
        }
    }
}

fn tally(totals: &mut Totals, record: &Record<Option<Document>>) {
    match &record.detail {
        Some(Document::Tiff(document)) => document.add_to(totals),
        Some(Document::Pdf(document)) => document.add_to(totals),
        None => {}
    }
}
