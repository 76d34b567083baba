//! Why a job did not finish.

use std::fmt::Display;
use std::io;

use crate::{Remark, Status};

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
    /// The document is kept, skipped or failed, for a reason that has a code.
    #[doc(hidden)]
    #[error("{1}")]
    Because(Status, Remark),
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

#[doc(hidden)]
impl Stop {
    pub fn kept(reason: impl Into<Remark>) -> Self {
        Self::Because(Status::Kept, reason.into())
    }

    pub fn skipped(reason: impl Into<Remark>) -> Self {
        Self::Because(Status::Skipped, reason.into())
    }

    pub fn failed(reason: impl Into<Remark>) -> Self {
        Self::Because(Status::Failed, reason.into())
    }

    /// The document's status and the reason, unless the run was cancelled.
    pub fn verdict(self) -> Option<(Status, Remark)> {
        match self {
            Self::Skip(text) => Some((Status::Skipped, Remark { code: "unsupported", text })),
            Self::Fail(text) => Some((Status::Failed, Remark { code: "error", text })),
            Self::Because(status, reason) => Some((status, reason)),
            Self::Cancelled => None,
        }
    }

    /// A failure for the same reason, where being passed over is not good enough.
    pub fn into_failure(self) -> Self {
        self.verdict().map_or(Self::Cancelled, |(_, reason)| Self::failed(reason))
    }
}

/// An error that wraps a [`Stop`], as [`Meter::reader`](crate::Meter::reader) makes, gives it back.
impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::fail)
    }
}
