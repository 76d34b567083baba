//! Codes to bits.

use alloc::vec::Vec;

use crate::Dialect;
use crate::dialect::{BitOrder, MAX_WIDTH};

pub(super) struct Packer {
    pub(super) bytes: Vec<u8>,
    dialect: Dialect,
    /// The bits that do not yet fill a byte are the lowest `pending_len` of these.
    pending: u64,
    pending_len: usize,
}

impl Packer {
    pub(super) const IDLE: Self =
        Self { bytes: Vec::new(), dialect: Dialect::TIFF, pending: 0, pending_len: 0 };

    /// Starts a stream with its Clear code, in the memory of `bytes`.
    pub(super) fn begin(dialect: Dialect, mut bytes: Vec<u8>) -> Self {
        bytes.clear();
        let mut packer = Self { bytes, dialect, pending: 0, pending_len: 0 };
        packer.pack_segment(&[dialect.clear_code() as u16]);
        packer
    }

    /// Packs all the codes that follow a Clear, each at its width.
    pub(super) fn pack_segment(&mut self, mut codes: &[u16]) {
        let mut entry = self.dialect.first_entry();
        while !codes.is_empty() {
            let width = self.dialect.width(entry);
            let count = codes.len().min(self.dialect.first_entry_wider_than(width) - entry);
            self.pack(&codes[..count], width);
            (codes, entry) = (&codes[count..], entry + count);
        }
    }

    /// Pads the last byte, and hands over the output.
    pub(super) fn finish(&mut self) -> Vec<u8> {
        if self.pending_len > 0 {
            self.pack(&[0], 8 - self.pending_len);
        }
        core::mem::take(&mut self.bytes)
    }

    fn pack(&mut self, codes: &[u16], width: usize) {
        // Constant widths make constant shifts.
        match (self.dialect.order, width) {
            (BitOrder::HighFirst, 9) => self.pack_as(BitOrder::HighFirst, codes, 9),
            (BitOrder::HighFirst, 10) => self.pack_as(BitOrder::HighFirst, codes, 10),
            (BitOrder::HighFirst, 11) => self.pack_as(BitOrder::HighFirst, codes, 11),
            (BitOrder::HighFirst, 12) => self.pack_as(BitOrder::HighFirst, codes, 12),
            (order, _) => self.pack_as(order, codes, width),
        }
    }

    #[inline(always)]
    fn pack_as(&mut self, order: BitOrder, codes: &[u16], width: usize) {
        let mut end = self.bytes.len();
        self.bytes.resize(end + codes.len() * MAX_WIDTH / 8 + 16, 0);
        let bytes = self.bytes.as_mut_slice();
        let (mut pending, mut len) = (self.pending, self.pending_len);

        let mut put = |group: &[u16]| {
            let join = |bits: u64, &code: &u16| bits << width | u64::from(code);
            let total = len + group.len() * width;
            let word = match order {
                BitOrder::HighFirst => {
                    pending = pending << (group.len() * width) | group.iter().fold(0, join);
                    (pending << (64 - total)).to_be_bytes()
                }
                BitOrder::LowFirst => {
                    let word = pending | group.iter().rfold(0, join) << len;
                    pending = word >> (total / 8 * 8);
                    word.to_le_bytes()
                }
            };
            bytes[end..end + 8].copy_from_slice(&word);
            (end, len) = (end + total / 8, total % 8);
        };
        let (groups, rest) = codes.as_chunks::<4>();
        groups.iter().for_each(|group| put(group));
        if !rest.is_empty() {
            put(rest);
        }

        self.bytes.truncate(end);
        (self.pending, self.pending_len) = (pending, len);
    }
}
