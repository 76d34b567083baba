//! What became of one document.

use std::fs::Metadata;
use std::path::PathBuf;
use std::time::SystemTime;

use crate::Remark;
use crate::walk::Entry;

/// What became of one document.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<D> {
    /// The input, as walked.
    pub path: PathBuf,
    /// The input's path below the folder named, or its name if it was named outright.
    pub relative: PathBuf,
    /// How it went.
    pub status: Status,
    /// Why the document was kept or skipped, or failed.
    pub reason: Option<String>,
    /// The reason's code.
    #[doc(hidden)]
    pub code: Option<&'static str>,
    /// Remarks that do not change the status.
    pub notes: Vec<String>,
    /// The code of each note.
    #[doc(hidden)]
    pub note_codes: Vec<&'static str>,
    /// The size of the input.
    pub bytes_in: u64,
    /// The size of the result; that of the input unless it was rewritten.
    pub bytes_out: u64,
    /// Where the document, or its folder of outputs, belongs at the destination.
    pub target: Option<PathBuf>,
    /// The state in which the run left the input, if it could be opened.
    pub stamp: Option<Stamp>,
    /// What the job had to tell.
    pub detail: D,
}

/// How it went with one document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// A job that rewrites nothing went well.
    Ok,
    /// A verified result took the document's name, or would in a dry run.
    Rewritten,
    /// There was nothing to gain.
    Kept,
    /// Going on was unsafe or unsupported.
    Skipped,
    /// The document is damaged, or could not be read or written.
    Failed,
}

/// A file's size and modification time, by which a later run can tell that it has not changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Stamp {
    /// The size in bytes.
    pub size: u64,
    /// The modification time, or the epoch on a system that keeps none.
    pub modified: SystemTime,
}

impl<D> Outcome<D> {
    /// A failure, until it is judged otherwise.
    pub(crate) fn blank(entry: &Entry, target: Option<PathBuf>) -> Self
    where
        D: Default,
    {
        Self {
            path: entry.path.clone(),
            relative: entry.relative.clone(),
            status: Status::Failed,
            reason: None,
            code: None,
            notes: Vec::new(),
            note_codes: Vec::new(),
            bytes_in: 0,
            bytes_out: 0,
            target,
            stamp: None,
            detail: D::default(),
        }
    }

    pub(crate) fn judge(&mut self, status: Status, Remark { code, text }: Remark) {
        (self.status, self.code, self.reason) = (status, Some(code), Some(text));
    }
}

impl Status {
    /// The status as one lower-case word.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Rewritten => "rewritten",
            Self::Kept => "kept",
            Self::Skipped => "skipped",
            Self::Failed => "failed",
        }
    }
}

impl From<&Metadata> for Stamp {
    fn from(metadata: &Metadata) -> Self {
        let modified = metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH);
        Self { size: metadata.len(), modified }
    }
}
