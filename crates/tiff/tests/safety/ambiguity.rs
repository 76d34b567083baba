//! An image that readers read in different ways is carried over, with the reason.

use lzwkit_tiff::{Hazard, Tiff};

use crate::assemble::*;

const PACK_BITS: u32 = 32773;

#[test]
fn the_reason_is_given_and_other_pages_are_still_recompressed() {
    let tile = [(322, SHORT, 1, 64), (323, SHORT, 1, 64)];
    let cases: [(u32, &[Entry], &str); 11] = [
        (PACK_BITS, &[(317, SHORT, 1, 2)], "predictor 2 with PackBits"),
        (5, &[(317, SHORT, 1, 3), (256, LONG, 1, 32), (258, SHORT, 1, 32)], "predictor 3 for such"),
        (5, &[(317, SHORT, 2, 0x2_0002)], "tag 317 (Predictor) of such a type or count"),
        (1, &tile, "tags for strips and for tiles"),
        (5, &tile[..1], "tags for strips and for tiles"),
        (5, &[tile[0], tile[1], (324, LONG, 1, 900_000)], "tags for strips and for tiles"),
        (1, &[(266, SHORT, 1, 1), (266, SHORT, 1, 2)], "tag 266 (FillOrder) is repeated"),
        (1, &[(256, LONG, 1, 64), (277, SHORT, 1, 2), (284, SHORT, 1, 3)], "PlanarConfiguration 3"),
        (1, &[(258, SHORT, 1, 7)], "more data than the tags describe"),
        (1, &[(256, LONG, 1, SIDE - 3)], "more data than the tags describe"),
        (5, &[(278, LONG, 1, 1)], "take 128 strips or tiles, but 1 are listed"),
    ];
    for (compression, changes, reason) in cases {
        let stored = match compression {
            1 => pixels(),
            5 => lzw(&pixels()),
            _ => packed(&pixels()),
        };
        let mut file = File::new();
        let first = with(&file.strip(compression, &stored), changes);
        let second = file.strip(1, &pixels()[..SIDE as usize * 100]);
        let second = file.directory(&with(&second, &[(257, LONG, 1, 100)]), 0);
        file.first_page(&first, second);

        let result = file.rewritten();
        result.assert_notes("carried over page 1 byte for byte");
        result.assert_notes(reason);
        assert_eq!((result.measurement.recoded_images, result.occurrences(&stored)), (1, 1));
    }
}

#[test]
fn a_tag_that_is_repeated_with_the_same_value_is_no_ambiguity() {
    let (mut file, entries) = File::with_pixels();
    file.first_page(&with(&entries, &[(278, SHORT, 1, SIDE), (278, LONG, 1, SIDE)]), 0);
    assert!(file.rewritten().is_small());
}

#[test]
fn the_pages_of_a_stack_stay_like_an_ambiguous_one() {
    let (mut file, first) = File::with_pixels();
    let second = with(&file.strip(1, &pixels()), &[(266, SHORT, 1, 1), (266, SHORT, 1, 2)]);
    let second = file.directory(&second, 0);
    file.first_page(&first, second);
    let tiff = Tiff::open(&file.0).unwrap();
    assert!(tiff.images()[0].unreadable_because().unwrap().contains("stored like page 2"));
}

#[test]
fn a_compressed_strip_with_wider_samples_or_rows_than_the_tags_say_is_refused() {
    let narrower = [(64, 15), (64, 12), (64, 10), (64, 8), (63, 16), (SIDE, 4)];
    for (width, bits) in narrower {
        let mut file = File::new();
        let entries = file.strip(5, &lzw(&pixels()));
        file.first_page(&with(&entries, &[(256, LONG, 1, width), (258, SHORT, 1, bits)]), 0);
        assert_eq!(file.hazard(), Hazard::UndescribedPixels { place: "page 1, strip 1".into() });
    }
}

#[test]
fn a_strip_that_is_padded_to_its_declared_rows_is_ordinary() {
    let mut file = File::new();
    let entries = file.strip(5, &lzw(&pixels()[..96 * SIDE as usize]));
    file.first_page(&with(&entries, &[(256, LONG, 1, 96), (257, LONG, 1, 96)]), 0);
    file.rewritten().assert_notes("dropped surplus pixels");
}
