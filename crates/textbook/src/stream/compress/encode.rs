use super::{BLOCK_MODE, ByCode, GROUP, filled};
use crate::stream::bits::BitWriter;
use crate::stream::clearing::{Clearing, Progress};
use crate::stream::{CLEAR, Format, MIN_WIDTH};

/// Writes block mode.
///
/// A string's slot comes from a hash of its bytes rather than from its prefix's code, so the
/// look-up for one byte need not wait for that of the byte before.
pub(crate) struct Encoder {
    format: Format,
    /// The code of each string, or 0. Only four slots a code are in use.
    slots: Box<[u16; SLOTS]>,
    /// The prefix and last byte of each entry.
    keys: ByCode<u32>,
    next_entry: u32,
    width: u8,
    codes_sent: u64,
    /// The code and the hash of the string matched so far.
    current: Option<(u32, u64)>,
    bytes_in: u64,
    clearing: Clearing,
}

const SLOTS: usize = 4 << 16;
const NO_KEY: u32 = u32::MAX;

impl Encoder {
    pub(crate) fn start(format: Format, bits: &mut BitWriter) -> Self {
        bits.bytes.push(BLOCK_MODE | format.max_bits());
        Self {
            format,
            slots: filled(0),
            keys: filled(NO_KEY),
            next_entry: CLEAR + 1,
            width: MIN_WIDTH,
            codes_sent: 0,
            current: None,
            bytes_in: 0,
            clearing: Clearing::new(format, Progress::default()),
        }
    }

    pub(crate) fn feed(&mut self, input: &[u8], bits: &mut BitWriter) {
        let start = |byte: u8| (u32::from(byte), extend_hash(0, byte));
        let mut bytes = input.iter();
        let current = self.current.or_else(|| bytes.next().copied().map(start));
        let Some((mut prefix, mut hash)) = current else { return };
        self.bytes_in += input.len() as u64;
        let mask = (self.slots_in_use() - 1) % SLOTS;

        while let Some(&byte) = bytes.next() {
            let key = prefix << 8 | u32::from(byte);
            hash = extend_hash(hash, byte);
            // In a run, each entry extends the one before it.
            if self.keys[usize::from((prefix + 1) as u16)] == key {
                prefix += 1;
                continue;
            }
            let mut slot = (hash >> (u64::BITS - SLOTS.ilog2())) as usize;
            (prefix, hash) = loop {
                slot &= mask;
                match self.slots[slot] {
                    0 => {
                        self.send(prefix, bits);
                        self.learn(slot, key, self.bytes_in - bytes.len() as u64, bits);
                        break start(byte);
                    }
                    code if self.keys[usize::from(code)] == key => break (code.into(), hash),
                    _ => slot += 1,
                }
            };
        }
        self.current = Some((prefix, hash));
    }

    pub(crate) fn finish(&mut self, bits: &mut BitWriter) {
        if let Some((code, _)) = self.current {
            self.send(code, bits);
        }
        bits.pad();
    }

    #[inline]
    fn send(&mut self, code: u32, bits: &mut BitWriter) {
        bits.put(code, self.width);
        self.codes_sent += 1;
    }

    /// Adds an entry if there is room, and clears the table if it is time to.
    #[inline]
    fn learn(&mut self, slot: usize, key: u32, bytes_in: u64, bits: &mut BitWriter) {
        let should_clear = if self.next_entry < self.format.capacity() {
            let code = self.next_entry as u16;
            (self.slots[slot], self.keys[usize::from(code)]) = (code, key);
            // In block mode each width has a whole number of groups, so this needs no padding.
            self.width = code.ilog2() as u8 + 1;
            self.next_entry += 1;
            // Readers disagree on what follows a full 9-bit table, so theirs must never fill.
            self.next_entry == self.format.capacity() && self.width == MIN_WIDTH
        } else {
            self.clearing.is_due(Progress { bytes_in, bits_out: bits.position() })
        };
        if should_clear {
            self.clear(bytes_in, bits);
        }
    }

    #[cold]
    fn clear(&mut self, bytes_in: u64, bits: &mut BitWriter) {
        self.send(CLEAR, bits);
        while !self.codes_sent.is_multiple_of(GROUP) {
            self.send(0, bits);
        }
        let in_use = self.slots_in_use();
        self.slots[..in_use].fill(0);
        self.keys[..self.next_entry as usize].fill(NO_KEY);
        (self.next_entry, self.width) = (CLEAR + 1, MIN_WIDTH);
        self.clearing =
            Clearing::new(self.format, Progress { bytes_in, bits_out: bits.position() });
    }

    fn slots_in_use(&self) -> usize {
        4 << self.format.max_bits()
    }
}

#[inline]
fn extend_hash(hash: u64, byte: u8) -> u64 {
    hash.wrapping_add(u64::from(byte) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
