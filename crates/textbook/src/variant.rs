use std::ops::Range;

/// The rule by which the table grows. Each new entry is the previous match followed by a prefix
/// of the current one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// Followed by its first symbol: "wiki" and "pedia" add "wikip".
    #[default]
    Lzw,
    /// Followed by all of it: "wikipedia".
    Lzmw,
    /// Followed by each of its prefixes: "wikip", "wikipe" and so on up to "wikipedia".
    Lzap,
}

impl Variant {
    /// The lengths of the prefixes of a match that make entries, in a table with `room` for more.
    pub(crate) fn prefixes(self, match_len: usize, room: usize) -> Range<usize> {
        let (shortest, count) = match self {
            Self::Lzw => (1, 1),
            Self::Lzmw => (match_len, 1),
            Self::Lzap => (1, match_len),
        };
        shortest..shortest + count.min(room)
    }
}
