use std::{fmt, io};

use crate::Place;
use crate::cause::Cause;

/// Why a document or a stream could not be read or rewritten.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no PDF header, or no object after it.
    #[error("no PDF objects were found")]
    NotPdf,
    /// The document is encrypted, and the empty password does not open it.
    #[error("password needed")]
    PasswordNeeded,
    /// The password that was given does not open the document.
    #[error("the password is wrong")]
    WrongPassword,
    /// The document is encrypted in a way that cannot be read, such as for a certificate.
    #[error("cannot read its encryption: {0}")]
    Encryption(String),
    /// A stream's data is damaged. Everything before the damage was decoded.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// The stream.
        place: Place,
        /// What the filter found.
        cause: lzwkit_filter::Error,
    },
    /// A stream expands beyond [`Options::max_decoded`](crate::Options::max_decoded).
    #[error("{place}: the data expands beyond the limit of {limit} bytes")]
    #[non_exhaustive]
    TooLong {
        /// The stream.
        place: Place,
        /// The limit.
        limit: u64,
    },
    /// The document needs more than [`Options::max_memory`](crate::Options::max_memory).
    #[error("{what} would pass the limit of {} MiB of memory", limit >> 20)]
    #[non_exhaustive]
    TooLarge {
        /// What was being read, such as `its objects`.
        what: &'static str,
        /// The limit.
        limit: u64,
    },
    /// An object is missing, malformed or of a kind that cannot be read.
    #[error("{0}")]
    Unreadable(Problem),
    /// The document has no catalogue, so a rewrite would not be a whole PDF.
    #[error("its catalogue is missing: the file is damaged or cut short")]
    NoCatalogue,
    /// The image cannot be made a picture, for this reason.
    #[error("{0}")]
    NoPicture(String),
    /// The file holds data that is no part of the document, and a rewrite would lose it.
    #[error("a rewrite would lose {0}")]
    ForeignData(String),
    /// The file is damaged so that it can be read as more than one document, for this reason.
    #[error("it is damaged, and can be read in more than one way: {0}")]
    Ambiguous(String),
    /// A rewritten document differs from its original.
    #[error("the result differs from the original: {0}")]
    Mismatch(String),
    /// [`Options::is_cancelled`](crate::Options::is_cancelled) said so.
    #[error("cancelled")]
    Cancelled,
    /// The output could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A part of a document that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The object.
    pub place: Place,
    /// What is wrong with it.
    pub cause: String,
    code: &'static str,
}

impl Problem {
    /// A stable name for programs, such as `damaged`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    pub(crate) fn new(place: impl Into<Place>, cause: &Cause) -> Self {
        Self { place: place.into(), cause: cause.to_string(), code: cause.code() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.cause)
    }
}

impl Error {
    /// A stable name for programs, such as `password-needed`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::PasswordNeeded => "password-needed",
            Self::WrongPassword => "wrong-password",
            Self::Encryption(_) => "unreadable-encryption",
            Self::NotPdf | Self::Damaged { .. } | Self::NoCatalogue => "damaged",
            Self::TooLong { .. } | Self::TooLarge { .. } => "too-large",
            Self::Unreadable(problem) => problem.code(),
            Self::NoPicture(_) => "no-picture",
            Self::ForeignData(_) => "foreign-data",
            Self::Ambiguous(_) => "ambiguous",
            Self::Mismatch(_) => "verification-failed",
            Self::Cancelled => "cancelled",
            Self::Io(_) => "error",
        }
    }

    pub(crate) fn unreadable(place: impl Into<Place>, cause: &Cause) -> Self {
        Self::Unreadable(Problem::new(place, cause))
    }

    /// The message without the place.
    pub(crate) fn into_cause(self) -> String {
        match self {
            Self::Damaged { cause, .. } => cause.to_string(),
            Self::TooLong { limit, .. } => lzwkit_filter::Error::TooLong { limit }.to_string(),
            Self::Unreadable(problem) => problem.cause,
            error => error.to_string(),
        }
    }

    pub(crate) fn of_filter(place: Place, cause: impl Into<lzwkit_filter::Error>) -> Self {
        match cause.into() {
            lzwkit_filter::Error::TooLong { limit } => Self::TooLong { place, limit },
            lzwkit_filter::Error::Io(error) => match error.downcast() {
                Ok(ours) => ours,
                // The source is memory, so this is a registered filter's word for damage.
                Err(error) => Self::Damaged { place, cause: lzwkit_filter::Error::Io(error) },
            },
            cause => Self::Damaged { place, cause },
        }
    }
}
