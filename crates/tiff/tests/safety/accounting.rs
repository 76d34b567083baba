//! Every byte is carried over, kept at its offset, or dropped as litter with a note.

use lzwkit_tiff::Hazard;

use crate::assemble::*;

const PRIVATE: &[u8] = b"calibration 0.25 um/px, objective 40x/0.95";

#[test]
fn padding_does_not_keep_a_file_from_shrinking() {
    let before_directory: [&[u8]; 4] = [&[0; 5000], &[7], b"abc", b"leftover"];
    let at_the_end: [&[u8]; 5] = [&[0; 5000], b"\r\n", &[0xff; 400], &[0x1a; 90], &[b' '; 2000]];
    let pairs = before_directory.map(|padding| (padding, &[][..])).into_iter();
    for (inner, outer) in pairs.chain(at_the_end.map(|padding| (&[][..], padding))) {
        let (mut file, entries) = File::with_pixels();
        file.put(inner);
        file.first_page(&entries, 0);
        file.put(outer);
        let (result, padding) = (file.rewritten(), [inner, outer].concat());
        assert!(result.is_small(), "{padding:?}");
        match padding[0] {
            0 => assert_eq!(result.measurement.notes, [""; 0]),
            _ => result.assert_notes(&format!("dropped {} bytes of padding", padding.len())),
        }
    }
}

#[test]
fn a_dead_directory_goes_with_its_values_wherever_they_lie() {
    for is_sorted in [true, false] {
        let (mut file, entries) = File::with_pixels();
        let old_text = file.value(270, ASCII, b"the description before the edit\0");
        let software = file.value(305, ASCII, b"a value that stays\0\0");
        let mut dead = with(&entries, &[old_text, software]);
        dead.rotate_left(usize::from(!is_sorted));
        file.directory(&dead, 0);
        let new_text = file.value(270, ASCII, b"the description after the edit\0\0");
        file.first_page(&with(&entries, &[new_text, software]), 0);

        let result = file.rewritten();
        assert!(result.is_small());
        result.assert_notes("dropped 158 bytes of dead directories");
    }
}

#[test]
fn the_old_copy_of_a_moved_value_goes() {
    let (mut file, entries) = File::with_pixels();
    let live = file.value(33723, UNDEFINED, PRIVATE);
    file.first_page(&with(&entries, &[live]), 0);
    file.put(&[&[0, 0], PRIVATE, &[0]].concat());
    let result = file.rewritten();
    assert!(result.is_small());
    assert_eq!(result.occurrences(PRIVATE), 1);
}

/// As tifffile writes a stack in one piece.
#[test]
fn spare_copies_of_values_after_each_directory_go() {
    const RATIONAL: u16 = 5;
    let resolutions = [300, 1, 72, 1].map(u32::to_le_bytes);
    for (spare, is_litter) in [(resolutions.as_flattened(), true), (&[72, 0, 0, 0, 2], false)] {
        let (mut file, entries) = File::with_pixels();
        let at = file.put(resolutions.as_flattened());
        let entries = with(&entries, &[(282, RATIONAL, 1, at), (283, RATIONAL, 1, at + 8)]);
        let second = file.directory(&entries, 0);
        file.put(resolutions.as_flattened());
        file.first_page(&entries, second);
        file.put(spare);
        assert_eq!(file.rewritten().is_small(), is_litter);
    }
}

/// As Pillow appends pages.
#[test]
fn a_spare_header_goes_but_not_a_whole_file_that_was_appended() {
    let (mut file, first) = File::with_pixels();
    file.put(b"\0\0\0\0\0\0\0\0\0\0II*\0\x08\0\0\0");
    let second = file.strip(1, &pixels());
    let second = file.directory(&second, 0);
    file.first_page(&first, second);
    let result = file.rewritten();
    assert!(result.is_small());
    result.assert_notes("dropped 8 bytes");

    let mut appended = File::new();
    let entries = appended.strip(5, &lzw(&pixels()));
    appended.first_page(&entries, 0);
    let offset = file.put(&appended.0);
    assert!(file.rewritten().holds_at(offset, &appended.0));
}

#[test]
fn other_data_keeps_its_offset_and_says_whether_that_holds_the_size() {
    let mut file = File::new();
    let offset = file.put(PRIVATE);
    let entries = file.strip(1, &pixels());
    file.first_page(&entries, 0);
    let result = file.rewritten();
    assert!(result.holds_at(offset, PRIVATE) && result.is_small());
    assert!(!result.measurement.ends_in_pinned_data);
    result.assert_notes("pinned 42 bytes that no tag describes");

    for trailer in [PRIVATE, b"v1.0", &[0xaa; 100], &[0xff; 5000]] {
        let mut file = file.clone();
        let offset = file.put(trailer);
        let result = file.rewritten();
        assert!(result.holds_at(offset, trailer) && result.measurement.ends_in_pinned_data);
    }
}

#[test]
fn a_directory_amid_other_data_is_part_of_that_data() {
    let (mut file, entries) = File::with_pixels();
    file.first_page(&entries, 0);
    let start = file.put(b"\xff\xd8\xff\xe1\0\x40Exif\0\0II*\0\x08\0\0\0");
    file.directory(&[(274, SHORT, 1, 6), (296, SHORT, 1, 2), (531, SHORT, 1, 1)], 0);
    file.put(b"\xff\xdb and the rest of an embedded preview \xff\xd9");
    assert!(file.rewritten().holds_at(start, &file.0[start as usize..]));
}

