//! Inputs too short to reach a checkpoint, which should not pay for the large table.

use alloc::vec::Vec;

use super::pack::Packer;
use super::table::probe;
use crate::Dialect;

pub(super) const LONGEST: usize = 252;

pub(super) fn encode(dialect: Dialect, input: &[u8], output: &mut Vec<u8>) {
    let (mut table, mut codes, mut count) = ([0; 1024], [0; LONGEST + 1], 0);
    if let Some((&first, rest)) = input.split_first() {
        let last = rest.iter().fold(first.into(), |prefix, &byte| {
            probe(&mut table, prefix, byte, dialect.first_entry() + count).unwrap_or_else(|_| {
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
    packer.pack_segment(&codes[..=count]);
    *output = packer.finish();
}
