//! Verification rejects a result that is wrong, however slightly.

use std::io::{BufRead, Cursor, Read, Write};

use lzwkit_tiff::filter::{self, Filter, OddityLog, RunLength, Stream};
use lzwkit_tiff::{Codec, Error, Options, Settings, Tiff, Undo};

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
    verdict_on(&document(), codec, spoil)
}

fn verdict_on(file: &File, codec: Codec, spoil: impl FnOnce(&mut Vec<u8>)) -> String {
    let (mut output, mut settings) = (Cursor::new(Vec::new()), Settings::default());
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
fn rows_abba_are_told_from_baab() {
    let rows = |order: [u8; 4]| order.map(|row| [row; SIDE as usize]).concat();
    let (abba, mut file) = (rows([1, 2, 2, 1]), File::new());
    let entries = file.strip(1, &abba);
    file.first_page(&with(&entries, &[(257, LONG, 1, 4)]), 0);
    let said = verdict_on(&file, Codec::None, |result| {
        let start = find(result, &abba);
        result[start..][..abba.len()].copy_from_slice(&rows([2, 1, 1, 2]));
    });
    assert_eq!(said, "page 1: the pixels differ");
}

#[test]
fn a_sparse_strip_that_comes_alive_is_found() {
    let mut file = File::new();
    let entries = file.strip(1, &[0; 8192]);
    let (offsets, counts) = (file.longs(273, &[8, 0]), file.longs(279, &[8192, 0]));
    file.first_page(&with(&entries, &[offsets, counts, (278, LONG, 1, SIDE / 2)]), 0);
    let said = verdict_on(&file, Codec::None, |result| {
        let counts = find(result, &[0, 32, 0, 0, 0, 0, 0, 0]);
        result.copy_within(counts..counts + 4, counts + 4);
        result.copy_within(counts - 8..counts - 4, counts - 4);
    });
    assert_eq!(said, "page 1: the pixels differ");
}

#[test]
fn an_undo_record_that_is_damaged_or_was_to_go_is_found() {
    let (file, mut settings) = (document(), Settings::default());
    settings.undo = Undo::IfPossible;
    let (tiff, mut output) = (Tiff::open(&file.0).unwrap(), Cursor::new(Vec::new()));
    let rewrite = tiff.rewrite(&settings, &mut output).unwrap();
    let (sound, mut damaged) = (output.get_ref().clone(), output.into_inner());
    damaged[sound.len() - 80] ^= 1;
    assert_eq!(rewrite.verify(&damaged).unwrap_err().code(), "irreversible");

    // Pinned data behind the record leaves room to put it back.
    let mut file = File(sound);
    file.put(&[1; 64]);
    settings.undo = Undo::Remove;
    let (tiff, mut output) = (Tiff::open(&file.0).unwrap(), Cursor::new(Vec::new()));
    let rewrite = tiff.rewrite(&settings, &mut output).unwrap();
    let (record, mut result) = (tiff.undo_record().unwrap().unwrap(), output.into_inner());
    rewrite.verify(&result).unwrap();
    let record = record.offset as usize..(record.offset + record.size) as usize;
    result[record.clone()].copy_from_slice(&file.0[record]);
    assert!(rewrite.verify(&result).unwrap_err().to_string().ends_with("still has an undo record"));
}

/// Reads PackBits as we do, but for one byte.
struct Faulty;

impl Filter for Faulty {
    fn name(&self) -> &'static str {
        "faulty"
    }

    fn decoder<'a>(&self, stored: Stream<'a>, log: &OddityLog) -> Stream<'a> {
        let mut plain = Vec::new();
        RunLength::PackBits.decoder(stored, log).read_to_end(&mut plain).unwrap();
        plain[100] ^= 1;
        Box::new(Cursor::new(plain))
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), filter::Error> {
        RunLength::PackBits.encode(plain, stored)
    }
}

#[test]
fn only_the_cross_check_finds_a_fault_in_our_reading_of_the_original() {
    let (mut file, mut options) = (File::new(), Options::default());
    let entries = file.strip(32773, &packed(&pixels()));
    file.first_page(&entries, 0);
    let cross_check = |options: &Options<'_>| {
        let tiff = Tiff::open_with(&file.0, options).unwrap();
        let mut output = Cursor::new(Vec::new());
        let rewrite = tiff.rewrite(&Settings::default(), &mut output).unwrap();
        rewrite.verify(output.get_ref()).unwrap();
        rewrite.cross_check(output.get_ref())
    };
    assert_eq!(cross_check(&options).unwrap().tiff_crate_pages, 2);
    options.register(32773, Faulty);
    let said = cross_check(&options).unwrap_err().to_string();
    assert!(said.ends_with("the original, page 1, strip 1: the tiff crate decodes other pixels"));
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
