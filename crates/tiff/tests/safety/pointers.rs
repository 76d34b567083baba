//! What a number that we do not understand may point to stays, and chance costs little.

use lzwkit_tiff::{Hazard, Tiff};

use crate::assemble::*;

const RECORD: &[u8] = b"serial 0042, 1.25 nm a pixel\0\0";

/// The [`pixels`], and after them a private value that `make` fills in, given its offset.
fn with_value_at_the_end(make: impl Fn(u32) -> Vec<u8>) -> (File, u32, Vec<u8>) {
    let (mut file, entries) = File::with_pixels();
    let bytes = make(file.0.len() as u32);
    let value = file.value(65_000, UNDEFINED, &bytes);
    file.first_page(&with(&entries, &[value]), 0);
    (file, value.3, bytes)
}

#[test]
fn an_offset_is_found_anywhere_in_a_long_value_that_is_no_noise() {
    for filler in [0, b'x'] {
        let (file, offset, bytes) = with_value_at_the_end(|offset| {
            let half = vec![filler; 500_001];
            [&half, &(offset + 1_000_006).to_le_bytes()[..], &half, RECORD].concat()
        });
        let result = file.rewritten();
        assert!(result.holds_at(offset, &bytes));
        result.assert_notes("pinned what tag 65000 may point to");
    }
}

#[test]
fn an_offset_is_found_in_the_header_of_a_long_value_of_noise() {
    let (file, offset, bytes) = with_value_at_the_end(|offset| {
        [&[0; 64], &(offset + 1000).to_le_bytes()[..], &noise(2 << 20)].concat()
    });
    assert!(file.rewritten().holds_at(offset, &bytes));
}

#[test]
fn an_offset_is_found_deep_in_noise() {
    let (mut file, entries) = File::with_pixels();
    let text = file.value(270, ASCII, RECORD);
    let bytes = [&noise(100_000), &(text.3 + 9).to_le_bytes()[..], &noise(1000)].concat();
    let value = file.value(65_000, UNDEFINED, &bytes);
    file.first_page(&with(&entries, &[text, value]), 0);
    assert!(file.rewritten().holds_at(text.3, RECORD));
}

#[test]
fn a_private_text_at_the_end_does_not_pin_itself() {
    let (file, ..) = with_value_at_the_end(|_| b"[Beam]\r\nHV=5000\r\n".repeat(100));
    assert!(file.rewritten().is_small());
}

#[test]
fn an_offset_in_data_that_is_pointed_to_may_be_in_the_other_byte_order() {
    let mut file = File::new();
    let record = file.put(&[0xee; 20]);
    let entries = file.strip(1, &pixels());
    let text = file.value(270, ASCII, RECORD);
    file.0[record as usize + 7..][..4].copy_from_slice(&text.3.to_be_bytes());
    file.first_page(&with(&entries, &[text, (65_000, LONG, 1, record)]), 0);
    assert!(file.without_unused().holds_at(text.3, RECORD));
}

#[test]
fn values_that_overlap_past_the_budget_are_refused() {
    let (mut file, entries) = File::with_pixels();
    let offset = file.put(&noise(20_000));
    let values =
        Vec::from_iter((0..10).map(|it| (65_000 + it, UNDEFINED, 19_000, offset + u32::from(it))));
    file.first_page(&with(&entries, &values), 0);
    assert_eq!(file.hazard(), Hazard::TooMuchPrivateData { place: "page 1, tag 65007".into() });
}

#[test]
fn the_numbers_of_standard_tags_hold_nothing() {
    let tags = [(34675, true), (37680, true), (297, true), (298, false), (65_000, false)];
    for (tag, is_standard) in tags {
        let (mut file, entries) = File::with_pixels();
        let text = file.value(270, ASCII, RECORD);
        file.first_page(&with(&entries, &[text, (tag, LONG, 1, text.3)]), 0);
        assert_eq!(file.rewritten().is_small(), is_standard, "tag {tag}");
    }
}

#[test]
fn a_value_amid_a_record_stays_with_it() {
    let mut file = File::new();
    let start = file.put(RECORD);
    let text = file.value(270, ASCII, b"a field that a tag shares\0");
    file.put(b"and the rest of the record");
    let record = file.0[start as usize..].to_vec();
    let entries = file.strip(1, &pixels());
    file.first_page(&with(&entries, &[text, (65_000, LONG, 1, start)]), 0);
    assert!(file.rewritten().holds_at(start, &record));
    assert!(file.without_unused().holds_at(start, &record));
}

#[test]
fn the_pixels_of_one_page_among_many_stay_beside_their_new_form() {
    let mut file = File::new();
    file.put(&[0; 1000]);
    let pages = [(); 3].map(|()| file.strip(1, &pixels()));
    let second_page = file.0.len() as u32 + 102;
    let third = file.directory(&pages[2], 0);
    assert_eq!(file.directory(&pages[1], third), second_page);
    file.first_page(&with(&pages[0], &[(65_000, LONG, 1, 1008)]), second_page);
    let result = file.try_rewrite(lzwkit_tiff::Codec::Lzw).unwrap();
    assert!(result.holds_at(1008, &pixels()));
    assert_eq!(result.measurement.recoded_images, 3);
}

#[test]
fn a_tag_or_a_value_that_lists_most_pages_is_refused() {
    for is_opaque in [false, true] {
        let mut file = File::new();
        let pages = [(); 4].map(|()| file.strip(1, &pixels()));
        let strips = [1, 2, 3].map(|page| 8 + page * SIDE * SIDE);
        let (tag, kind, count, offset) = file.longs(65_000, &strips);
        let index = if is_opaque {
            (tag, UNDEFINED, 4 * count, offset)
        } else {
            (tag, kind, count, offset)
        };
        let next = pages[1..].iter().rfold(0, |next, page| file.directory(page, next));
        file.first_page(&with(&pages[0], &[index]), next);
        assert_eq!(file.hazard(), Hazard::PrivateIndex { place: "page 1, tag 65000".into() });
    }
}

#[test]
fn a_table_of_every_number_is_no_index() {
    let mut file = File::new();
    let pages = [(); 3].map(|()| file.strip(1, &pixels()));
    let ramp = file.longs(65_000, &Vec::from_iter(0..3 * SIDE * SIDE));
    let next = pages[1..].iter().rfold(0, |next, page| file.directory(page, next));
    file.first_page(&with(&pages[0], &[ramp]), next);
    assert_eq!(Tiff::open(&file.0).unwrap().hazard().unwrap(), None);
}

#[test]
fn a_record_within_the_byte_count_of_a_strip_is_not_junk() {
    for (compression, stored) in in_every_codec(&pixels()) {
        let mut file = File::new();
        let entries = file.strip(compression, &[&stored, RECORD].concat());
        file.first_page(&with(&entries, &[(65_000, LONG, 1, 8 + stored.len() as u32)]), 0);
        assert_eq!(file.hazard(), Hazard::UndescribedPixels { place: "page 1, strip 1".into() });
    }
}

#[test]
fn compare_finds_a_pointer_that_leads_to_other_bytes() {
    let (mut file, entries) = File::with_pixels();
    let record = file.put(RECORD);
    file.first_page(&with(&entries, &[(65_000, LONG, 1, record)]), 0);
    let mut spoilt = file.clone();
    spoilt.0[record as usize] ^= 1;
    assert_eq!(
        differences(&file, &spoilt),
        [format!("page 1: tag 65000 may point to offset {record}, where the bytes differ")]
    );
}
