//! Files that are more than a TIFF, or whose writers had habits of their own.

use lzwkit_tiff::{Codec, Hazard, PinnedEnd, Settings, Tiff, Undo};

use crate::assemble::*;

fn hazard(file: &File) -> Option<Hazard> {
    Tiff::open(&file.0).unwrap().hazard().unwrap()
}

#[test]
fn dicom_is_skipped_in_any_codec() {
    for (compression, stored) in [(1, pixels()), (5, lzw(&pixels()))] {
        let mut file = File::new();
        file.put(&[&[0; 120][..], b"DICM"].concat());
        let entries = file.strip(compression, &stored);
        file.first_page(&entries, 0);
        assert_eq!(file.hazard(), Hazard::AlsoDicom);
    }
}

/// A file whose strip is at `offset`, and right before it `length` bytes of the value of `tag`.
fn frame(offset: usize, tag: Option<u16>, length: usize, compression: u32) -> File {
    let mut file = File::new();
    let text = file.value(270, ASCII, &vec![b'x'; offset - length - 8]);
    let header = file.value(tag.unwrap_or(0), UNDEFINED, &vec![u8::from(tag.is_some()); length]);
    let stored = if compression == 1 { pixels() } else { lzw(&pixels()) };
    let entries = with(&file.strip(compression, &stored), &[text]);
    file.first_page(&with(&entries, tag.map(|_| header).as_slice()), 0);
    file
}

#[test]
fn raw_pixels_at_a_round_offset_are_skipped_behind_padding_or_a_private_header() {
    for (offset, tag, length) in [(512, None, 64), (4096, None, 3000), (1024, Some(65_000), 64)] {
        let expected = Hazard::PixelsAtFixedOffset { offset: offset as u64 };
        assert_eq!(hazard(&frame(offset, tag, length, 1)), Some(expected));
    }
    for ordinary in [
        frame(512, None, 63, 1),
        frame(768, None, 500, 1),
        frame(4096, None, 3000, 5),
        frame(4096, Some(34675), 3000, 1),
    ] {
        assert_eq!(hazard(&ordinary), None);
    }
}

#[test]
fn an_uncompressed_result_never_looks_like_a_frame() {
    for length in 380..400 {
        let (mut file, entries) = File::with_pixels();
        let value = file.value(65_000, UNDEFINED, &vec![0xee; length]);
        file.first_page(&with(&entries, &[value]), 0);
        assert_eq!(hazard(&File(file.try_rewrite(Codec::None).unwrap().bytes)), None);
    }
}

#[test]
fn an_offset_in_a_private_value_may_be_in_either_byte_order() {
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        let (mut file, entries) = File::with_pixels();
        let text = file.value(270, ASCII, b"a record that is shared\0");
        let value = file.value(65_000, UNDEFINED, &[&[1; 7][..], &order(text.3), &[1; 7]].concat());
        file.first_page(&with(&entries, &[text, value]), 0);
        let result = file.rewritten();
        assert!(result.holds_at(text.3, b"a record that is shared"));
    }
}

#[test]
fn a_last_link_to_the_end_of_the_file_ends_the_pages_and_one_beyond_is_damage() {
    let (file, entries) = File::with_pixels();
    let end = file.0.len() as u32 + 6 + 12 * entries.len() as u32;
    let linking_to = |next| {
        let mut file = file.clone();
        file.first_page(&entries, next);
        file
    };
    linking_to(end).rewritten().assert_notes("page 1: set to 0 its link");
    assert_eq!(linking_to(end + 2).try_rewrite(Codec::Lzw).err().unwrap().code(), "damaged");
}

const TABLES: &[u8] = b"\xff\xd8 the tables ";
const SCAN: &[u8] = b"and the scan \xff\xd9";

/// A page that can shrink, then one in old JPEG whose stream is said to have `length` bytes.
fn with_old_jpeg(length: usize, after: &[u8], more: &[Entry]) -> File {
    let (mut file, first) = File::with_pixels();
    let stream = [(513, LONG, 1, file.put(TABLES)), (514, LONG, 1, length as u32)];
    let second = with(&with(&file.strip(6, SCAN), &stream), more);
    file.put(after);
    let second = file.directory(&second, 0);
    file.first_page(&first, second);
    file
}

#[test]
fn an_old_jpeg_moves_in_one_piece_whether_its_stream_holds_the_strip_or_leads_up_to_it() {
    let mut settings = Settings::default();
    settings.undo = Undo::IfPossible;
    for length in [TABLES.len(), TABLES.len() + SCAN.len()] {
        let file = with_old_jpeg(length, &[], &[]);
        for result in [file.rewritten(), file.try_rewrite_with(&settings).unwrap()] {
            assert!(result.is_small());
            assert_eq!(result.occurrences(&[TABLES, SCAN].concat()), 1);
            assert_eq!(result.occurrences(SCAN), 1);
        }
    }
}

#[test]
fn an_old_jpeg_is_pinned_if_more_may_belong_to_it() {
    let start = 8 + SIDE * SIDE;
    for file in [
        with_old_jpeg(TABLES.len(), b"more", &[]),
        with_old_jpeg(TABLES.len() - 5, &[], &[]),
        with_old_jpeg(TABLES.len(), &[], &[(519, LONG, 1, start + 2)]),
    ] {
        let result = file.rewritten();
        assert!(result.holds_at(start, &[TABLES, SCAN].concat()));
        assert_eq!(result.measurement.pinned_end, Some(PinnedEnd::Image("page 2".into())));
    }
}

#[test]
fn uncompressed_pages_between_pinned_data_stay_where_they_are() {
    let (mut file, mut next) = (File::new(), 0);
    for _ in 0..3 {
        let entries = file.strip(1, &pixels());
        let private = file.longs(33628, &[7, 9]);
        next = file.directory(&with(&entries, &[private]), next);
    }
    file.0[4..8].copy_from_slice(&next.to_le_bytes());
    assert!(file.try_rewrite(Codec::None).unwrap().bytes.len() <= file.0.len());
    assert_eq!(file.rewritten().measurement.pinned_end, Some(PinnedEnd::Tag(33628)));
}
