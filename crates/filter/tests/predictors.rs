//! The predictors against the definitions in the TIFF standard and its third technical note.

use std::io::Read;

use lzwkit_filter::{ByteOrder, RowFormat, TiffPredictor};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// Predictor 2 on one row, by way of a list of bits.
fn by_definition(
    row: &[u8],
    samples: usize,
    channels: usize,
    bits: usize,
    order: ByteOrder,
) -> Vec<u8> {
    let to_big = |row: &mut Vec<u8>| {
        if order == ByteOrder::Little && bits > 8 {
            row.chunks_mut(bits / 8).for_each(<[u8]>::reverse);
        }
    };
    let mut row = row.to_vec();
    to_big(&mut row);
    let bit = |at: usize| u64::from(row[at / 8] >> (7 - at % 8) & 1);
    let values: Vec<u64> = (0..samples)
        .map(|n| (0..bits).fold(0, |value, at| value << 1 | bit(n * bits + at)))
        .collect();
    for n in channels..samples {
        let difference = values[n].wrapping_sub(values[n - channels]);
        for (at, place) in (n * bits..).zip((0..bits).rev()) {
            let mask = 0x80 >> (at % 8);
            row[at / 8] = row[at / 8] & !mask | if difference >> place & 1 == 1 { mask } else { 0 };
        }
    }
    to_big(&mut row);
    row
}

fn order() -> impl Strategy<Value = ByteOrder> {
    select(&[ByteOrder::Little, ByteOrder::Big][..])
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn horizontal_follows_the_definition(
        (pixels, channels, order) in (prop_oneof![1..90usize, 250..330usize], 1..7usize, order()),
        bits in prop_oneof![Just(8), select(&[1, 2, 4, 16, 32, 64][..])],
        bytes in prop::collection::vec(any::<u8>(), 97),
    ) {
        let format = RowFormat::new(pixels, channels, bits, order).unwrap();
        let predictor = TiffPredictor::horizontal(format).unwrap();
        let rows: Vec<u8> = bytes.into_iter().cycle().take(3 * format.row_len()).collect();
        let define = |row| by_definition(row, pixels * channels, channels, bits, order);
        let expected: Vec<u8> = rows.chunks(format.row_len()).flat_map(define).collect();

        let mut predicted = rows.clone();
        predictor.apply(&mut predicted);
        prop_assert_eq!(&predicted, &expected);

        let (short, mut streamed) = (rows.len() - bits.div_ceil(8), Vec::new());
        predictor.undoing(Box::new(&expected[..short])).read_to_end(&mut streamed)?;
        prop_assert_eq!(&streamed, &rows[..short]);
    }

    #[test]
    fn floating_point_follows_the_definition(
        (pixels, channels, order) in (1..50usize, 1..6usize, order()),
        size in select(&[2, 3, 4, 8][..]),
        bytes in prop::collection::vec(any::<u8>(), 97),
    ) {
        let format = RowFormat::new(pixels, channels, size * 8, order).unwrap();
        let predictor = TiffPredictor::floating_point(format).unwrap();
        let row: Vec<u8> = bytes.into_iter().cycle().take(format.row_len()).collect();
        let plane = |n| row.iter().skip(if order == ByteOrder::Big { n } else { size - 1 - n }).step_by(size);
        let planes: Vec<u8> = (0..size).flat_map(plane).copied().collect();

        let mut rows = row.repeat(2);
        predictor.apply(&mut rows);
        prop_assert_eq!(&rows, &by_definition(&planes, planes.len(), channels, 8, order).repeat(2));
        predictor.undo(&mut rows);
        prop_assert_eq!(rows, row.repeat(2));
    }
}
