use std::collections::HashSet;

use lzwkit_textbook::{Alphabet, Complexity, Error};
use proptest::prelude::*;

use crate::support::noise;

fn binary(text: &str) -> Result<Complexity, Error> {
    Complexity::of_text(text, &Alphabet::new("01").unwrap())
}

/// The LZW phrases and the pieces of 1976, straight from their definitions.
fn plain<T: Eq + std::hash::Hash>(text: &[T]) -> (usize, usize) {
    let (mut table, mut start, mut phrases) = (HashSet::new(), 0, usize::from(!text.is_empty()));
    for end in 1..text.len() {
        if table.insert(&text[start..=end]) {
            (start, phrases) = (end, phrases + 1);
        }
    }
    let (mut start, mut pieces) = (0, 0);
    for end in 0..text.len() {
        let piece = &text[start..=end];
        if end + 1 == text.len() || !text[..end].windows(piece.len()).any(|seen| seen == piece) {
            (start, pieces) = (end + 1, pieces + 1);
        }
    }
    (phrases, pieces)
}

#[test]
fn the_published_figures() {
    assert_eq!(binary("1101010101011101010001110100").unwrap().lzw_phrases, 14);
    assert_eq!(binary("1010101010101010101010101010").unwrap().lzw_phrases, 10);
    let classic = binary("0001101001000101").unwrap();
    assert_eq!((classic.lz76, classic.normalised()), (6, 1.5));
}

#[test]
fn noise_is_near_1_and_repetition_near_0() {
    let tosses: String = noise(50_000, 2).iter().map(u8::to_string).collect();
    assert!((binary(&tosses).unwrap().normalised() - 1.0).abs() < 0.05);
    assert!(binary(&"011".repeat(20_000)).unwrap().normalised() < 0.01);
    assert_eq!(binary("").unwrap().normalised(), 0.0);
    let one_symbol = Complexity::of_text("aaaa", &Alphabet::new("a").unwrap()).unwrap();
    assert_eq!(one_symbol.normalised(), 1.0);
}

#[test]
fn line_ends_and_marks_are_not_symbols_but_place_a_stranger() {
    assert_eq!(binary("\u{feff}0001\r\n1010\r0100\n0101\n"), binary("0001101001000101"));
    let stranger = |line, column| Err(Error::UnknownSymbol { symbol: '2', line, column });
    assert_eq!(binary("\u{feff}02"), stranger(1, 2));
    assert_eq!(binary("0\r\n1\r0\n112"), stranger(4, 3));
}

proptest! {
    #[test]
    fn bytes_follow_the_definitions(
        unit in prop::collection::vec(prop_oneof![8 => 0..2_u8, 1 => any::<u8>()], 0..60),
        times in 1..4_usize,
        tail in prop::collection::vec(0..2_u8, 0..60),
    ) {
        let bytes = [unit.repeat(times), tail].concat();
        let found = Complexity::of_bytes(&bytes).unwrap();
        prop_assert_eq!((found.lzw_phrases, found.lz76), plain(&bytes));
    }

    /// Symbols 0, 1, 256 and 257, whose bytes also match where the symbols do not.
    #[test]
    fn large_alphabets_follow_the_definitions(text in "[\u{100}\u{101}\u{200}\u{201}]{0,100}") {
        let alphabet = Alphabet::new(&String::from_iter('\u{100}'..='\u{201}')).unwrap();
        let found = Complexity::of_text(&text, &alphabet).unwrap();
        prop_assert_eq!((found.lzw_phrases, found.lz76), plain(&Vec::from_iter(text.chars())));
    }
}
