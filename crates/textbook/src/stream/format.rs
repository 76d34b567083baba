use std::ops::RangeInclusive;

use super::MIN_WIDTH;

/// The kinds of stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Plain LZW in a `.Z` file. It has no end code and no checksum, so damage can go unnoticed.
    Compress,
    /// [`Variant::Lzmw`](crate::Variant::Lzmw), with an end code, a length and a checksum.
    Lzmw,
    /// [`Variant::Lzap`](crate::Variant::Lzap), framed in the same way.
    Lzap,
}

/// A kind of stream, and the width of its widest code, which bounds its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    kind: Kind,
    max_bits: u8,
}

impl Kind {
    /// How many bytes [`Kind::of`] needs at most.
    pub const MAGIC_LEN: usize = 5;

    /// The kind of the stream that starts with these bytes.
    pub fn of(head: &[u8]) -> Option<Self> {
        let kinds = [Self::Compress, Self::Lzmw, Self::Lzap];
        kinds.into_iter().find(|kind| head.starts_with(kind.magic()))
    }

    /// The widths that its widest code may have.
    pub const fn max_bits(self) -> RangeInclusive<u8> {
        match self {
            Self::Compress => MIN_WIDTH..=16,
            Self::Lzmw | Self::Lzap => MIN_WIDTH..=20,
        }
    }

    pub(super) const fn magic(self) -> &'static [u8] {
        match self {
            Self::Compress => b"\x1f\x9d",
            Self::Lzmw => b"\x89LZMW",
            Self::Lzap => b"\x89LZAP",
        }
    }
}

impl Format {
    /// This kind, with the largest table that it allows.
    pub const fn new(kind: Kind) -> Self {
        Self { kind, max_bits: *kind.max_bits().end() }
    }

    /// With codes of at most `max_bits`. `None` unless that is within [`Kind::max_bits`].
    pub fn with_max_bits(self, max_bits: u8) -> Option<Self> {
        self.kind.max_bits().contains(&max_bits).then_some(Self { max_bits, ..self })
    }

    /// The kind of stream.
    pub const fn kind(self) -> Kind {
        self.kind
    }

    /// The width of the widest code.
    pub const fn max_bits(self) -> u8 {
        self.max_bits
    }

    /// The number of codes in a full table.
    pub(super) const fn capacity(self) -> u32 {
        1 << self.max_bits
    }
}
