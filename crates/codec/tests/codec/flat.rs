//! The decoder for flat pictures and the scanner, against the plain twin.

use lzwkit_codec::{Decoder, Dialect, Oddity, Scanner};
use proptest::prelude::*;

use crate::support::*;

/// Runs of bytes and of pixels, long enough for that decoder, and often for several tables.
fn flat_data() -> impl Strategy<Value = Vec<u8>> {
    (any::<u64>(), 1..5usize, 1..9usize, 2048..400_000usize).prop_map(
        |(seed, period, scale, length)| {
            let run = |byte: u8| {
                [byte % 3 * 127, 16, 0, 0][..period].repeat(usize::from(byte) * scale / 4)
            };
            noise(seed).flat_map(run).take(length).collect()
        },
    )
}

const UNTOUCHED: u8 = 0xA5;

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn flat_data_from_weezl_comes_back(form in Form::any(), data in flat_data(), junk in 0..2usize) {
        let data = form.fit(&data);
        let packed = form.weezl_encode(&data);
        let (mut decoder, mut output) = (Decoder::new(form.dialect()), vec![UNTOUCHED; data.len()]);
        let decoded = decoder.decode(&[&packed[..], &[0][..junk]].concat(), &mut output)?;
        prop_assert!(output == data);
        prop_assert_eq!((decoded.read, decoded.written), (packed.len(), data.len()));
        prop_assert_eq!(decoded.oddities.contains(Oddity::JunkAfterEnd), junk > 0);
        prop_assert_eq!(decoder.oddities(), decoded.oddities);
    }

    #[test]
    fn damage_leaves_the_good_prefix_and_nothing_else(data in flat_data(), flip: prop::sample::Index) {
        let mut packed = Form::Tiff.weezl_encode(&data);
        let bit = flip.index(packed.len() * 8);
        packed[bit / 8] ^= 1 << (bit % 8);
        let (mut expected, error) = decode_plainly(Dialect::TIFF, &packed);
        let error = error.filter(|_| expected.len() < data.len());
        expected.resize(data.len(), UNTOUCHED);
        let mut output = vec![UNTOUCHED; data.len()];
        prop_assert_eq!(Decoder::new(Dialect::TIFF).decode(&packed, &mut output).err(), error);
        prop_assert!(output == expected);
    }

    #[test]
    fn each_segment_decodes_alone_to_its_scanned_length(data in data()) {
        prop_assume!(!data.is_empty());
        let packed = lzwkit_codec::Encoder::new(Dialect::TIFF).encode_vec(&data)?;
        let (mut scanner, mut decoder) = (Scanner::new(Dialect::TIFF), Decoder::new(Dialect::TIFF));
        let (mut bit, mut rest) = (scanner.first_bit(&packed).unwrap(), &data[..]);
        while !rest.is_empty() {
            let (segment, length) = scanner.scan(&packed, bit).unwrap();
            let mut output = vec![0; length];
            decoder.resume(Dialect::TIFF, packed[bit / 8], bit % 8);
            let step = decoder.step(&packed[bit / 8 + 1..segment.end_bit.div_ceil(8)], &mut output);
            prop_assert!(step.written == length && rest.split_off(..length) == Some(&output[..]));
            prop_assert_eq!(segment.is_last, rest.is_empty());
            bit = segment.end_bit;
        }
    }
}

#[test]
fn the_longest_run_fills_a_slice() {
    let (data, mut output) = (vec![9; 16 << 20], vec![0; 16 << 20]);
    Decoder::new(Dialect::TIFF).decode(&Form::Tiff.weezl_encode(&data), &mut output).unwrap();
    assert!(output == data);
}
