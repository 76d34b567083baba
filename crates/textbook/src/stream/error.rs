use std::io;

/// What is wrong with a stream. It comes inside an [`io::Error`] of kind `InvalidData`.
///
/// Bit positions count from the start of the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The first bytes are those of no known [`Kind`](super::Kind).
    #[error("not a .Z, LZMW or LZAP stream")]
    UnknownFormat,
    /// The framing is of a version that this release does not know.
    #[error("the stream has version {version}; it is damaged, or needs a later release")]
    UnknownVersion {
        /// The version in the header.
        version: u8,
    },
    /// The header gives a width outside [`Kind::max_bits`](super::Kind::max_bits).
    #[error("the header gives codes of up to {max_bits} bits, which this format does not allow")]
    MaxBits {
        /// The width in the header.
        max_bits: u8,
    },
    /// A code is not in the table.
    #[error(
        "invalid code {code} at bit {bit_position} (the table ends at {highest_valid}), \
         after {written} good bytes"
    )]
    InvalidCode {
        /// The offending code.
        code: u32,
        /// Where it starts.
        bit_position: u64,
        /// The highest code that would have been valid there.
        highest_valid: u32,
        /// The length of the good prefix, in decoded bytes.
        written: u64,
    },
    /// A code in a 9-bit `.Z` file may be 0 or 512, and the next code may have lost a bit to it.
    #[error(
        "the code at bit {bit_position} may be 0 or 512, after {written} good bytes: \
         `compress -b 9` in ncompress 4.2 writes both alike, and cannot read such files itself"
    )]
    AmbiguousCode {
        /// Where it starts.
        bit_position: u64,
        /// The length of the good prefix, in decoded bytes.
        written: u64,
    },
    /// The stream stops before its end.
    #[error("the stream is cut short at byte {length}")]
    Truncated {
        /// The length of what there is.
        length: u64,
    },
    /// The decoded data has another length or checksum than the encoder saw.
    #[error("the data does not match its length and checksum, so any part of it may be wrong")]
    Checksum,
    /// More bytes follow a complete stream.
    #[error("the stream is complete at byte {length}, but more bytes follow")]
    TrailingData {
        /// The length of the stream.
        length: u64,
    },
}

impl From<Error> for io::Error {
    #[cold]
    fn from(error: Error) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}
