use serde_json::{Value, json};

use super::filter;
use crate::scratch::Scratch;

fn explain(arguments: &str) -> Value {
    serde_json::from_slice(&filter(&format!("explain --json {arguments}"), b"")).unwrap()
}

#[test]
fn the_textbook_results_hold_in_both_directions() {
    let letters = "-a #ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    for (text, flags, codes, bits) in [
        ("^WED^WE^WEE^WEB^WET", "", "^ W E D 256 E 260 261 257 B 260 T", [152, 108]),
        ("^WED^WE^WEE^WEB^WET", "--width 12", "^ W E D 256 E 260 261 257 B 260 T", [152, 144]),
        (
            "TOBEORNOTTOBEORTOBEORNOT",
            "",
            "T O B E O R N O T 256 258 260 265 259 261 263",
            [192, 144],
        ),
        (
            "TOBEORNOTTOBEORTOBEORNOT#",
            letters,
            "20 15 2 5 15 18 14 15 20 27 29 31 36 30 32 34 0",
            [125, 97],
        ),
        ("banana_bandana", "-a abdn_", "1 0 3 6 0 4 5 3 2 8", [42, 37]),
        ("abababab", "-a ab", "0 1 2 4 1", [8, 13]),
        ("1101010101011101010001110100", "-a 01", "1 1 0 3 5 4 4 2 7 3 0 8 6 0", [28, 48]),
        ("1010101010101010101010101010", "-a 01", "1 0 2 4 3 6 5 8 7 6", [28, 32]),
        ("地図地図地é", "-a é図地", "2 1 3 2 0", [12, 14]),
    ] {
        let number = |code: &str| code.parse().unwrap_or(u32::from(code.as_bytes()[0]));
        let numbers: Vec<_> = codes.split(' ').map(number).collect();
        for run in [explain(&format!("{text} {flags}")), explain(&format!("-d {codes} {flags}"))] {
            assert_eq!((&run["text"], &run["codes"]), (&json!(text), &json!(numbers)));
            assert_eq!([&run["bits_before"], &run["bits"]], bits, "{text}");
            assert_eq!(run["steps"].as_array().unwrap().len(), numbers.len());
        }
    }
}

#[test]
fn codes_are_read_as_people_write_them() {
    for codes in ["0,1,2,4,1", "[0, 1, 2, 4, 1]", "a b <2><4> b"] {
        assert_eq!(explain(&format!("--decode {codes} -a ab"))["text"], "abababab", "{codes}");
    }
    assert_eq!(explain("--decode [ , 256")["text"], "[,[,");
}

#[test]
fn tables_and_json() {
    insta::assert_snapshot!(Scratch::new().transcript(&[
        "explain banana_bandana --alphabet abdn_",
        "explain --decode 0 1 2 4 1 --alphabet ab",
        "explain --decode 32 195 169 257 27",
        "explain yabbadabbadabbadoo --variant lzmw",
        "explain abababab --variant lzap --alphabet ab",
        "explain aaa --alphabet a --json",
        "explain --decode 0 1 --alphabet a --json",
    ]));
}

#[test]
fn mistakes() {
    insta::assert_snapshot!(Scratch::new().transcript(&[
        "explain abé --alphabet ab",
        "explain ab --alphabet aba",
        "explain ab --width 7",
        "explain to be",
        "explain --decode 0 1 4 --alphabet ab",
        "explain --decode 0 one",
    ]));
    let run = Scratch::new().run(&format!("explain {} --variant lzap", "a".repeat(20_000)), 1);
    assert!(run.stderr.contains("too many to show"), "{}", run.stderr);
}
