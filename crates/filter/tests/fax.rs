//! Our fax codec against the `fax` crate.

#![cfg(feature = "fax")]

use std::io::{BufReader, Read};

use fax::{BitWriter, Bits, Color, VecWriter, maps};
use lzwkit_filter::{
    Error, Fax, FaxScheme, Filter, ImageCodec, ImageShape, Oddities, Oddity, OddityLog,
};
use proptest::collection::vec;
use proptest::prelude::*;

/// `true` is black.
type Page = Vec<Vec<bool>>;

/// Each row is the one above with some stretches inverted, which calls for every mode.
fn pages() -> impl Strategy<Value = Page> {
    let width = prop_oneof![1..20_usize, 60..70_usize, 120..400_usize, 2500..6000_usize];
    let length = prop_oneof![3 => 1..5_usize, 2 => 1..80_usize, 1 => 1..6000_usize];
    let edits = vec(vec((any::<usize>(), length), 0..12), 1..12);
    (width, edits).prop_map(|(width, edits)| {
        let mut row = vec![false; width];
        let edit = |stretches: Vec<(usize, usize)>| {
            row.rotate_left(stretches.len() % 4 % width);
            for (start, length) in stretches {
                row.iter_mut().skip(start % width).take(length).for_each(|it| *it = !*it);
            }
            row.clone()
        };
        edits.into_iter().map(edit).collect()
    })
}

fn packed(page: &Page, padding: bool) -> Vec<u8> {
    let bit = |bits: &[bool], at: usize| u8::from(*bits.get(at).unwrap_or(&padding));
    let byte = |bits: &[bool]| (0..8).fold(0, |byte, at| byte << 1 | bit(bits, at));
    page.iter().flat_map(|row| row.chunks(8).map(byte)).collect()
}

fn their_group_4(page: &Page) -> Vec<u8> {
    let mut encoder = fax::encoder::Encoder::new(VecWriter::new());
    for row in page {
        let colours =
            row.iter().map(|&is_black| if is_black { Color::Black } else { Color::White });
        encoder.encode_line(colours, row.len() as u32).unwrap();
    }
    encoder.finish().unwrap().finish()
}

fn put_run(bits: &mut VecWriter, is_black: bool, mut run: usize) {
    let encode = if is_black { maps::black::encode } else { maps::white::encode };
    while run >= 64 {
        let make_up = run.min(2560) / 64 * 64;
        bits.write(encode(make_up as u16).unwrap()).unwrap();
        run -= make_up;
    }
    bits.write(encode(run as u16).unwrap()).unwrap();
}

/// Rows of runs in the crate's codes, each after `before`, and the last followed by `after`.
fn their_runs(page: &Page, before: &[Bits], is_aligned: bool, after: &[Bits]) -> Vec<u8> {
    let mut bits = VecWriter::new();
    for row in page {
        before.iter().for_each(|&code| bits.write(code).unwrap());
        if row[0] {
            put_run(&mut bits, false, 0);
        }
        row.chunk_by(bool::eq).for_each(|run| put_run(&mut bits, run[0], run.len()));
        if is_aligned {
            bits.pad();
        }
    }
    after.iter().for_each(|&code| bits.write(code).unwrap());
    bits.finish()
}

const FILL: Bits = Bits { data: 0, len: 5 };
const EOL: Bits = Bits { data: 1, len: 12 };
const ONE: Bits = Bits { data: 1, len: 1 };

fn fax(scheme: FaxScheme, page: &Page) -> Fax {
    Fax::new(scheme, page[0].len() as u32).unwrap()
}

fn streamed(fax: Fax, stored: &[u8]) -> Result<(Vec<u8>, Oddities), Error> {
    let (log, mut rows) = (OddityLog::default(), Vec::new());
    fax.decoder(Box::new(stored), &log).read_to_end(&mut rows)?;
    Ok((rows, log.get()))
}

fn assert_decodes(fax: Fax, stored: &[u8], page: &Page) {
    let expected = (packed(page, false), Oddities::default());
    for fax in [fax, fax.with_rows(page.len() as u64)] {
        assert_eq!(streamed(fax, stored).unwrap(), expected);
        let mut rows = vec![0xAA; expected.0.len()];
        let oddities = fax.decode_chunk(stored, &mut rows).unwrap();
        assert_eq!((rows, oddities), expected);
        assert!(fax.check(stored).unwrap().is_empty());
    }
}

