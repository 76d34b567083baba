//! The codes of T.4, and tables that are made of them for either direction.

/// The lowest `len` bits of `bits`.
#[derive(Clone, Copy)]
pub(super) struct Code {
    pub(super) bits: u16,
    pub(super) len: u8,
}

pub(super) const END_OF_LINE: Code = Code { bits: 1, len: 12 };
pub(super) const PASS: Code = Code { bits: 1, len: 4 };
pub(super) const HORIZONTAL: Code = Code { bits: 1, len: 3 };
/// For a change from three pixels left of the one above it to three pixels right.
pub(super) const VERTICAL: [Code; 7] = parse("0000010 000010 010 1 011 000011 0000011");

/// A run is any number of make-up codes, which are multiples of this, and then a shorter one.
pub(super) const MAKE_UP: i32 = 64;
pub(super) const LONGEST_MAKE_UP: i32 = 2560;
const RUN_CODE_COUNT: usize = 104;

/// For white and for black: the runs from 0 to 63, and then the make-up codes.
pub(super) static RUN_CODES: [[Code; RUN_CODE_COUNT]; 2] = [parse(WHITE), parse(BLACK)];

const WHITE: &str = "\
    00110101 000111 0111 1000 1011 1100 1110 1111 \
    10011 10100 00111 01000 001000 000011 110100 110101 \
    101010 101011 0100111 0001100 0001000 0010111 0000011 0000100 \
    0101000 0101011 0010011 0100100 0011000 00000010 00000011 00011010 \
    00011011 00010010 00010011 00010100 00010101 00010110 00010111 00101000 \
    00101001 00101010 00101011 00101100 00101101 00000100 00000101 00001010 \
    00001011 01010010 01010011 01010100 01010101 00100100 00100101 01011000 \
    01011001 01011010 01011011 01001010 01001011 00110010 00110011 00110100 \
    11011 10010 010111 0110111 00110110 00110111 01100100 01100101 \
    01101000 01100111 011001100 011001101 011010010 011010011 011010100 011010101 \
    011010110 011010111 011011000 011011001 011011010 011011011 010011000 010011001 \
    010011010 011000 010011011 00000001000 00000001100 00000001101 000000010010 000000010011 \
    000000010100 000000010101 000000010110 000000010111 \
    000000011100 000000011101 000000011110 000000011111";

const BLACK: &str = "\
    0000110111 010 11 10 011 0011 0010 00011 \
    000101 000100 0000100 0000101 0000111 00000100 00000111 000011000 \
    0000010111 0000011000 0000001000 00001100111 00001101000 00001101100 00000110111 00000101000 \
    00000010111 00000011000 000011001010 000011001011 000011001100 000011001101 000001101000 \
    000001101001 000001101010 000001101011 000011010010 000011010011 000011010100 000011010101 \
    000011010110 000011010111 000001101100 000001101101 000011011010 000011011011 000001010100 \
    000001010101 000001010110 000001010111 000001100100 000001100101 000001010010 000001010011 \
    000000100100 000000110111 000000111000 000000100111 000000101000 000001011000 000001011001 \
    000000101011 000000101100 000001011010 000001100110 000001100111 \
    0000001111 000011001000 000011001001 000001011011 000000110011 000000110100 000000110101 \
    0000001101100 0000001101101 0000001001010 0000001001011 0000001001100 0000001001101 \
    0000001110010 0000001110011 0000001110100 0000001110101 0000001110110 0000001110111 \
    0000001010010 0000001010011 0000001010100 0000001010101 0000001011010 0000001011011 \
    0000001100100 0000001100101 00000001000 00000001100 00000001101 000000010010 000000010011 \
    000000010100 000000010101 000000010110 000000010111 \
    000000011100 000000011101 000000011110 000000011111";

/// The bits of the longest code for a run.
pub(super) const RUN_BITS: u32 = 13;
/// For each colour and the next [`RUN_BITS`] bits: the run times 16, plus the length of its code.
/// It is 0 where there is no such code.
pub(super) static RUNS: [[u16; 1 << RUN_BITS]; 2] = [runs(&RUN_CODES[0]), runs(&RUN_CODES[1])];

/// The bits of the longest code for a mode.
pub(super) const MODE_BITS: u32 = 7;
/// For the next [`MODE_BITS`] bits, if they start with a vertical code: how far the change lies
/// right of the one above it, and the length of the code. Otherwise an offset beyond any row, and 0.
pub(super) static VERTICAL_MODES: [(i32, u32); 1 << MODE_BITS] = {
    let (mut table, mut at) = ([(i32::MAX / 2, 0); 1 << MODE_BITS], 0);
    while at < VERTICAL.len() {
        enter(&mut table, VERTICAL[at], (at as i32 - 3, VERTICAL[at].len as u32));
        at += 1;
    }
    table
};

const fn runs(codes: &[Code; RUN_CODE_COUNT]) -> [u16; 1 << RUN_BITS] {
    let (mut table, mut at) = ([0; 1 << RUN_BITS], 0);
    while at < codes.len() {
        let run = if at < 64 { at } else { (at - 63) * MAKE_UP as usize };
        enter(&mut table, codes[at], (run as u16) << 4 | codes[at].len as u16);
        at += 1;
    }
    table
}

/// Puts `entry` wherever the index starts with `code`.
const fn enter<T: Copy, const N: usize>(table: &mut [T; N], code: Code, entry: T) {
    let (count, mut filled) = (N >> code.len, 0);
    while filled < count {
        table[code.bits as usize * count + filled] = entry;
        filled += 1;
    }
}

const fn parse<const N: usize>(text: &str) -> [Code; N] {
    let (text, mut codes) = (text.as_bytes(), [Code { bits: 0, len: 0 }; N]);
    let (mut at, mut number) = (0, 0);
    while at < text.len() {
        if text[at] == b' ' {
            number += 1;
        } else {
            let Code { bits, len } = codes[number];
            codes[number] = Code { bits: bits << 1 | (text[at] - b'0') as u16, len: len + 1 };
        }
        at += 1;
    }
    assert!(number + 1 == N);
    codes
}
