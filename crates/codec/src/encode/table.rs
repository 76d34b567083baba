//! The encoder's table: which code stands for a known string plus one byte.
//!
//! A key has 20 bits. Sixteen of them choose a slot and the other four are a tag in it, beside
//! the code, so a look-up is one load from a table that fits the second-level cache. The few keys
//! that find their slot taken go to a small overflow table.

use crate::dialect::TABLE_SIZE;

pub(super) struct Table {
    pub(super) slots: [u16; 1 << 16],
    /// For each entry, the code that began it, which is the output.
    pub(super) codes: [u16; TABLE_SIZE],
    /// For each entry, its slot, so that a Clear undoes only those in use.
    pub(super) places: [u16; TABLE_SIZE],
    overflow: [u32; OVERFLOW],
    overflow_places: [u16; TABLE_SIZE],
    overflow_len: usize,
}

/// No slot holds this by right, as entry 4095 is never made.
pub(super) const EMPTY: u16 = u16::MAX;

/// What each byte contributes to a slot's number, and to its tag.
pub(super) static KEYS: [[u32; 2]; 256] = {
    let mut keys = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (high, low) = (byte >> 4, byte & 15);
        keys[byte as usize] = [low << 12 | (byte * 0x9E5) & 0xFFF, high << 12];
        byte += 1;
    }
    keys
};

impl Table {
    pub(super) const NEW: Self = Self {
        slots: [EMPTY; 1 << 16],
        codes: [0; TABLE_SIZE],
        places: [0; TABLE_SIZE],
        overflow: [0; OVERFLOW],
        overflow_places: [0; TABLE_SIZE],
        overflow_len: 0,
    };

    /// Finds a key whose slot belongs to another, or else adds it as `entry`.
    #[cold]
    pub(super) fn find_or_add_overflow(
        &mut self,
        prefix: u32,
        byte: u8,
        entry: usize,
    ) -> Option<u32> {
        let key = prefix << 8 | u32::from(byte);
        let mut place = (key.wrapping_mul(0x9E37_79B1) >> 19) as usize;
        loop {
            match self.overflow[place] {
                0 => break,
                held if held >> 12 == key => return Some(held & 0xFFF),
                _ => place = (place + 1) % OVERFLOW,
            }
        }
        self.overflow[place] = key << 12 | entry as u32;
        self.overflow_places[self.overflow_len] = place as u16;
        self.overflow_len += 1;
        None
    }

    pub(super) fn wipe(&mut self, entries: core::ops::Range<usize>) {
        for &place in &self.places[entries] {
            self.slots[usize::from(place)] = EMPTY;
        }
        for &place in &self.overflow_places[..self.overflow_len] {
            self.overflow[usize::from(place)] = 0;
        }
        self.overflow_len = 0;
    }
}

const OVERFLOW: usize = 2 * TABLE_SIZE;
