//! Why a job did not finish.

use std::fmt::Display;
use std::io;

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

/// An error that wraps a [`Stop`], as [`Meter::reader`](crate::Meter::reader) makes, gives it back.
impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::fail)
    }
}
