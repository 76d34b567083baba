//! The trait that a format implements, and the answers it can give.

use std::ffi::OsStr;
use std::fs::File;
use std::path::Path;

use crate::task::read_head;
use crate::{Stop, Task, Verified};

/// What to do with each document of one kind.
pub trait Job: Sync {
    /// What the job has to tell about a document, beyond its status.
    type Detail: Default + Send;

    /// The kind of document, worded to follow "not": `"a TIFF"`.
    fn kind(&self) -> &str;

    /// Whether a file that starts with `head` is a document of this kind.
    fn accepts(&self, head: &[u8]) -> bool;

    /// As [`accepts`](Self::accepts), for a job that needs the name too.
    #[doc(hidden)]
    fn accepts_file(&self, name: &OsStr, head: &[u8]) -> bool {
        let _ = name;
        self.accepts(head)
    }

    /// What to make of a file that [`accepts`](Self::accepts) turned down.
    fn other_file(&self, name: &OsStr, head: &[u8]) -> OtherFile {
        #[allow(deprecated)]
        self.stranger(name, head)
    }

    #[doc(hidden)]
    #[deprecated = "renamed to `other_file`"]
    fn stranger(&self, name: &OsStr, head: &[u8]) -> OtherFile {
        let _ = (name, head);
        OtherFile::Other
    }

    /// Whether a file of this name can belong to a document: see
    /// [`Extras::Sidecars`](crate::Extras::Sidecars).
    fn may_be_sidecar(&self, name: &OsStr) -> bool {
        let _ = name;
        true
    }

    /// Whether an output tree gets an unchanged copy of a document that failed, as it does of one
    /// that was kept or skipped. Such a copy never replaces a file.
    fn copies_failures(&self) -> bool {
        true
    }

    /// Whether an unchanged copy may replace a different file in an output tree. If not, that file
    /// stays, and the outcome is a skip.
    #[doc(hidden)]
    fn copies_may_replace(&self) -> bool {
        true
    }

    /// The memory that a file of `size` bytes needs, where `share` is one thread's part of the
    /// budget.
    ///
    /// The default suits a job that streams within [`Task::allowance`]. A job that asks for more
    /// waits until there is room, and one that asks for more than the budget runs alone.
    fn memory(&self, size: u64, share: u64) -> u64 {
        let _ = size;
        share
    }

    /// Handles one document.
    ///
    /// This runs inside the batch's rayon pool, so parallel iterators share its threads.
    /// Whatever has been put in `detail` reaches the [`Outcome`](crate::Outcome), also after an
    /// error or a panic.
    fn run(&self, task: &Task<'_>, detail: &mut Self::Detail) -> Result<Done, Stop>;

    /// Takes back what `detail` says about a verified result that could not be given its name.
    fn retract(&self, detail: &mut Self::Detail) {
        let _ = detail;
    }
}

/// How a job ended well.
#[derive(Debug)]
#[non_exhaustive]
pub enum Done {
    /// The job rewrites nothing, and found nothing wrong.
    Ok,
    /// There is nothing to gain by rewriting, for this reason.
    Kept(String),
    /// This result should take the document's name at the destination.
    Rewritten(Verified),
    /// In a dry run: the result would have this many bytes.
    Measured(u64),
}

/// A file whose first bytes are not those of a document.
///
/// One that is named like a document gets an outcome, and is copied into an output tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OtherFile {
    /// It is passed over and counted.
    Other,
    /// It is named like a document and has been ruined. It fails, for this reason.
    Ruined(String),
    /// It is named like a document and is something else. It is skipped, with this note.
    Misnamed(String),
}

/// Whether the regular file at `path` would get an outcome.
pub(crate) fn is_document(job: &impl Job, path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    let head = File::open(path).and_then(|file| read_head(&file));
    head.is_ok_and(|head| {
        job.accepts_file(name, &head) || job.other_file(name, &head) != OtherFile::Other
    })
}
