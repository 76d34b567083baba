//! The encoder's table: which code stands for a known string plus one byte.
//!
//! A key has 20 bits. Sixteen of them choose a slot and the other four are a tag in it, beside
//! the code, so a look-up is one load from a table that fits the second-level cache. The few keys
//! that find their slot taken are chained to the entry that has it.

use core::hint::select_unpredictable;
use core::ops::Range;

use crate::dialect::TABLE_SIZE;

pub(super) struct Table {
    slots: [u16; 1 << 16],
    /// For each entry, its key: the prefix is the output, and a Clear undoes only these slots.
    pub(super) keys: [Key; TABLE_SIZE],
    /// For each entry, the next one that wanted the same slot.
    chains: [u16; TABLE_SIZE],
}

/// Where a stream stands. It is apart from the table so that it can stay in registers.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// The code of the longest known string that ends here.
    pub(super) prefix: u32,
    /// The entry that the next code begins.
    pub(super) entry: usize,
}

/// A known string and one more byte. The low half is its slot, and the high half gives the string
/// back.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Key(u32);

impl Key {
    #[inline(always)]
    fn new(prefix: u32, byte: u8) -> Self {
        Self(prefix ^ BY_BYTE[usize::from(byte)].spread)
    }

    pub(super) fn place(self) -> u16 {
        self.0 as u16
    }

    fn prefix(self) -> u16 {
        (self.0 ^ self.0 >> 16) as u16
    }
}

impl Table {
    pub(super) const NEW: Self =
        Self { slots: [EMPTY; 1 << 16], keys: [Key(0); TABLE_SIZE], chains: [EMPTY; TABLE_SIZE] };

    /// Takes one byte, with no branch on hit or miss.
    #[inline(always)]
    pub(super) fn step(&mut self, cursor: &mut Cursor, byte: u8) {
        let (key, tag, entry) = (Key::new(cursor.prefix, byte), tag(byte), cursor.entry);
        self.keys[entry] = key;
        let slot = &mut self.slots[usize::from(key.place())];
        let held = u32::from(*slot);
        let is_new = held < LOWEST_ENTRY;
        *slot = select_unpredictable(is_new, entry as u32 | tag, held) as u16;
        cursor.prefix = select_unpredictable(is_new, byte.into(), held ^ tag);
        cursor.entry += usize::from(is_new);
        if cursor.prefix >= TABLE_SIZE as u32 {
            cold();
            // Reading back what was stored keeps a register free on the usual path.
            let key = self.keys[cursor.entry % TABLE_SIZE];
            match self.follow_chain(cursor.prefix, key) {
                Ok(code) => cursor.prefix = code,
                Err(last) => {
                    self.chains[last] = cursor.entry as u16;
                    *cursor = Cursor { prefix: byte.into(), entry: cursor.entry + 1 };
                }
            }
        }
    }

    /// The code of a known string plus `byte`, unless that is new.
    #[inline(always)]
    pub(super) fn find(&self, prefix: u32, byte: u8) -> Option<u32> {
        let key = Key::new(prefix, byte);
        let held = self.slots[usize::from(key.place())];
        let code = u32::from(held) ^ tag(byte);
        if held == EMPTY {
            None
        } else if code < TABLE_SIZE as u32 {
            Some(code)
        } else {
            cold();
            self.follow_chain(code, key).ok()
        }
    }

    /// The keys of these entries, and a function that has to see each: it empties the key's slot,
    /// and returns the code that began its entry.
    pub(super) fn drain(&mut self, entries: Range<usize>) -> (&[Key], impl FnMut(Key) -> u16) {
        self.chains[entries.clone()].fill(EMPTY);
        let slots = &mut self.slots;
        (&self.keys[entries], move |key: Key| {
            slots[usize::from(key.place())] = EMPTY;
            key.prefix()
        })
    }

    /// The entry with `key` among those chained to `owner`, or else the last of them.
    #[inline(always)]
    fn follow_chain(&self, owner: u32, key: Key) -> Result<u32, usize> {
        let mut last = owner as usize % TABLE_SIZE;
        while self.chains[last] != EMPTY {
            last = usize::from(self.chains[last]) % TABLE_SIZE;
            if self.keys[last] == key {
                return Ok(last as u32);
            }
        }
        Err(last)
    }
}

/// That of GIF's smallest alphabet. Testing for less, and not for [`EMPTY`], leaves a carry to add.
const LOWEST_ENTRY: u32 = 6;

/// No slot holds this by right, as code 0 is a literal.
const EMPTY: u16 = 0;

/// The half of a byte that its slot's number leaves out.
#[inline(always)]
fn tag(byte: u8) -> u32 {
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

/// Tells the compiler that a branch is seldom taken.
#[cold]
fn cold() {}
