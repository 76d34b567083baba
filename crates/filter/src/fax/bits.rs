//! Codes to bytes and back, with the highest bit first. Neither direction branches on how full its
//! buffer is, since no processor could foresee that.

use super::codes::Code;

/// Past the end of the bytes it reads zeros, of which no code is made.
#[derive(Clone, Copy)]
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    /// The first byte that is not counted in `held`.
    next: usize,
    /// The next bits, from the top.
    buffer: u64,
    held: u32,
}

/// Writes into bytes that have room for all its codes, and for eight bytes more.
pub(super) struct BitWriter<'a> {
    pub(super) bytes: &'a mut [u8],
    pub(super) state: Written,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Written {
    pub(super) whole_bytes: usize,
    /// The lowest `held` bits are yet to fill a byte.
    buffer: u64,
    held: u32,
}

impl<'a> BitReader<'a> {
    /// How many bits can be looked at and skipped after a [refill](Self::refill).
    pub(super) const REFILLED: u32 = 56;

    #[inline]
    pub(super) fn at(bytes: &'a [u8], position: u64) -> Self {
        let mut reader = Self { bytes, next: (position / 8) as usize, buffer: 0, held: 0 };
        reader.refill();
        reader.skip((position % 8) as u32);
        reader
    }

    /// In bits.
    #[inline]
    pub(super) fn position(&self) -> u64 {
        8 * self.next as u64 - u64::from(self.held)
    }

    #[inline(always)]
    pub(super) fn refill(&mut self) {
        let word = match self.bytes.get(self.next..self.next + 8).and_then(<[u8]>::first_chunk) {
            Some(&word) => u64::from_be_bytes(word),
            None => last_word(self.bytes.get(self.next..).unwrap_or_default()),
        };
        self.buffer |= word >> self.held;
        self.next += (63 - self.held as usize) / 8;
        self.held |= Self::REFILLED;
    }

    #[inline(always)]
    pub(super) fn peek(&self, count: u32) -> usize {
        (self.buffer >> (64 - count)) as usize
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, count: u32) {
        self.buffer <<= count;
        self.held -= count;
    }

    /// Skips `code` if it comes next.
    #[inline(always)]
    pub(super) fn take(&mut self, code: Code) -> bool {
        let is_next = self.peek(code.len.into()) == code.bits.into();
        if is_next {
            self.skip(code.len.into());
        }
        is_next
    }
}

/// Up to eight bytes as the top of a word.
#[cold]
pub(super) fn last_word(bytes: &[u8]) -> u64 {
    bytes.iter().zip((0..8).rev()).map(|(&byte, place)| u64::from(byte) << (8 * place)).sum()
}

/// The position of the first bit that is set, from `position` on.
pub(super) fn next_one(bytes: &[u8], position: u64) -> Option<u64> {
    let start = (position / 8) as usize;
    let first = bytes.get(start)? & u8::MAX >> (position % 8);
    let mut rest = std::iter::once(first).chain(bytes[start + 1..].iter().copied()).zip(start..);
    rest.find(|&(byte, _)| byte != 0)
        .map(|(byte, at)| 8 * at as u64 + u64::from(byte.leading_zeros()))
}

impl BitWriter<'_> {
    #[inline(always)]
    pub(super) fn put(&mut self, code: Code) {
        let Written { whole_bytes, buffer, held } = &mut self.state;
        *buffer = *buffer << code.len | u64::from(code.bits);
        *held += u32::from(code.len);
        let word = buffer.wrapping_shl(held.wrapping_neg());
        self.bytes[*whole_bytes..*whole_bytes + 8].copy_from_slice(&word.to_be_bytes());
        *whole_bytes += *held as usize / 8;
        *held %= 8;
    }

    /// How many bytes the codes reach into. The rest of the last one is zeros.
    pub(super) fn len(&self) -> usize {
        self.state.whole_bytes + usize::from(self.state.held > 0)
    }
}
