//! LZMW and LZAP streams beside their definition in the manual.

use lzwkit_textbook::explain::Coder;
use lzwkit_textbook::stream::{Error, Format, Kind};
use lzwkit_textbook::{Alphabet, Variant};
use proptest::prelude::*;

use crate::support::{data, decode, encode, format, noise};

const FRAMED: [Kind; 2] = [Kind::Lzmw, Kind::Lzap];

/// The codes and the data of a sound stream. It shares nothing with the library.
fn read_by_the_manual(packed: &[u8]) -> (Vec<usize>, Vec<u8>) {
    let (header, rest) = packed.split_at(7);
    let (body, trailer) = rest.split_at(rest.len() - 12);
    let mut bits =
        body.iter().flat_map(|&byte| (0..8).map(move |bit| usize::from(byte >> bit & 1)));
    let (mut codes, mut data, mut table) = (Vec::new(), Vec::new(), Vec::new());
    let (mut cleared_at, mut previous) = (0, None);
    loop {
        let width = (257 + table.len()).ilog2() + 1;
        let code: usize = (0..width).map(|place| bits.next().unwrap() << place).sum();
        let start = data.len();
        match code {
            ..256 => data.push(code as u8),
            256 => {
                (table, cleared_at, previous) = (Vec::new(), start, None);
                continue;
            }
            257 => break,
            _ => data.extend_from_within(Clone::clone(&table[code - 258])),
        }
        codes.push(code);
        if let Some(previous) = previous.replace(start)
            && data.len() - cleared_at <= 1 << 20
        {
            let shortest = if header.starts_with(b"\x89LZMW") { data.len() } else { start + 1 };
            table.extend((shortest..=data.len()).map(|end| previous..end));
            table.truncate((1 << header[6]) - 258);
        }
    }
    assert!(bits.clone().count() < 8 && bits.all(|bit| bit == 0));
    assert_eq!(trailer[..8], (data.len() as u64).to_le_bytes());
    assert_eq!(trailer[8..], crc32fast::hash(&data).to_le_bytes());
    (codes, data)
}

#[test]
fn a_long_run_stops_growing_at_the_window() {
    let data = [vec![7; 3 << 19], noise(3000, 4)].concat();
    for kind in FRAMED {
        let packed = encode(Format::new(kind), &data);
        assert!(packed.len() < 8000, "{kind:?}");
        assert!(read_by_the_manual(&packed).1 == data, "{kind:?}");
        assert!(decode(&packed[..]) == (data.clone(), None), "{kind:?}");
    }
}

#[test]
fn on_ordinary_data_the_codes_are_those_of_the_textbook() {
    let data = noise(20_000, 5);
    for (kind, variant) in FRAMED.into_iter().zip([Variant::Lzmw, Variant::Lzap]) {
        let textbook = Coder::new(Alphabet::bytes()).with_variant(variant).encode(&data).unwrap();
        let past_clear_and_end = |code| code as usize + if code < 256 { 0 } else { 2 };
        let expected: Vec<_> = textbook.codes().into_iter().map(past_clear_and_end).collect();
        assert!(read_by_the_manual(&encode(Format::new(kind), &data)).0 == expected, "{kind:?}");
    }
}

#[test]
fn every_cut_a_wrong_trailer_and_extra_bytes_are_noticed() {
    let text = b"yabbadabbadabbadoo";
    for kind in FRAMED {
        let mut packed = encode(Format::new(kind), text);
        let length = packed.len() as u64;
        for cut in 5..length {
            assert_eq!(decode(&packed[..cut as usize]).1, Some(Error::Truncated { length: cut }));
        }
        let twice = packed.repeat(2);
        assert_eq!(decode(&twice[..]), (text.into(), Some(Error::TrailingData { length })));
        *packed.last_mut().unwrap() ^= 1;
        assert_eq!(decode(&packed[..]), (text.into(), Some(Error::Checksum)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn the_manual_is_enough_to_read_a_stream(
        kind in prop::sample::select(&FRAMED),
        bits in 9..=12_u8,
        data in data(),
    ) {
        prop_assert_eq!(read_by_the_manual(&encode(format(kind, bits), &data)).1, data);
    }
}
