//! The encoder's table: which code stands for a known string plus one byte.
//!
//! A key has 20 bits. Sixteen of them choose a slot and the other four are a tag in it, beside
//! the code, so a look-up is one load from a table that fits the second-level cache. The few keys
//! that find their slot taken go to a small overflow table.

use crate::dialect::TABLE_SIZE;

pub(super) struct Table {
    pub(super) slots: [u16; 1 << 16],
    /// For each entry, its key: the prefix is the output, and a Clear undoes only these slots.
    pub(super) keys: [Key; TABLE_SIZE],
    overflow: [u32; OVERFLOW],
    overflow_places: [u16; TABLE_SIZE],
    overflow_len: usize,
}

/// A known string and one more byte. The low half is its slot, and the high half gives the string
/// back.
#[derive(Clone, Copy)]
pub(super) struct Key(u32);

/// No slot holds this by right, as code 0 is a literal.
pub(super) const EMPTY: u16 = 0;

impl Key {
    #[inline(always)]
    pub(super) fn new(prefix: u32, byte: u8) -> Self {
        Self(prefix ^ BY_BYTE[usize::from(byte)].spread)
    }

    pub(super) fn place(self) -> u16 {
        self.0 as u16
    }

    pub(super) fn prefix(self) -> u16 {
        (self.0 ^ self.0 >> 16) as u16
    }
}

/// The half of a byte that its slot's number leaves out.
#[inline(always)]
pub(super) fn tag(byte: u8) -> u32 {
    BY_BYTE[usize::from(byte)].tag
}

#[derive(Clone, Copy)]
struct Share {
    spread: u32,
    tag: u32,
}

/// Bytes that differ by less than 16, as most do after a predictor, never compete for a slot.
static BY_BYTE: [Share; 256] = {
    let mut shares = [Share { spread: 0, tag: 0 }; 256];
    let mut byte = 0;
    while byte < 256 {
        let spread = (byte & 15) << 12 | (byte * 0x9E5) & 0xFFF;
        shares[byte as usize] = Share { spread: spread << 16 | spread, tag: byte >> 4 << 12 };
        byte += 1;
    }
    shares
};

impl Table {
    pub(super) const NEW: Self = Self {
        slots: [EMPTY; 1 << 16],
        keys: [Key(0); TABLE_SIZE],
        overflow: [0; OVERFLOW],
        overflow_places: [0; TABLE_SIZE],
        overflow_len: 0,
    };

    /// The code of a known string plus `byte`, unless that is new or in the overflow table.
    #[inline(always)]
    pub(super) fn find(&self, prefix: u32, byte: u8) -> Option<u32> {
        let held = self.slots[usize::from(Key::new(prefix, byte).place())];
        Some(u32::from(held) ^ tag(byte)).filter(|code| (1..TABLE_SIZE as u32).contains(code))
    }

    /// Finds a key whose slot belongs to another, or else adds it as `entry`.
    #[cold]
    pub(super) fn find_or_add_overflow(
        &mut self,
        prefix: u32,
        byte: u8,
        entry: usize,
    ) -> Option<u32> {
        let added = |&place: &usize| {
            self.overflow_places[self.overflow_len] = place as u16;
            self.overflow_len += 1;
        };
        probe(&mut self.overflow, prefix, byte, entry).inspect_err(added).ok()
    }

    pub(super) fn wipe(&mut self, entries: core::ops::Range<usize>) {
        for key in &self.keys[entries] {
            self.slots[usize::from(key.place())] = EMPTY;
        }
        for &place in &self.overflow_places[..self.overflow_len] {
            self.overflow[usize::from(place)] = 0;
        }
        self.overflow_len = 0;
    }
}

/// Finds a key's code in a plain hash table with room to spare. Otherwise adds it as `entry`, and
/// returns where.
#[inline]
pub(super) fn probe<const N: usize>(
    table: &mut [u32; N],
    prefix: u32,
    byte: u8,
    entry: usize,
) -> Result<u32, usize> {
    let key = prefix << 8 | u32::from(byte);
    let mut place = (key.wrapping_mul(0x9E37_79B1) >> (32 - N.ilog2())) as usize;
    while table[place] != 0 {
        if table[place] >> 12 == key {
            return Ok(table[place] & 0xFFF);
        }
        place = (place + 1) % N;
    }
    table[place] = key << 12 | entry as u32;
    Err(place)
}

const OVERFLOW: usize = 2 * TABLE_SIZE;
