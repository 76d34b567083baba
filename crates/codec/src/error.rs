use core::fmt;

/// A code that is not in the table. Everything before it was decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeError {
    /// The offending code.
    pub code: u16,
    /// Where it starts, in bits from the start of the stream.
    pub bit_position: u64,
    /// The highest code that would have been valid there.
    pub highest_valid: u16,
    /// The length of the good prefix, in decoded bytes.
    pub written: u64,
}

/// Why data could not be encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EncodeError {
    /// The output slice is too short. [`Encoder::max_encoded_len`](crate::Encoder::max_encoded_len)
    /// is always enough.
    OutputTooSmall {
        /// The length of the encoded stream.
        needed: usize,
    },
    /// A byte has no code in a GIF dialect with fewer than 256 literals.
    ByteOutOfRange {
        /// The offending byte.
        byte: u8,
        /// Its offset in the input.
        position: u64,
        /// The highest byte that has a code.
        highest_valid: u8,
    },
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { code, bit_position, highest_valid, written } = self;
        write!(
            f,
            "invalid LZW code {code} at bit {bit_position} \
             (the table ends at {highest_valid}), after {written} good bytes"
        )
    }
}

impl fmt::Display for EncodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutputTooSmall { needed } => write!(f, "the output needs {needed} bytes"),
            Self::ByteOutOfRange { byte, position, highest_valid } => write!(
                f,
                "byte {byte} at offset {position} is above {highest_valid}, \
                 the most that this code size allows"
            ),
        }
    }
}

impl core::error::Error for DecodeError {}
impl core::error::Error for EncodeError {}
