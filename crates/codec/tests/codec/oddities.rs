use lzwkit_codec::Oddity::{self, *};
use lzwkit_codec::{Decoder, Dialect, Encoder};

use crate::support::*;

const CLEAR: u16 = 256;
const END: u16 = 257;

#[track_caller]
fn assert_sized(packed: &[u8], expected: &[u8], oddities: &[Oddity]) {
    let mut output = vec![0; expected.len()];
    let decoded = Decoder::new(Dialect::TIFF).decode(packed, &mut output).unwrap();
    assert_eq!(&output[..decoded.written], expected);
    assert_eq!(decoded.oddities.iter().collect::<Vec<_>>(), oddities);
}

#[track_caller]
fn assert_reads(packed: &[u8], expected: &[u8], oddities: &[Oddity]) {
    assert_sized(packed, expected, oddities);
    for sizes in [[1, 1], [41, 43], [1 << 20; 2]] {
        let mut decoder = Decoder::new(Dialect::TIFF);
        assert_eq!(decode_in_steps(&mut decoder, packed, sizes), (expected.to_vec(), None));
        assert_eq!(decoder.oddities().iter().collect::<Vec<_>>(), oddities);
    }
}

/// A Clear and `count` literals, and the bytes that they stand for.
fn literals(count: usize) -> (Vec<u16>, Vec<u8>) {
    let bytes: Vec<u8> = noise(3).take(count).collect();
    ([CLEAR].into_iter().chain(bytes.iter().map(|&byte| byte.into())).collect(), bytes)
}

#[test]
fn misplaced_clears() {
    assert_reads(&pack(&[CLEAR, 65, 258, END]), b"AAA", &[]);
    assert_reads(&pack(&[CLEAR, END]), b"", &[]);
    assert_reads(&pack(&[65, 258, END]), b"AAA", &[NoLeadingClear]);
    assert_reads(&pack(&[CLEAR, CLEAR, 65, END]), b"A", &[RepeatedClear]);
    assert_reads(&pack(&[CLEAR, 65, CLEAR, END]), b"A", &[ClearBeforeEnd]);
}

#[test]
fn odd_endings() {
    assert_reads(&pack(&[CLEAR, 65, 66]), b"AB", &[NoEndCode]);
    assert_sized(&pack(&[CLEAR, 65, END, 1, 2]), b"A", &[JunkAfterEnd]);
    assert_sized(&pack(&[CLEAR, 65, 400]), b"A", &[NoEndCode, JunkAfterEnd]);
    assert_sized(&pack(&[CLEAR, 65, 258, END]), b"AA", &[SurplusData]);
}

#[test]
fn an_end_code_one_bit_narrow_at_each_width_and_alignment() {
    for count in [254, 766, 1790] {
        for lead in 1..=8 {
            let ((first, head), (second, tail)) = (literals(lead), literals(count));
            let mut packed = pack(&[first, second, vec![END << 1]].concat());
            let bits = 9 * (lead + 2) + (0..=count).map(width_after).sum::<usize>() - 1;
            packed.truncate(bits.div_ceil(8));
            let bytes = [head, tail].concat();
            assert_reads(&packed, &bytes, &[NarrowEndCode]);
            assert_eq!(crate::support::decode_plainly(Dialect::TIFF, &packed), (bytes, None));
        }
    }
}

fn width_after(codes: usize) -> usize {
    (258 + codes).ilog2() as usize + 1
}

#[test]
fn data_that_looks_like_a_narrow_end_code_is_data() {
    let (mut codes, mut bytes) = literals(766);
    codes.push(514);
    bytes.extend_from_within(256..258);
    assert_sized(&pack(&codes), &bytes, &[NoEndCode]);
    codes.push(END);
    assert_reads(&pack(&codes), &bytes, &[]);
}

#[test]
fn a_full_table_stays_usable_up_to_its_last_entry() {
    let (mut codes, mut bytes) = literals(3838);
    let last = bytes[3837];
    codes.push(4095);
    bytes.extend([last; 2]);
    assert_reads(&pack(&[&codes[..], &[END]].concat()), &bytes, &[]);

    for _ in 0..20_000 {
        codes.extend([4095, 258, 7]);
        bytes.extend([last, last, bytes[0], bytes[1], 7]);
    }
    codes.extend([CLEAR, 65, 258, END]);
    bytes.extend(b"AAA");
    assert_reads(&pack(&codes), &bytes, &[FullTable]);
}

#[test]
fn old_style_chunks_are_recognised() {
    for dialect in [Dialect::OLD_TIFF, Dialect::TIFF] {
        let packed = Encoder::new(dialect).encode_vec(b"abc").unwrap();
        assert_eq!(Dialect::of_tiff_chunk(&packed), dialect);
    }
}

#[test]
fn an_invalid_code_gives_the_prefix_the_code_and_its_place() {
    let mut output = [0; 9];
    let packed = pack(&[CLEAR, 65, 66, 260, 67, END]);
    let error = Decoder::new(Dialect::TIFF).decode(&packed, &mut output).unwrap_err();
    assert_eq!(
        (error.code, error.bit_position, error.highest_valid, error.written),
        (260, 27, 259, 2)
    );
    assert_eq!(&output[..2], b"AB");
}
