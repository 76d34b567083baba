//! One pass of a job over some files: which it takes, and what it does with each.

use std::ffi::OsStr;
use std::path::Path;

use lzwkit_batch::{Done, Outcome, Remark, Status, Stop, Stranger, Task};

use crate::kind::{self, Kind};
use crate::{Record, tiff_task};

/// A job's work as the batch driver takes it.
pub(crate) struct Pass<'a, D> {
    kinds: &'static [Kind],
    /// The kinds in words, to follow "not".
    nouns: String,
    work: Box<Work<'a, D>>,
    /// Whether files of other kinds are handled too.
    pub takes_every_file: bool,
    /// Whether an output tree gets a copy of a document that failed.
    pub copies_failures: bool,
    /// Whether an unchanged copy may replace a different file in an output tree.
    pub copies_may_replace: bool,
    /// What a file needs, from its path, its size and one thread's share of the budget.
    pub memory: Box<Memory<'a>>,
}

/// A document's new version, and what is true only if that gets the document's name.
pub(crate) struct NewVersion<D> {
    pub done: Done,
    pub detail: D,
    pub notes: Vec<Remark>,
}

/// What a pass has to tell of the document as it was, and of its new version.
#[derive(Default)]
pub(crate) struct Findings<D> {
    of_original: D,
    of_result: Option<(D, Vec<Remark>)>,
}

type Work<'a, D> = dyn Fn(&Task<'_>, &mut D) -> Result<Option<NewVersion<D>>, Stop> + Sync + 'a;
type Memory<'a> = dyn Fn(&Path, u64, u64) -> u64 + Sync + 'a;

impl<'a, D> Pass<'a, D> {
    /// Whatever `read` puts in the detail reaches the record, also after an error.
    pub(crate) fn reading(
        kinds: &'static [Kind],
        read: impl Fn(&Task<'_>, &mut D) -> Result<(), Stop> + Sync + 'a,
    ) -> Self {
        Self::new(kinds, Box::new(move |task, detail| read(task, detail).map(|()| None)))
    }

    /// Whatever `rewrite` puts in the detail reaches the record if the document stays as it is.
    pub(crate) fn rewriting(
        kinds: &'static [Kind],
        rewrite: impl Fn(&Task<'_>, &mut D) -> Result<NewVersion<D>, Stop> + Sync + 'a,
    ) -> Self {
        Self::new(kinds, Box::new(move |task, detail| rewrite(task, detail).map(Some)))
    }

    fn new(kinds: &'static [Kind], work: Box<Work<'a, D>>) -> Self {
        let nouns = kinds.iter().map(|kind| kind.noun()).collect::<Vec<_>>().join(" or ");
        // A TIFF is streamed, and a PDF is held whole.
        let memory = Box::new(|_: &Path, size, share| {
            let held = if kinds.contains(&Kind::Pdf) { size } else { 0 };
            tiff_task::memory(size, share).max(held)
        });
        Self {
            kinds,
            nouns,
            work,
            takes_every_file: false,
            copies_failures: true,
            copies_may_replace: true,
            memory,
        }
    }
}

impl<D: Default + Send> lzwkit_batch::Job for Pass<'_, D> {
    type Detail = Findings<D>;

    fn kind(&self) -> &str {
        &self.nouns
    }

    fn accepts(&self, head: &[u8]) -> bool {
        self.takes_every_file || Kind::of(head).is_some_and(|kind| self.kinds.contains(&kind))
    }

    fn stranger(&self, name: &OsStr, head: &[u8]) -> Stranger {
        kind::stranger(self.kinds, name, head)
    }

    /// `scan.pdf` is no sidecar of `scan.tif`: its copy would replace what `to-flate` made of it.
    fn may_be_sidecar(&self, name: &OsStr) -> bool {
        Kind::claimed_by(name).is_none()
    }

    fn copies_failures(&self) -> bool {
        self.copies_failures
    }

    fn copies_may_replace(&self) -> bool {
        self.copies_may_replace
    }

    fn memory_of(&self, path: &Path, size: u64, share: u64) -> u64 {
        (self.memory)(path, size, share)
    }

    fn run(&self, task: &Task<'_>, findings: &mut Findings<D>) -> Result<Done, Stop> {
        let Some(result) = (self.work)(task, &mut findings.of_original)? else {
            return Ok(Done::Ok);
        };
        findings.of_result = Some((result.detail, result.notes));
        Ok(result.done)
    }
}

/// The record of a document, which tells of a new version only if that got its name.
pub(crate) fn record<D>(outcome: Outcome<Findings<D>>) -> Record<D> {
    let (mut record, findings) = Record::from(outcome).with_detail(());
    let (detail, notes) = (findings.of_result.filter(|_| record.status == Status::Rewritten))
        .unwrap_or((findings.of_original, Vec::new()));
    for Remark { code, text } in notes {
        record.note_codes.push(code.into());
        record.notes.push(text);
    }
    record.with_detail(detail).0
}
