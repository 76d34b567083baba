//! The trait that a format implements, and the answers it can give.

use std::fmt::Display;
use std::io;

use crate::{Task, Verified};

/// How many of a file's first bytes [`Job::accepts`] sees: enough for a signature that follows
/// 1 KiB of junk.
pub const HEAD_LEN: usize = 1024 + 64;

/// What to do with each document of one kind.
pub trait Job: Sync {
    /// What the job has to tell about a document, beyond its status.
    type Detail: Default + Send;

    /// The kind of document, worded to follow "not": `"a TIFF"`.
    fn kind(&self) -> &str;

    /// Whether a file that starts with `head` is a document of this kind.
    fn accepts(&self, head: &[u8]) -> bool;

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

/// Why a job did not finish. The original is intact in every case.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// Going on would be unsafe, or is not supported.
    #[error("{0}")]
    Skip(String),
    /// The document is damaged, or could not be read or written.
    #[error("{0}")]
    Fail(String),
    /// The run was cancelled. The document gets no outcome.
    #[error("cancelled")]
    Cancelled,
}

impl Stop {
    /// A [`Stop::Skip`] with this reason.
    pub fn skip(reason: impl Display) -> Self {
        Self::Skip(reason.to_string())
    }

    /// A [`Stop::Fail`] with this reason.
    pub fn fail(reason: impl Display) -> Self {
        Self::Fail(reason.to_string())
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::fail(error)
    }
}
