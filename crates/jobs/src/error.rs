//! Why a whole run did not happen.

use std::io;
use std::path::PathBuf;

use crate::text;

/// Why a whole run did not happen. Trouble with one document is in its [`Record`](crate::Record).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The settings make no sense, or name something that cannot be read. Nothing was done.
    #[error("{0}")]
    Usage(String),
    /// The run could not start. Nothing was done.
    #[error(transparent)]
    Start(lzwkit_batch::Error),
    /// A file of the whole run, such as a manifest, could not be written.
    #[error("cannot write {}", text::path(path))]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

impl From<lzwkit_batch::Error> for Error {
    fn from(error: lzwkit_batch::Error) -> Self {
        use lzwkit_batch::Error::{Clash, Overlap};
        match error {
            Clash { .. } | Overlap { .. } => Self::Usage(error.to_string()),
            _ => Self::Start(error),
        }
    }
}
