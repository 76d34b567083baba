//! The part of a job that handles one document, and its place in the batch driver.

use std::ffi::OsStr;

use lzwkit_batch::{Done, Stop, Stranger, Task};

use crate::kind::{self, Kind};
use crate::{Record, tiff_task};

pub(crate) trait Work: Sync {
    type Detail: Default + Send;
    type Totals: Default;

    const KINDS: &'static [Kind];
    /// Whether an output tree gets a copy of a document that failed.
    const COPIES_FAILURES: bool = true;

    /// Whatever is put in `detail` reaches the record, also after an error.
    fn handle(&self, task: &Task<'_>, detail: &mut Self::Detail) -> Result<Done, Stop>;

    fn tally(&self, totals: &mut Self::Totals, record: &Record<Self::Detail>) {
        let _ = (totals, record);
    }

    /// Takes back what `detail` says of a result that could not be given its name.
    fn retract(&self, detail: &mut Self::Detail) {
        let _ = detail;
    }

    /// Whether files of other kinds are handled too.
    fn takes_every_file(&self) -> bool {
        false
    }

    /// A TIFF is streamed, and a PDF is held whole.
    fn memory(&self, size: u64, share: u64) -> u64 {
        let held = if Self::KINDS.contains(&Kind::Pdf) { size } else { 0 };
        tiff_task::memory(size, share).max(held)
    }
}

/// Some [`Work`], as the batch driver sees it.
pub(crate) struct Driven<'a, W> {
    work: &'a W,
    kind: String,
}

impl<'a, W: Work> Driven<'a, W> {
    pub(crate) fn new(work: &'a W) -> Self {
        let nouns: Vec<_> = W::KINDS.iter().map(|kind| kind.noun()).collect();
        Self { work, kind: nouns.join(" or ") }
    }
}

impl<W: Work> lzwkit_batch::Job for Driven<'_, W> {
    type Detail = W::Detail;

    fn kind(&self) -> &str {
        &self.kind
    }

    fn accepts(&self, head: &[u8]) -> bool {
        self.work.takes_every_file() || Kind::of(head).is_some_and(|kind| W::KINDS.contains(&kind))
    }

    fn stranger(&self, name: &OsStr, head: &[u8]) -> Stranger {
        kind::stranger(W::KINDS, name, head)
    }

    /// `scan.pdf` is no sidecar of `scan.tif`: its copy would replace what `to-flate` made of it.
    fn may_be_sidecar(&self, name: &OsStr) -> bool {
        Kind::claimed_by(name).is_none()
    }

    fn copies_failures(&self) -> bool {
        W::COPIES_FAILURES
    }

    fn memory(&self, size: u64, share: u64) -> u64 {
        self.work.memory(size, share)
    }

    fn run(&self, task: &Task<'_>, detail: &mut W::Detail) -> Result<Done, Stop> {
        self.work.handle(task, detail)
    }

    fn retract(&self, detail: &mut W::Detail) {
        self.work.retract(detail);
    }
}
