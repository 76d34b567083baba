//! Inputs too short to reach a checkpoint, which should not pay for the large table.

use alloc::vec::Vec;

use super::pack::Packer;
use crate::Dialect;

pub(super) const LONGEST: usize = 252;

pub(super) fn encode(dialect: Dialect, input: &[u8], output: &mut Vec<u8>) {
    let (mut table, mut codes, mut count) = ([0; SLOTS], [0; LONGEST + 1], 0);
    if let Some((&first, rest)) = input.split_first() {
        let last = rest.iter().fold(first.into(), |prefix, &byte| {
            probe(&mut table, prefix, byte, dialect.first_entry() + count).unwrap_or_else(|| {
                codes[count] = prefix as u16;
                count += 1;
                byte.into()
            })
        });
        codes[count] = last as u16;
        count += 1;
    }
    codes[count] = dialect.end_code() as u16;

    let mut packer = Packer::begin(dialect, core::mem::take(output));
    packer.pack(dialect.first_entry(), &codes[..=count], |code| code);
    *output = packer.finish();
}

const SLOTS: usize = 1024;

/// Finds a key's code in a plain hash table with room to spare, or else adds it as `entry`.
fn probe(table: &mut [u32; SLOTS], prefix: u32, byte: u8, entry: usize) -> Option<u32> {
    let key = prefix << 8 | u32::from(byte);
    let mut place = (key.wrapping_mul(0x9E37_79B1) >> (32 - SLOTS.ilog2())) as usize;
    while table[place] != 0 {
        if table[place] >> 12 == key {
            return Some(table[place] & 0xFFF);
        }
        place = (place + 1) % SLOTS;
    }
    table[place] = key << 12 | entry as u32;
    None
}
