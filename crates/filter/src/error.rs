use std::io;

/// Why a filter failed.
///
/// It passes through a reader inside an [`io::Error`], and `From` converts both ways without loss.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An LZW code is not in the table.
    #[error(transparent)]
    Lzw(#[from] lzwkit_codec::DecodeError),
    /// The data breaks the rules of its format.
    #[error("invalid {filter} data: {detail}")]
    Invalid {
        /// The filter's name.
        filter: &'static str,
        /// What is wrong, and where.
        detail: String,
    },
    /// The data stops before its format says that it ends.
    #[error("the {filter} data is cut short")]
    Truncated {
        /// The filter's name.
        filter: &'static str,
    },
    /// The data decodes to fewer bytes than it should.
    #[error("the data ends after {decoded} of {expected} bytes")]
    TooShort {
        /// The bytes that were there.
        decoded: u64,
        /// The bytes that should have been.
        expected: u64,
    },
    /// The data decodes to more bytes than [`limit`](crate::limit) allows.
    #[error("the data expands beyond the limit of {limit} bytes")]
    TooLong {
        /// The limit.
        limit: u64,
    },
    /// The filter has no encoder.
    #[error("{filter} can be read but not written")]
    DecodeOnly {
        /// The filter's name.
        filter: &'static str,
    },
    /// The data may well be sound, but is of a kind that is not decoded here.
    #[error("{what} is not decoded here")]
    Unsupported {
        /// That kind, such as `12-bit JPEG`.
        what: &'static str,
    },
    /// The source or the sink failed.
    #[error(transparent)]
    Io(io::Error),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let ours = error.downcast::<Self>();
        ours.or_else(|error| error.downcast().map(Self::Lzw)).unwrap_or_else(Self::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => error,
            error => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}
