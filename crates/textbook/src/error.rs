/// Why a text could not be explained or measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An alphabet has no symbols.
    #[error("the alphabet is empty")]
    EmptyAlphabet,
    /// An alphabet lists a symbol twice.
    #[error("the alphabet has {symbol:?} twice")]
    RepeatedSymbol {
        /// That symbol.
        symbol: char,
    },
    /// The text has a character that the alphabet lacks.
    #[error("{symbol:?} at line {line}, column {column} is not in the alphabet")]
    UnknownSymbol {
        /// That character.
        symbol: char,
        /// Its line, counted from 1.
        line: usize,
        /// Its place in the line, in characters, counted from 1.
        column: usize,
    },
    /// The alphabet is one of characters, but the text is not UTF-8.
    #[error("the text is not UTF-8 at offset {offset}")]
    NotUtf8 {
        /// The offset of the first byte that is not.
        offset: usize,
    },
    /// A fixed width is too narrow for the alphabet, or above 32.
    #[error("the width is {width}, but this alphabet takes {least} to 32 bits")]
    Width {
        /// The width asked for.
        width: u8,
        /// The least that numbers every symbol.
        least: u8,
    },
    /// A code is not in the table.
    #[error("invalid code {code} at step {} (the table ends at {highest_valid})", index + 1)]
    InvalidCode {
        /// The offending code.
        code: u32,
        /// How many good codes come before it.
        index: usize,
        /// The highest code that would have been valid there.
        highest_valid: u32,
    },
    /// The text has too many symbols.
    #[error("the text is longer than {limit} symbols")]
    TooLong {
        /// The most that there may be.
        limit: usize,
    },
}
