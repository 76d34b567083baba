use crate::ByteOrder;

/// What the header says about how numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub(crate) order: ByteOrder,
    pub(crate) big: bool,
}

impl Format {
    /// The highest offset in a classic TIFF.
    pub(crate) const CLASSIC_LIMIT: u64 = u32::MAX as u64;

    pub(crate) fn of_header(head: &[u8]) -> Option<Self> {
        let (order, big) = match head.first_chunk()? {
            b"II*\0" => (ByteOrder::Little, false),
            b"MM\0*" => (ByteOrder::Big, false),
            b"II+\0" => (ByteOrder::Little, true),
            b"MM\0+" => (ByteOrder::Big, true),
            _ => return None,
        };
        Some(Self { order, big })
    }

    pub(crate) fn header(self, first_directory: u64) -> Vec<u8> {
        let mut header = Vec::from(if self.order == ByteOrder::Little { b"II" } else { b"MM" });
        let words: &[u64] = if self.big { &[43, 8, 0] } else { &[42] };
        words.iter().for_each(|&word| self.push(&mut header, word, 2));
        self.push(&mut header, first_directory, self.offset_len());
        header
    }

    pub(crate) fn header_len(self) -> u64 {
        2 * self.offset_len() as u64
    }

    /// The length of an offset, of an entry's count, and of its value field.
    pub(crate) fn offset_len(self) -> usize {
        if self.big { 8 } else { 4 }
    }

    /// The length of the number of entries that starts a directory.
    pub(crate) fn count_len(self) -> usize {
        if self.big { 8 } else { 2 }
    }

    pub(crate) fn entry_len(self) -> usize {
        4 + 2 * self.offset_len()
    }

    pub(crate) fn directory_len(self, entries: usize) -> u64 {
        (self.count_len() + entries * self.entry_len() + self.offset_len()) as u64
    }

    /// The unsigned number in these bytes, of which there are at most eight.
    pub(crate) fn number(self, bytes: &[u8]) -> u64 {
        let join = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self.order {
            ByteOrder::Big => bytes.iter().fold(0, join),
            ByteOrder::Little => bytes.iter().rfold(0, join),
        }
    }

    pub(crate) fn push(self, bytes: &mut Vec<u8>, number: u64, length: usize) {
        match self.order {
            ByteOrder::Big => bytes.extend(&number.to_be_bytes()[8 - length..]),
            ByteOrder::Little => bytes.extend(&number.to_le_bytes()[..length]),
        }
    }
}