proptest! {
    #[test]
    fn group_4_is_the_crates_in_both_directions(page in pages(), padding: bool) {
        let (fax, theirs, mut ours) = (fax(FaxScheme::Group4, &page), their_group_4(&page), Vec::new());
        let rows = packed(&page, padding);
        fax.encode(&mut BufReader::with_capacity(41, &rows[..]), &mut ours).unwrap();
        prop_assert_eq!(&ours, &theirs);
        assert_decodes(fax, &theirs, &page);
    }

    #[test]
    fn runs_are_read_in_every_framing(page in pages()) {
        use FaxScheme::{Group3, Group3Mixed, ModifiedHuffman};
        let framings: [(FaxScheme, &[Bits], bool, &[Bits]); 7] = [
            (ModifiedHuffman, &[], true, &[]),
            (Group3, &[], false, &[]),
            (Group3, &[], true, &[EOL; 6]),
            (Group3, &[EOL], false, &[EOL; 6]),
            (Group3, &[FILL, EOL], false, &[]),
            (Group3, &[EOL], true, &[EOL]),
            (Group3Mixed, &[FILL, EOL, ONE], false, &[EOL, ONE, EOL, ONE, EOL, ONE]),
        ];
        for (scheme, before, is_aligned, after) in framings {
            let stored = their_runs(&page, before, is_aligned, after);
            assert_decodes(fax(scheme, &page).with_aligned_rows(is_aligned), &stored, &page);
        }
    }
}

/// Row n has n white and then n black pixels.
fn ramp() -> Page {
    (0..2700).map(|run| (0..5500).map(|at| (run..2 * run).contains(&at)).collect()).collect()
}

#[test]
fn every_run_has_the_crates_code() {
    let page = ramp();
    let stored = their_runs(&page, &[], true, &[]);
    let (rows, _) = streamed(fax(FaxScheme::ModifiedHuffman, &page), &stored).unwrap();
    assert!(rows == packed(&page, false));
}

#[test]
fn damage_is_placed_by_its_row() {
    let page: Page = (0..9).map(|row| (0..40).map(|at| at % (row + 2) == 0).collect()).collect();
    let (fax, stored) = (fax(FaxScheme::Group4, &page), their_group_4(&page));
    let error = |fax: Fax, stored: &[u8]| fax.check(stored).unwrap_err().to_string();
    let four_rows = their_group_4(&page[..4].to_vec()).len() - 3;
    assert_eq!(error(fax, &stored[..four_rows + 2]), "invalid fax data: it is cut short in row 5");
    assert_eq!(error(fax.with_rows(10), &stored), "invalid fax data: it has 9 of 10 rows");
    assert_eq!(error(fax.with_rows(9), &[0; 99]), "invalid fax data: it has 0 of 9 rows");
    assert_eq!(error(fax, &[0; 99]), "invalid fax data: it is nothing but zeros");
    let narrow = Fax::new(FaxScheme::ModifiedHuffman, 5).unwrap();
    let wide = their_runs(&vec![vec![false; 5], vec![false; 6]], &[], true, &[]);
    assert_eq!(error(narrow, &wide), "invalid fax data: row 2 is wider than the image");
}

#[test]
fn endings_are_oddities() {
    let page = vec![vec![true; 9], vec![false; 9]];
    let (fax, stored) = (fax(FaxScheme::Group4, &page), their_group_4(&page));
    let oddities = |rows, stored: &[u8]| fax.with_rows(rows).check(stored).unwrap();
    assert!(oddities(2, &[&stored[..], &[0; 3]].concat()).is_empty());
    assert_eq!(oddities(1, &stored), Oddity::SurplusData.into());
    assert_eq!(oddities(2, &[&stored[..], b"junk"].concat()), Oddity::JunkAfterEnd.into());
    assert_eq!(oddities(2, &stored[..stored.len() - 3]), Oddity::NoEndCode.into());
}

/// A row of 3 white, no black, 2 white and 3 black pixels, and then a row of these codes.
fn after_an_empty_run(codes: &[Bits]) -> Vec<u8> {
    let mut bits = VecWriter::new();
    for (white, black) in [(3, 0), (2, 3)] {
        bits.write(Bits { data: 1, len: 3 }).unwrap();
        put_run(&mut bits, false, white);
        put_run(&mut bits, true, black);
    }
    codes.iter().chain(&[EOL; 2]).for_each(|&code| bits.write(code).unwrap());
    bits.finish()
}

#[test]
fn a_row_that_refers_to_an_empty_run_is_decoded_only_as_libtiff_does() {
    const THREE_LEFT: Bits = Bits { data: 2, len: 7 };
    let fax = Fax::new(FaxScheme::Group4, 8).unwrap().with_rows(2);
    let only_literally = after_an_empty_run(&[THREE_LEFT, ONE, ONE, ONE]);
    assert_eq!(streamed(fax, &only_literally).unwrap().0, [0b0000_0111, 0b1110_0111]);
    // Black would start at column 3 for libtiff, and at 5 by the standard.
    let either_way = after_an_empty_run(&[ONE, ONE]);
    assert!(fax.check(&either_way).unwrap().is_empty());
    assert!(matches!(streamed(fax, &either_way), Err(Error::Unsupported { .. })));
}

#[test]
fn a_tiff_strip_of_group_3_without_line_ends_is_checked_and_not_decoded() {
    let (shape, stored) =
        (ImageShape::new(9, 1, 1, 1), their_runs(&vec![vec![true; 9]], &[], false, &[]));
    assert!(FaxScheme::Group3.check(shape, &stored).unwrap().is_empty());
    let decoded = FaxScheme::Group3.filter(shape).unwrap().decode_chunk(&stored, &mut [0; 2]);
    assert!(matches!(decoded, Err(Error::Unsupported { .. })));
}
