//! Verification rejects a result that is wrong, however slightly.

use std::io::Cursor;

use lzwkit_tiff::{Codec, Error, Settings, Tiff};

use crate::assemble::*;

const TEXT: &[u8] = b"a description\0";
const LENS: &[u8] = b"a value in EXIF\0";
const FAX: &[u8] = b"a strip in a codec that is not decoded";
const PINNED: &[u8] = b"bytes that no tag describes";

fn document() -> File {
    let mut file = File::new();
    file.put(PINNED);
    let (entries, fax) = (file.strip(1, &pixels()), file.strip(4, FAX));
    let (text, lens) = (file.value(270, ASCII, TEXT), file.value(42036, ASCII, LENS));
    let (exif, second) = (file.directory(&[lens], 0), file.directory(&fax, 0));
    file.first_page(&with(&entries, &[text, (317, SHORT, 1, 1), (34665, LONG, 1, exif)]), second);
    file
}

/// Spoils a good result, and returns what verification says.
fn verdict(codec: Codec, spoil: impl FnOnce(&mut Vec<u8>)) -> String {
    let (file, mut output, mut settings) =
        (document(), Cursor::new(Vec::new()), Settings::default());
    settings.codec = codec;
    let tiff = Tiff::open(&file.0).unwrap();
    let rewrite = tiff.rewrite(&settings, &mut output).unwrap();
    rewrite.verify(output.get_ref()).unwrap();
    spoil(output.get_mut());
    match rewrite.verify(output.get_ref()) {
        Err(Error::Mismatch { place, detail }) => format!("{place}: {detail}"),
        other => panic!("not rejected: {other:?}"),
    }
}

fn find(bytes: &[u8], wanted: &[u8]) -> usize {
    bytes.windows(wanted.len()).position(|window| window == wanted).unwrap()
}

#[test]
fn one_wrong_bit_is_found_wherever_it_is() {
    let photometric = [6, 1, 3, 0, 1, 0, 0, 0, 1];
    for (target, expected) in [
        (&pixels()[..], "page 1: the pixels differ"),
        (FAX, "page 2: the pixels differ"),
        (&TEXT[..5], "page 1: tag 270"),
        (&LENS[..5], "page 1, EXIF: tag 42036"),
        (&photometric, "page 1: tag 262"),
        (PINNED, "offset 8: pinned bytes differ"),
    ] {
        let said = verdict(Codec::None, |result| {
            let last = find(result, target) + target.len() - 1;
            result[last] ^= 1;
        });
        assert!(said.starts_with(expected), "{said}");
    }
}

#[test]
fn a_pinned_value_whose_entry_leads_to_a_copy_is_found() {
    let mut file = File::new();
    let (note, copy) = (file.value(37500, UNDEFINED, LENS), file.value(1, UNDEFINED, LENS));
    let entries = file.strip(1, &pixels());
    file.first_page(&with(&entries, &[note, (65_000, LONG, 1, copy.3)]), 0);
    let (tiff, mut output) = (Tiff::open(&file.0).unwrap(), Cursor::new(Vec::new()));
    let rewrite = tiff.rewrite(&Settings::default(), &mut output).unwrap();
    let mut result = output.into_inner();
    let field = find(&result, &[0x7c, 0x92, 7, 0]) + 8;
    result[field] = copy.3 as u8;
    let said = rewrite.verify(&result).unwrap_err().to_string();
    assert!(said.ends_with("the value of tag 37500 has left its offset"), "{said}");
}

#[test]
fn rows_that_change_places_are_found() {
    let said = verdict(Codec::None, |result| {
        let start = find(result, &pixels());
        let (top, rest) = result[start..].split_at_mut(SIDE as usize * 64);
        top[..SIDE as usize].swap_with_slice(&mut rest[..SIDE as usize]);
    });
    assert_eq!(said, "page 1: the pixels differ");
}

#[test]
fn a_wrong_predictor_a_damaged_stream_and_a_lost_end_are_found() {
    for codec in [Codec::Lzw, Codec::Deflate] {
        let said = verdict(codec, |result| {
            let predictor = find(result, &[0x3d, 1, 3, 0, 1, 0, 0, 0]) + 8;
            result[predictor] ^= 1 ^ 2;
        });
        assert_eq!(said, "page 1: the pixels differ");
        let said = verdict(codec, |result| {
            let in_the_strip = find(result, FAX) - 20;
            result[in_the_strip] ^= 0x10;
        });
        assert!(said.contains("page 1"), "{said}");
        assert!(
            verdict(codec, |result| result.truncate(result.len() - 1)).contains("bytes and not")
        );
    }
}

#[test]
fn a_lost_page_is_found() {
    let said = verdict(Codec::Lzw, |result| {
        let first = usize::from(result[4]);
        let next = first + 2 + 12 * usize::from(result[first]);
        result[next..next + 4].fill(0);
    });
    assert_eq!(said, "page 2: only in the first file");
}
