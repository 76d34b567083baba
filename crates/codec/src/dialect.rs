/// The rules by which codes are numbered and packed into bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dialect {
    pub(crate) order: BitOrder,
    early_change: bool,
    literal_bits: u8,
}

impl Dialect {
    /// High bit first, with early change: TIFF, and PDF's default.
    pub const TIFF: Self = Self { order: BitOrder::HighFirst, early_change: true, literal_bits: 8 };

    /// High bit first, without early change: PDF with `EarlyChange 0`.
    pub const PDF_LATE: Self = Self { early_change: false, ..Self::TIFF };

    /// Low bit first, without early change: TIFF before revision 6.
    pub const OLD_TIFF: Self = Self { order: BitOrder::LowFirst, ..Self::PDF_LATE };

    /// GIF's image data, without its sub-block framing. `None` unless the size is 2 to 8.
    pub const fn gif(min_code_size: u8) -> Option<Self> {
        match min_code_size {
            2..=8 => Some(Self { literal_bits: min_code_size, ..Self::OLD_TIFF }),
            _ => None,
        }
    }

    /// The dialect of a TIFF strip or tile that starts with these bytes.
    pub const fn of_tiff_chunk(stored: &[u8]) -> Self {
        match stored {
            // A Clear code with its low bit first.
            [0, second, ..] if *second & 1 == 1 => Self::OLD_TIFF,
            _ => Self::TIFF,
        }
    }

    pub(crate) const fn clear_code(self) -> usize {
        1 << self.literal_bits
    }

    pub(crate) const fn end_code(self) -> usize {
        self.clear_code() + 1
    }

    pub(crate) const fn first_entry(self) -> usize {
        self.clear_code() + 2
    }

    /// The width of the code that begins `entry`.
    ///
    /// Each code after a Clear begins one entry, so the entry number also counts codes.
    pub(crate) fn width(self, entry: usize) -> usize {
        ((entry - self.delay()).ilog2() as usize + 1).min(MAX_WIDTH)
    }

    /// The first entry that is begun by a code wider than `width`.
    pub(crate) const fn first_entry_wider_than(self, width: usize) -> usize {
        (1 << width) + self.delay()
    }

    /// The bits that the codes between a Clear and `entry` take.
    pub(crate) fn bits_before(self, entry: usize) -> u64 {
        let narrowest = self.width(self.first_entry());
        let extra = (narrowest..MAX_WIDTH)
            .map(|width| entry.saturating_sub(self.first_entry_wider_than(width)));
        ((entry - self.first_entry()) * narrowest + extra.sum::<usize>()) as u64
    }

    const fn delay(self) -> usize {
        !self.early_change as usize
    }
}

impl Default for Dialect {
    fn default() -> Self {
        Self::TIFF
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BitOrder {
    HighFirst,
    LowFirst,
}

pub(crate) const MAX_WIDTH: usize = 12;
pub(crate) const TABLE_SIZE: usize = 1 << MAX_WIDTH;
