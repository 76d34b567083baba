//! One pass of a job over some files: which it takes, and what it does with each.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::Path;

use lzwkit_batch::{Done, OtherFile, Outcome, Remark, Status, Stop, Task};

use crate::checksum::{self, Hashing};
use crate::kind::{self, Kind};
use crate::record::Fixity;
use crate::{Record, tiff_task};

/// A job's work on each document, as the batch driver takes it.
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
    /// Whether the detail has `sha256_in` and `sha256_out` when the run wants checksums.
    pub has_own_checksums: bool,
    /// Whether every record is to have the file's checksum. The run sets this.
    pub checksums: bool,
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
    fixity: Option<Fixity>,
    of_original: D,
    of_result: Option<(D, Vec<Remark>)>,
}

type Work<'a, D> = dyn Fn(&Task<'_>, &mut D) -> Result<Option<NewVersion<D>>, Stop> + Sync + 'a;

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
        Self {
            kinds,
            nouns,
            work,
            takes_every_file: false,
            copies_failures: true,
            has_own_checksums: false,
            copies_may_replace: true,
            checksums: false,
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

    fn accepts_file(&self, name: &OsStr, head: &[u8]) -> bool {
        let is_taken = |kind| self.kinds.contains(&kind);
        self.takes_every_file || Kind::of_file(name, head).is_some_and(is_taken)
    }

    fn other_file(&self, name: &OsStr, head: &[u8]) -> OtherFile {
        kind::other_file(self.kinds, name, head)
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

    /// A PDF reserves what more it turns out to need.
    fn memory(&self, size: u64, share: u64) -> u64 {
        tiff_task::memory(size, share)
    }

    fn run(&self, task: &Task<'_>, findings: &mut Findings<D>) -> Result<Done, Stop> {
        let hashes = self.checksums && !self.has_own_checksums;
        let hash = |file| hashes.then(|| checksum::of_file(file, task.meter())).transpose();
        if self.checksums {
            let format =
                Kind::of(task.head()).map(|it| if it == Kind::Tiff { "tiff" } else { "pdf" });
            findings.fixity =
                Some(Fixity { format, sha256_in: hash(task.file())?, sha256_out: None });
        }
        let Some(result) = (self.work)(task, &mut findings.of_original)? else {
            return Ok(Done::Ok);
        };
        if let (Done::Rewritten(verified), Some(fixity)) = (&result.done, &mut findings.fixity) {
            fixity.sha256_out = hash(verified.file())?;
        }
        findings.of_result = Some((result.detail, result.notes));
        Ok(result.done)
    }
}

impl<D> Pass<'_, D> {
    /// The record of a document, which tells of a new version only if that got its name.
    pub(crate) fn record(&self, outcome: Outcome<Findings<D>>) -> Record<D> {
        let (mut record, findings) = Record::from(outcome).with_detail(());
        let is_rewritten = record.status == Status::Rewritten;
        let (detail, notes) = (findings.of_result.filter(|_| is_rewritten))
            .unwrap_or((findings.of_original, Vec::new()));
        for Remark { code, text } in notes {
            record.note_codes.push(code.into());
            record.notes.push(text);
        }
        if let Some(fixity) = findings.fixity {
            record.fixity = fixity;
            record.fixity.sha256_out.take_if(|_| !is_rewritten);
        } else if self.checksums && record.stamp.is_some() {
            // The driver turned the file down before the job saw it.
            record.fixity.sha256_in = sha256(&record.path).ok();
        }
        record.with_detail(detail).0
    }
}

fn sha256(path: &Path) -> io::Result<String> {
    let mut hashing = Hashing::new(io::sink());
    io::copy(&mut File::open(path)?, &mut hashing)?;
    Ok(hashing.sha256())
}
