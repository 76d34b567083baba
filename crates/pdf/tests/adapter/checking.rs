//! Every stream is decoded, whatever its filters.

use lzwkit_pdf::filter::Ascii85;
use lzwkit_pdf::{Check, Pdf};

use crate::support::*;

/// Eight white rows in Group 4, and the end of the block.
const FAX: &[u8] = b"\xFF\x00\x10\x01";
const FAX_IMAGE: &str = "/Subtype /Image /Width 8 /Height 8 /Filter /CCITTFaxDecode \
                         /DecodeParms << /K -1 /Columns 8 >>";

/// The page's LZW content is one sound stream more.
fn with(entries: &str, data: &[u8]) -> Check {
    Pdf::open(&Sketch::new().stream(5, entries, data).bytes()).unwrap().check().unwrap()
}

fn damage(check: &Check) -> Vec<String> {
    check.damage.values().map(ToString::to_string).collect()
}

fn jpeg() -> Vec<u8> {
    let file = corpus("pdf/image-wrapped-jpeg.pdf");
    decode_all(&Pdf::open(&file).unwrap())
        .into_iter()
        .find(|it| it.starts_with(b"\xFF\xD8"))
        .unwrap()
}

#[test]
fn each_filter_is_sound_when_whole_and_damaged_when_not() {
    let (text, jpeg) = (flate(&noise(3000)), jpeg());
    let mut flipped = text.clone();
    flipped[1000] ^= 4;
    let cut = &jpeg[..jpeg.len() * 3 / 4];
    let cases: [(&str, &[u8], &[u8]); 7] = [
        ("/Filter /FlateDecode", &text, &flipped),
        ("/Filter /FlateDecode", &text, &text[..2000]),
        ("/Filter [/A85 /Fl]", &encode(&Ascii85, &text), &encode(&Ascii85, &flipped)),
        (FAX_IMAGE, FAX, &[0; 4]),
        ("/Filter /DCTDecode", &jpeg, &vec![0; jpeg.len()]),
        ("/Filter [/Fl /DCTDecode]", &flate(&jpeg), &flate(cut)),
        ("/Filter [/LZW /DCTDecode]", &lzw(&jpeg), &lzw(cut)),
    ];
    for (entries, whole, broken) in cases {
        let check = with(entries, whole);
        assert_eq!(
            (check.sound, damage(&check), check.unchecked),
            (2, vec![], vec![]),
            "{entries}"
        );
        let check = with(entries, broken);
        assert_eq!(check.sound, 1, "{entries}");
        assert!(damage(&check)[0].starts_with("object 5 0: "), "{entries}");
    }
}

#[test]
fn a_missing_checksum_is_an_oddity() {
    let text = flate(TEXT);
    let check = with("/Filter /FlateDecode", &text[..text.len() - 4]);
    assert_eq!((check.sound, Vec::from_iter(check.oddities)), (2, vec!["no-checksum"]));
}

#[test]
fn inline_images_are_decoded_too() {
    let image = |data: &[u8]| [b"BI /W 3 /H 1 /BPC 8 /CS /G /F /Fl ID ", data, b" EI\n"].concat();
    let mut wrong_sum = flate(b"abc");
    *wrong_sum.last_mut().unwrap() ^= 1;
    let check = with("/Subtype /Form", &[image(&flate(b"abc")), image(&wrong_sum)].concat());
    assert_eq!(check.sound, 2);
    assert!(damage(&check)[0].starts_with("object 5 0, inline image 1: invalid Deflate data"));
}

#[test]
fn what_cannot_be_decoded_is_counted_by_its_cause() {
    let sketch = Sketch::new().stream(5, "/Subtype /Image /Filter /JPXDecode", b"?");
    let sketch = sketch.stream(6, "/F (elsewhere.bin) /Subtype /Image", b"");
    let file = sketch.stream(7, "/Subtype /Image /Filter [/Fl /JPXDecode]", &flate(b"?")).bytes();
    let check = Pdf::open(&file).unwrap().check().unwrap();
    let listed = check.unchecked.iter().map(|(first, count)| format!("{count} from {first}"));
    let expected = [
        "2 from object 5 0: JPXDecode cannot be decoded",
        "1 from object 6 0: its data is in another file",
    ];
    assert_eq!(listed.collect::<Vec<_>>(), expected);
}
