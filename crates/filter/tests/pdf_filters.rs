//! The ASCII filters and the PNG predictors, against the definitions in their standards.

use std::io::{BufReader, Read};

use lzwkit_filter::{Ascii85, AsciiHex, Error, Filter, OddityLog, PngPredictor};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// Decodes `stored`, offered `step` bytes at a time. Returns the output and any error.
fn decode(filter: &dyn Filter, stored: &[u8], step: usize) -> (Vec<u8>, Option<String>) {
    let (source, mut plain) = (Box::new(BufReader::with_capacity(step, stored)), Vec::new());
    let outcome = filter.decoder(source, &OddityLog::default()).read_to_end(&mut plain);
    (plain, outcome.err().map(|error| Error::from(error).to_string()))
}

fn encode(filter: &dyn Filter, plain: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    filter.encode(&mut { plain }, &mut stored).unwrap();
    stored
}

/// Section 9 of the PNG standard, with `tags` used in turn.
fn predict(plain: &[u8], row_len: usize, pixel_len: usize, tags: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    for (at, &byte) in plain.iter().enumerate() {
        let (has_left, has_up) = (at % row_len >= pixel_len, at >= row_len);
        let back = |exists: bool, by: usize| if exists { i32::from(plain[at - by]) } else { 0 };
        let (a, b) = (back(has_left, pixel_len), back(has_up, row_len));
        let c = back(has_left && has_up, row_len + pixel_len);
        let paeth = [a, b, c].into_iter().min_by_key(|value| (a + b - c - value).abs()).unwrap();
        let tag = tags[at / row_len % tags.len()];
        stored.extend((at % row_len == 0).then_some(tag));
        stored.push(byte.wrapping_sub([0, a, b, (a + b) / 2, paeth][usize::from(tag)] as u8));
    }
    stored
}

/// Runs of zeros and of 255 reach ASCII85's special cases, and Paeth's ties.
fn bytes() -> impl Strategy<Value = Vec<u8>> {
    let run = prop_oneof![
        vec(any::<u8>(), 0..40),
        vec(0..3_u8, 0..20),
        vec(Just(0), 0..9),
        vec(Just(255), 0..9)
    ];
    vec(run, 0..20).prop_map(|runs| runs.concat())
}

#[test]
fn ascii85_agrees_with_python() {
    // From base64.a85encode(plain, adobe=True).
    let (plain, stored) = (b"Man \0\0\0\0sure.", b"<~9jqo^zF*2M7/c~>");
    assert_eq!(decode(&Ascii85, stored, 1), (plain.into(), None));
    assert_eq!(encode(&Ascii85, plain), stored[2..]);
}

#[test]
fn sloppy_endings_are_read() {
    assert_eq!(decode(&Ascii85, b"9jqo^/c", 3), (b"Man .".into(), None));
    assert_eq!(decode(&Ascii85, b"9jqo^~\n>junk", 3), (b"Man ".into(), None));
    assert_eq!(decode(&AsciiHex, b"4d 6", 3), (b"M`".into(), None));
}

#[test]
fn damage_comes_after_the_good_prefix_and_says_where() {
    let png = PngPredictor::new(4, 1, 8).unwrap();
    let cases: [(&dyn Filter, &[u8], &str); 6] = [
        (&Ascii85, b"9jqo^ab{", "invalid ASCII85 data: unexpected { at byte 7"),
        (&Ascii85, b"9jqo^az", "invalid ASCII85 data: unexpected z at byte 6"),
        (&Ascii85, b"9jqo^uuuuu", "invalid ASCII85 data: a group is too large at byte 9"),
        (
            &Ascii85,
            b"9jqo^a~>",
            "invalid ASCII85 data: the last group has only one letter at byte 7",
        ),
        (&AsciiHex, b"4d616e20g", "invalid ASCIIHex data: unexpected g at byte 8"),
        (&png, b"\0Man \x05next", "invalid PNG predictor data: row 2 has the unknown tag 5"),
    ];
    for (filter, stored, message) in cases {
        assert_eq!(decode(filter, stored, 3), (b"Man ".into(), Some(message.into())));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(85), failure_persistence: None, ..Default::default() })]

    #[test]
    fn ascii_data_survives_white_space_and_any_buffering(
        plain in bytes(),
        spaces in vec((any::<prop::sample::Index>(), select(&b" \t\r\n\x0C\0"[..])), 0..9),
        step in 1..50_usize,
    ) {
        for filter in [&Ascii85 as &dyn Filter, &AsciiHex] {
            let mut stored = encode(filter, &plain);
            prop_assert!(stored.split(|&byte| byte == b'\n').all(|line| line.len() < 80));
            spaces.iter().for_each(|(at, space)| stored.insert(at.index(stored.len()), *space));
            prop_assert_eq!(decode(filter, &stored, step), (plain.clone(), None));
        }
    }

    #[test]
    fn ascii_decoders_stop_at_their_end_marker(plain in bytes()) {
        for filter in [&Ascii85 as &dyn Filter, &AsciiHex] {
            let stored = [&encode(filter, &plain)[..], b" EI"].concat();
            let mut rest = &stored[..];
            filter.decoder(Box::new(&mut rest), &OddityLog::default()).read_to_end(&mut Vec::new())?;
            prop_assert_eq!(rest, b" EI");
        }
    }

    #[test]
    fn each_png_row_obeys_its_own_tag(
        plain in bytes(),
        (pixels, channels, bits) in (1..20_usize, 1..6_usize, select(&[1_usize, 2, 4, 8, 16][..])),
        tags in vec(0..5_u8, 1..7),
        copies in select(&[1, 1, 1, 100][..]),
    ) {
        let (png, plain) = (PngPredictor::new(pixels, channels, bits).unwrap(), plain.repeat(copies));
        let (row_len, pixel_len) = ((pixels * channels * bits).div_ceil(8), (channels * bits).div_ceil(8));
        prop_assert_eq!(decode(&png, &predict(&plain, row_len, pixel_len, &tags), 41), (plain.clone(), None));
        prop_assert_eq!(encode(&png, &plain), predict(&plain, row_len, pixel_len, &[2]));
    }
}
