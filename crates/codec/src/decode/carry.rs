use crate::dialect::BitOrder;

/// Bits that were taken from the input but are not yet decoded.
#[derive(Clone, Copy)]
pub(super) struct Carry {
    order: BitOrder,
    bits: u32,
    len: usize,
}

impl Carry {
    pub(super) fn new(order: BitOrder) -> Self {
        Self { order, bits: 0, len: 0 }
    }

    pub(super) fn len(self) -> usize {
        self.len
    }

    pub(super) fn push(&mut self, byte: u8) {
        self.bits = match self.order {
            BitOrder::HighFirst => self.bits << 8 | u32::from(byte),
            BitOrder::LowFirst => self.bits | u32::from(byte) << self.len,
        };
        self.len += 8;
    }

    pub(super) fn peek(self, width: usize) -> Option<usize> {
        let rest = self.len.checked_sub(width)?;
        let code = match self.order {
            BitOrder::HighFirst => self.bits >> rest,
            BitOrder::LowFirst => self.bits,
        };
        Some(code as usize & ((1 << width) - 1))
    }

    pub(super) fn skip(&mut self, width: usize) {
        self.len -= width;
        if self.order == BitOrder::LowFirst {
            self.bits >>= width;
        }
    }
}
