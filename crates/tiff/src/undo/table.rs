//! The table of plain greedy LZW.

pub(super) struct Table {
    /// Open addressing. A slot has a pair, and below it the entry that the rule takes for that.
    slots: Vec<u32>,
    entries: Vec<Entry>,
    /// Whether a pair has been entered twice, as only a writer that is not greedy does.
    has_twins: bool,
    /// The number of the next entry.
    pub(super) next: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) len: u16,
    pub(super) first: u8,
    pair: Pair,
}

/// A code and one more byte.
#[derive(Clone, Copy)]
struct Pair(u16, u8);

pub(super) const FIRST: usize = 258;
pub(super) const CODES: usize = 4096;
const SLOTS: usize = 4 * CODES;

impl Table {
    pub(super) fn new() -> Self {
        let byte = |code| Entry { len: 1, first: code as u8, pair: Pair(0, 0) };
        let entries = (0..CODES).map(byte).collect();
        Self { slots: vec![0; SLOTS], entries, has_twins: false, next: FIRST }
    }

    pub(super) fn clear(&mut self) {
        self.has_twins = false;
        if std::mem::replace(&mut self.next, FIRST) > FIRST {
            self.slots.fill(0);
        }
    }

    pub(super) fn entry(&self, code: u16) -> Entry {
        self.entries[usize::from(code)]
    }

    /// The code that the rule gives, and how many of the pixels it stands for.
    pub(super) fn longest_match(&self, pixels: &[u8]) -> Option<(u16, usize)> {
        let (mut code, mut length) = (u16::from(*pixels.first()?), 1);
        while let Some(longer) = pixels.get(length).and_then(|&byte| self.find(Pair(code, byte)).1)
        {
            (code, length) = (longer, length + 1);
        }
        Some((code, length))
    }

    /// Whether the rule comes by `code` on its way through the bytes that it stands for.
    #[inline]
    pub(super) fn is_reachable(&self, mut code: u16) -> bool {
        while self.has_twins && usize::from(code) >= FIRST {
            let pair = self.entry(code).pair;
            if self.find(pair).1 != Some(code) {
                return false;
            }
            code = pair.0;
        }
        true
    }

    /// Makes the next entry, if there is room. Returns whether the pair is new.
    #[inline]
    pub(super) fn add(&mut self, code: u16, byte: u8) -> bool {
        let (pair, entry) = (Pair(code, byte), self.entry(code));
        let (slot, twin) = self.find(pair);
        if self.next < CODES {
            match twin {
                None => self.slots[slot] = pair.key() << 12 | self.next as u32,
                Some(_) => self.has_twins = true,
            }
            self.entries[self.next] = Entry { len: entry.len + 1, pair, ..entry };
            self.next += 1;
        }
        twin.is_none()
    }

    /// Has the rule take this entry, and not a twin. The writer has shown that it does.
    pub(super) fn prefer(&mut self, code: u16) {
        if usize::from(code) >= FIRST {
            let pair = self.entry(code).pair;
            let (slot, _) = self.find(pair);
            self.slots[slot] = pair.key() << 12 | u32::from(code);
        }
    }

    /// The slot where a pair belongs, and the entry if there is one.
    #[inline]
    fn find(&self, pair: Pair) -> (usize, Option<u16>) {
        let mut slot = (pair.key().wrapping_mul(0x9E37_79B1) >> (32 - SLOTS.ilog2())) as usize;
        loop {
            match self.slots[slot] {
                0 => return (slot, None),
                held if held >> 12 == pair.key() => return (slot, Some(held as u16 & 0xFFF)),
                _ => slot = (slot + 1) % SLOTS,
            }
        }
    }
}

impl Pair {
    fn key(self) -> u32 {
        u32::from(self.0) << 8 | u32::from(self.1)
    }
}
