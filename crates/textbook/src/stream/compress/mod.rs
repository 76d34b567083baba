//! The `.Z` files of `compress`.
//!
//! After the magic, one byte holds the widest code's width and the block-mode flag. Codes start at
//! 9 bits and widen as the table grows. Only block mode has a Clear code, and there is no end code.
//! Codes come in groups of eight, and a group is padded out when the width changes or after a Clear.

mod decode;
mod encode;
mod nine_bits;
mod strings;

pub(super) use decode::Decoder;
pub(super) use encode::Encoder;

const BLOCK_MODE: u8 = 0x80;
const MAX_BITS_MASK: u8 = 0x1f;
/// The number of codes in a group.
const GROUP: u64 = 8;

/// One item for every possible code, so that indexing by a `u16` needs no check.
type ByCode<T> = Box<[T; 1 << 16]>;

fn filled<T: Clone, const N: usize>(item: T) -> Box<[T; N]> {
    vec![item; N].try_into().unwrap_or_else(|_| unreachable!("the vector has N items"))
}
