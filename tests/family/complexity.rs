use super::filter;
use crate::scratch::Scratch;

#[test]
fn every_saved_form_of_a_text_measures_the_same() {
    let text = "000é\r\né0é0\r\n0é00\r\n0é0é\r\n";
    let marked = format!("\u{feff}{text}");
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let forms: [Vec<u8>; 8] = [
        text.replace('\r', "").into(),
        text.replace('\n', "").into(),
        marked.clone().into(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(text, u16::to_le_bytes),
        wide(text, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    let expected = filter("complexity -a 01 --json", b"0001101001000101");
    for form in forms {
        assert_eq!(filter("complexity -a 0é --json", &form), expected, "{form:?}");
    }
}

#[test]
fn tables_json_and_failures() {
    let scratch = Scratch::new();
    scratch.write("classic", "0001101001000101\n");
    scratch.write("regular", "1010101010101010101010101010");
    scratch.write("empty", "");
    scratch.write("stranger", "01\n0x");
    scratch.write("latin-1", b"01\xe9");
    insta::assert_snapshot!(scratch.transcript(&[
        "complexity classic stranger latin-1 missing regular empty --alphabet 01",
        "complexity classic",
        "complexity classic stranger --alphabet 01 --json",
    ]));
}
