//! Codes to bits.

use alloc::vec::Vec;

use crate::Dialect;
use crate::dialect::BitOrder;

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
        packer.pack(dialect.first_entry(), &[dialect.clear_code() as u16], |code| code);
        packer
    }

    /// Packs the code of each item at its width. The first is the one that begins `entry`.
    pub(super) fn pack<T: Copy>(
        &mut self,
        mut entry: usize,
        mut items: &[T],
        mut code: impl FnMut(T) -> u16,
    ) {
        while !items.is_empty() {
            let width = self.dialect.width(entry);
            let count = items.len().min(self.dialect.first_entry_wider_than(width) - entry);
            self.pack_at(width, &items[..count], &mut code);
            (items, entry) = (&items[count..], entry + count);
        }
    }

    /// Pads the last byte, and hands over the output.
    pub(super) fn finish(&mut self) -> Vec<u8> {
        if self.pending_len > 0 {
            self.pack_at(8 - self.pending_len, &[0], |code| code);
        }
        core::mem::take(&mut self.bytes)
    }

    fn pack_at<T: Copy>(&mut self, width: usize, items: &[T], code: impl FnMut(T) -> u16) {
        // Constant widths make constant shifts.
        match (self.dialect.order, width) {
            (BitOrder::HighFirst, 9) => self.pack_as(BitOrder::HighFirst, 9, items, code),
            (BitOrder::HighFirst, 10) => self.pack_as(BitOrder::HighFirst, 10, items, code),
            (BitOrder::HighFirst, 11) => self.pack_as(BitOrder::HighFirst, 11, items, code),
            (BitOrder::HighFirst, 12) => self.pack_as(BitOrder::HighFirst, 12, items, code),
            (order, _) => self.pack_as(order, width, items, code),
        }
    }

    #[inline(always)]
    fn pack_as<T: Copy>(
        &mut self,
        order: BitOrder,
        width: usize,
        items: &[T],
        mut code: impl FnMut(T) -> u16,
    ) {
        let mut end = self.bytes.len();
        self.bytes.resize(end + items.len() * width / 8 + 16, 0);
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
        let (groups, rest) = items.as_chunks::<4>();
        for &[a, b, c, d] in groups {
            put(&[code(a), code(b), code(c), code(d)]);
        }
        rest.iter().for_each(|&item| put(&[code(item)]));

        self.bytes.truncate(end);
        (self.pending, self.pending_len) = (pending, len);
    }
}
