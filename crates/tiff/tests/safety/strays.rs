//! Offsets that lead nowhere must not come to mean something in a rewrite.

use crate::assemble::*;

#[test]
fn a_stray_value_after_a_metadata_directory_becomes_the_end_of_the_chain() {
    let (mut file, entries) = File::with_pixels();
    let exif = file.directory(&[(36864, UNDEFINED, 4, u32::from_le_bytes(*b"0232"))], 300);
    file.first_page(&with(&entries, &[(34665, LONG, 1, exif)]), 0);
    assert_eq!(file.rewritten().occurrences(b"0232\0\0\0\0"), 1);
}

#[test]
fn an_old_jpeg_strip_at_offset_zero_is_not_the_header() {
    let mut file = File::new();
    let stream = b"\xFF\xD8 the interchange stream \xFF\xD9";
    let (entries, offset) = (file.strip(6, stream), 8);
    let changes = [(273, LONG, 1, 0), (513, LONG, 1, offset), (514, LONG, 1, stream.len() as u32)];
    file.put(&[0; 100]);
    file.first_page(&with(&entries, &changes), 0);
    assert!(file.rewritten().holds_at(offset, stream));
}

#[test]
fn a_stale_pointer_to_exif_becomes_zero() {
    for offset in [4, 8, 8 + SIDE * (SIDE - 1), 900_000] {
        let (mut file, entries) = File::with_pixels();
        file.first_page(&with(&entries, &[(34665, LONG, 1, offset)]), 0);
        let result = file.rewritten();
        result.assert_notes("page 1, EXIF: set to 0 a stale pointer");
        assert_eq!(result.occurrences(&[0x69, 0x87, 4, 0, 1, 0, 0, 0, 0, 0, 0, 0]), 1);
    }
}

#[test]
fn a_pointer_to_exif_that_leads_to_a_page_still_does() {
    for to_second in [false, true] {
        let (mut file, entries) = File::with_pixels();
        let second = file.directory(&entries, 0);
        let target = if to_second { second } else { file.0.len() as u32 };
        file.first_page(&with(&entries, &[(34665, LONG, 1, target)]), second);
        let result = file.rewritten();
        assert!(result.is_small() && result.measurement.notes.is_empty());
        assert_eq!(lzwkit_tiff::Tiff::open(&result.bytes).unwrap().page_count(), 2);
    }
}

/// Olympus has its own use for the number of the GPS tag.
#[test]
fn a_pointer_to_metadata_that_leads_to_other_data_keeps_it() {
    let mut file = File::new();
    let record = file.put(&[0xEE; 40]);
    let entries = file.strip(1, &pixels());
    file.first_page(&with(&entries, &[(34853, LONG, 1, record)]), 0);
    let result = file.without_unused();
    assert!(result.holds_at(record, &[0xEE; 40]));
    assert_eq!(result.occurrences(&[0x25, 0x88, 4, 0, 1, 0, 0, 0, 8, 0, 0, 0]), 1);
}

#[test]
fn an_old_jpeg_strip_may_reach_past_the_end_of_the_file() {
    let mut file = File::new();
    let stream = b"\xFF\xD8 the strip \xFF\xD9";
    let entries = file.strip(6, stream);
    file.first_page(&with(&entries, &[(279, LONG, 1, 30_000)]), 0);
    assert!(file.try_rewrite(lzwkit_tiff::Codec::Lzw).unwrap().holds_at(8, stream));
}
