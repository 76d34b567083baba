//! Reasons why a whole run cannot start.

use std::io;
use std::path::PathBuf;

/// Why a run did not start. No document has been written.
///
/// Trouble with a single document is no `Error`: it goes into that document's
/// [`Outcome`](crate::Outcome).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two files would be written to the same place.
    #[error(
        "{first} and {second} would both be written to {target}; \
         name a folder that holds both, or give each a run and an output folder of its own"
    )]
    #[non_exhaustive]
    Clash {
        /// One file.
        first: PathBuf,
        /// The other.
        second: PathBuf,
        /// The place that both need.
        target: PathBuf,
    },
    /// Something would be written over an input, or into a folder that is being read.
    #[error("writing to {target} would change the input {input}; choose a folder outside it")]
    #[non_exhaustive]
    Overlap {
        /// The file or folder that was named as an input.
        input: PathBuf,
        /// The place that would be written.
        target: PathBuf,
    },
    /// The output or backup folder cannot be made.
    #[error("cannot create the folder {path}")]
    #[non_exhaustive]
    Folder {
        /// The folder.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// The system refused to start the threads.
    #[error("cannot start the worker threads")]
    Threads(#[source] io::Error),
}
