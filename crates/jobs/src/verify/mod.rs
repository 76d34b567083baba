//! `verify`: decode everything, and say what is damaged and what could not be checked.

mod findings;
mod pdf;
mod tiff;

use lzwkit_batch::{Remark, Stop, Task};

pub use self::findings::{Findings, Totals};
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::{Error, Files, Job, Record, Summary, Watcher, pdf_task, text};

/// Decodes every strip and tile of TIFFs, and every stream of PDFs.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Verify {
    /// The user or owner password of PDFs. The empty one is always tried too.
    #[serde(skip)]
    pub password: Option<String>,
    /// The most bytes that a PDF's stream, or a TIFF, may decode to.
    pub max_decoded: Option<u64>,
}

impl Job for Verify {
    type Detail = Findings;
    type Totals = Totals;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Findings>,
    ) -> Result<Summary<Totals>, Error> {
        let mut pass =
            Pass::reading(&[Kind::Tiff, Kind::Pdf], |task, found| self.verify(task, found));
        Run::new("verify", self, files, watcher, tally)?.read(&mut pass)
    }
}

impl Verify {
    fn verify(&self, task: &Task<'_>, findings: &mut Findings) -> Result<(), Stop> {
        *findings = if Kind::of(task.head()) == Some(Kind::Tiff) {
            tiff::verify(task, self.max_decoded)?
        } else {
            let mut options = pdf_task::options(self.password.as_deref(), self.max_decoded);
            options.lists_pages = false;
            pdf_task::with_pdf(task, &options, |pdf| pdf::verify(task, pdf))?
        };
        findings.oddities.sort_unstable();
        findings.oddities.dedup();

        for damage in findings.damage.iter().skip(1) {
            task.remark(Remark::new("damaged", damage));
        }
        for what in &findings.unchecked {
            task.remark(Remark::new("not-checked", format!("not checked: {what}")));
        }
        if !findings.oddities.is_empty() {
            let oddities = findings.oddities.join(", ");
            task.remark(Remark::new("oddities", format!("oddities: {oddities}")));
        }
        findings.damage.first().map_or(Ok(()), |first| {
            let code = findings.code.unwrap_or("damaged");
            Err(Stop::failed(Remark::new(code, text::and_more(first, findings.damaged))))
        })
    }
}

fn tally(totals: &mut Totals, record: &Record<Findings>) {
    totals.sound += record.detail.sound;
    totals.damaged += record.detail.damaged;
    totals.partly_checked += u64::from(!record.detail.unchecked.is_empty());
}