#[test]
fn a_page_that_was_unlinked_is_kept() {
    let mut file = File::new();
    let unlinked = file.strip(5, &lzw(&pixels()));
    file.directory(&unlinked, 0);
    let page = file.0[8..].to_vec();
    let entries = file.strip(1, &pixels());
    file.first_page(&entries, 0);
    assert!(file.rewritten().holds_at(8, &page));
}

#[test]
fn a_directory_that_a_private_tag_points_to_is_not_dead() {
    let mut file = File::new();
    let text = file.value(3, ASCII, PRIVATE);
    let pointer = file.directory(&[(1, SHORT, 1, 0), (2, SHORT, 1, 0), text], 0);
    let private = file.0[8..].to_vec();
    let entries = file.strip(1, &pixels());
    file.first_page(&with(&entries, &[(50_000, LONG, 1, pointer)]), 0);
    assert!(file.rewritten().holds_at(8, &private));
}

#[test]
fn small_numbers_in_a_private_directory_are_not_taken_for_a_thumbnail() {
    const IFD: u16 = 13;
    let (mut file, entries) = File::with_pixels();
    let private = file.directory(&[(513, SHORT, 1, 20), (514, SHORT, 1, 2)], 0);
    let directory = file.0[private as usize..].to_vec();
    file.first_page(&with(&entries, &[(50_000, IFD, 1, private)]), 0);
    assert_eq!(file.rewritten().occurrences(&directory), 1);
}

#[test]
fn a_maker_note_and_what_it_points_to_keep_their_offsets() {
    let mut file = File::new();
    file.put(&[0; 300]);
    let (lens, zeros) = (file.value(1, ASCII, PRIVATE), file.value(2, UNDEFINED, &[0; 5000]));
    let note = file.directory(&[lens, zeros], 0);
    let kept = file.0[lens.3 as usize..].to_vec();
    let entries = file.strip(1, &pixels());
    let exif = file.directory(&[(37500, UNDEFINED, 30, note)], 0);
    file.first_page(&with(&entries, &[(34665, LONG, 1, exif)]), 0);

    let result = file.rewritten();
    assert!(result.holds_at(lens.3, &kept) && result.bytes.len() < file.0.len());
    result.assert_notes("pinned the maker note");
}

#[test]
fn thumbnails_and_pages_in_other_codecs_move_and_shared_bytes_stay_shared() {
    const THUMBNAIL: &[u8] = b"\xff\xd8 a thumbnail \xff\xd9";
    const FAX: &[u8] = b"a strip in a codec that is not decoded";
    let (mut file, entries) = File::with_pixels();
    let shared = file.value(305, ASCII, PRIVATE);
    let thumbnail = [(513, LONG, 1, file.put(THUMBNAIL)), (514, LONG, 1, THUMBNAIL.len() as u32)];
    let fax = file.strip(4, FAX);
    let mut next = file.directory(&thumbnail, 0);
    next = file.directory(&with(&fax, &[shared]), next);
    next = file.directory(&with(&entries, &[shared]), next);
    file.first_page(&with(&entries, &[shared]), next);

    let result = file.rewritten();
    assert!(result.is_small());
    assert_eq!([THUMBNAIL, FAX, PRIVATE].map(|bytes| result.occurrences(bytes)), [1, 1, 1]);
    assert_eq!(result.measurement.recoded_images, 2);
}

#[test]
fn a_little_junk_within_a_byte_count_is_noted_and_a_lot_is_refused() {
    let with_tail = |tail: &[u8]| {
        let mut file = File::new();
        let entries = file.strip(5, &[&lzw(&pixels()), tail].concat());
        file.first_page(&entries, 0);
        file
    };
    with_tail(PRIVATE).rewritten().assert_notes("dropped 42 bytes of junk");
    assert!(with_tail(&[0; 20_000]).rewritten().is_small());
    assert!(matches!(with_tail(&PRIVATE.repeat(200)).hazard(), Hazard::UndescribedPixels { .. }));
}

#[test]
fn junk_is_noticed_in_every_codec_also_where_a_strip_is_read_as_a_stream() {
    for rows in [SIDE, 200 * SIDE] {
        for (compression, stored) in in_every_codec(&vec![7; (rows * SIDE) as usize]).drain(1..) {
            let mut file = File::new();
            let entries = file.strip(compression, &[&stored, PRIVATE].concat());
            file.first_page(&with(&entries, &[(257, LONG, 1, rows), (278, LONG, 1, rows)]), 0);
            file.without_unused().assert_notes("dropped 42 bytes of junk");
        }
    }
}

#[test]
fn a_byte_count_that_reaches_over_the_rest_of_the_file_does_no_harm() {
    let mut file = File::new();
    let entries = file.strip(5, &lzw(&pixels()));
    let text = file.value(270, ASCII, &PRIVATE.repeat(200));
    file.first_page(&with(&entries, &[text, (279, LONG, 1, SIDE * SIDE)]), 0);
    let result = file.rewritten();
    assert_eq!(result.measurement.notes, ["page 1: corrected byte counts that were wrong"]);
    assert_eq!(result.occurrences(PRIVATE), 200);
}

#[test]
fn a_little_surplus_is_noted_and_a_second_picture_is_refused() {
    let with_rows = |rows| {
        let mut file = File::new();
        let entries = file.strip(5, &lzw(&pixels()));
        file.first_page(&with(&entries, &[(257, LONG, 1, rows)]), 0);
        file
    };
    with_rows(SIDE - 2).rewritten().assert_notes("dropped surplus pixels");
    assert!(matches!(with_rows(SIDE / 2).hazard(), Hazard::UndescribedPixels { .. }));
}
