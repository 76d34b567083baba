use lzwkit_textbook::explain::{Coder, Explanation};
use lzwkit_textbook::{Alphabet, Error, Variant};
use proptest::prelude::*;

fn coder(symbols: &str) -> Coder {
    Coder::new(Alphabet::new(symbols).unwrap())
}

fn entries(run: &Explanation, step: usize) -> Vec<String> {
    let strings = run.steps()[step].entries.iter().map(|entry| run.spell(entry.string.clone()));
    strings.map(|string| String::from_utf8(string).unwrap()).collect()
}

/// The definitions, with a list of strings for a table.
fn plain_codes(mut text: &str, variant: Variant, capacity: usize) -> Vec<u32> {
    let mut table = vec!["a".to_owned(), "b".to_owned(), "c".to_owned()];
    let (mut codes, mut previous) = (Vec::new(), None);
    while !text.is_empty() {
        let matches = (0..table.len()).filter(|&code| text.starts_with(&table[code]));
        let code = matches.rev().max_by_key(|&code| table[code].len()).unwrap();
        let (current, rest) = text.split_at(table[code].len());
        match (variant, previous) {
            (Variant::Lzw, _) => table.extend(text.get(..=current.len()).map(String::from)),
            (_, None) => {}
            (Variant::Lzmw, Some(previous)) => table.push(format!("{previous}{current}")),
            (_, Some(previous)) => {
                table.extend(
                    (1..=current.len()).map(|len| format!("{previous}{}", &current[..len])),
                );
            }
        }
        table.truncate(capacity);
        codes.push(code as u32);
        (previous, text) = (Some(current), rest);
    }
    codes
}

#[test]
fn lzmw_and_lzap_join_the_last_two_matches() {
    for (variant, expected) in [
        (Variant::Lzmw, &["wikipedia"][..]),
        (Variant::Lzap, &["wikip", "wikipe", "wikiped", "wikipedi", "wikipedia"]),
    ] {
        let text = "wi1wik2wiki3pe4ped5pedi6pedia7wikipedia";
        let run = Coder::default().with_variant(variant).encode(text).unwrap();
        assert_eq!(entries(&run, run.steps().len() - 1), expected);
    }
}

#[test]
fn the_decoder_learns_each_entry_a_step_after_the_encoder() {
    let sent = coder("ab").encode("abababab").unwrap();
    let received = coder("ab").decode(&sent.codes()).unwrap();
    let all = |run| (0..5).map(|step| entries(run, step).concat()).collect::<Vec<_>>();
    assert_eq!(all(&sent), ["ab", "ba", "aba", "abab", ""]);
    assert_eq!(all(&received), ["", "ab", "ba", "aba", "abab"]);
}

#[test]
fn mistakes_are_named() {
    assert_eq!(Alphabet::new(""), Err(Error::EmptyAlphabet));
    assert_eq!(Alphabet::new("aéa"), Err(Error::RepeatedSymbol { symbol: 'a' }));
    assert_eq!(coder("abc").with_width(1).err(), Some(Error::Width { width: 1, least: 2 }));
    assert_eq!(coder("ab").encode(b"a\xff").err(), Some(Error::NotUtf8 { offset: 1 }));
    let unknown = Error::UnknownSymbol { symbol: 'ü', line: 1, column: 3 };
    assert_eq!(coder("aé").encode("éaü").err(), Some(unknown));

    let invalid =
        |code, index, highest_valid| Some(Error::InvalidCode { code, index, highest_valid });
    assert_eq!(coder("ab").decode(&[2]).err(), invalid(2, 0, 1));
    assert_eq!(coder("ab").decode(&[0, 3]).err(), invalid(3, 1, 2));
    assert_eq!(coder("ab").with_variant(Variant::Lzmw).decode(&[0, 2]).err(), invalid(2, 1, 1));
    assert_eq!(coder("ab").with_width(1).unwrap().decode(&[0, 2]).err(), invalid(2, 1, 1));
}

#[test]
fn codes_that_stand_for_too_much_are_refused() {
    let fibonacci: Vec<u32> = [0].into_iter().chain(0..90).collect();
    let outcome = coder("a").with_variant(Variant::Lzmw).decode(&fibonacci);
    assert_eq!(outcome.err(), Some(Error::TooLong { limit: 1 << 20 }));
}

proptest! {
    #[test]
    fn every_variant_follows_its_definition(
        text in "a{0,30}[ab]{0,60}[abc]{0,60}",
        variant in prop::sample::select(&[Variant::Lzw, Variant::Lzmw, Variant::Lzap]),
        width in prop::option::of(2..7_u8),
    ) {
        let coder = coder("abc").with_variant(variant);
        let coder = width.map_or(coder.clone(), |width| coder.with_width(width).unwrap());
        let run = coder.encode(&text).unwrap();
        let capacity = width.map_or(usize::MAX, |width| 1 << width);
        prop_assert_eq!(run.codes(), plain_codes(&text, variant, capacity));
        prop_assert!(run.steps().iter().all(|step| step.code >> step.width == 0));
        prop_assert_eq!(coder.decode(&run.codes()).unwrap().text(), text.as_bytes());
    }
}
