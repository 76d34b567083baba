//! Sloppy files that libtiff reads are rewritten, and their notes are true.

use lzwkit_tiff::{Codec, Error};

use crate::assemble::*;

fn plain() -> File {
    let (mut file, entries) = File::with_pixels();
    file.first_page(&entries, 0);
    file
}

#[test]
fn a_dead_first_directory_is_no_index_whatever_points_into_it() {
    for number in [0, 8, 40] {
        let mut file = File::new();
        let entries = with(&file.clone().strip(1, &pixels()), &[(273, LONG, 1, 300)]);
        file.directory(&entries, 0);
        file.0.resize(300, 0);
        file.put(&pixels());
        file.first_page(&with(&entries, &[(33300, LONG, 1, number)]), 0);
        assert!(file.rewritten().is_small(), "{number}");
    }
}

#[test]
fn a_count_of_planes_proves_nothing_without_their_bytes() {
    let (file, entries) = File::with_pixels();
    for is_imagej in [true, false] {
        let mut file = file.clone();
        let label = match is_imagej {
            true => file.value(270, ASCII, b"ImageJ=1.54f\nimages=3\n\0\0"),
            false => file.value(270, ASCII, b"{\"shape\": [3, 128, 128], \"truncated\": true}\0"),
        };
        file.first_page(&with(&entries, &[label]), 0);
        assert!(file.rewritten().is_small());
    }
}

#[test]
fn a_block_after_the_pixels_is_no_stack_unless_it_looks_like_one() {
    let text = b"<item name='stage'/>\n".repeat(2000);
    for block in [&text[..pixels().len()], &noise(pixels().len() + 1000)] {
        let (mut file, entries) = File::with_pixels();
        let offset = file.put(block);
        file.first_page(&entries, 0);
        assert!(file.try_rewrite(Codec::Lzw).unwrap().holds_at(offset, block));
    }
}

#[test]
fn wrong_counts_of_uncompressed_strips_are_worked_out() {
    let quarter = SIDE * SIDE / 4;
    let offsets = [0, 1, 2, 3].map(|strip| 8 + strip * quarter);
    for counts in [[9, quarter, quarter, quarter], [1; 4], [4 * quarter; 4], [u32::MAX; 4]] {
        let (mut file, entries) = File::with_pixels();
        let tables =
            [file.longs(273, &offsets), (278, LONG, 1, SIDE / 4), file.longs(279, &counts)];
        file.first_page(&with(&entries, &tables), 0);
        let result = file.rewritten();
        assert_eq!(result.measurement.notes, ["page 1: corrected byte counts that were wrong"]);
        assert_eq!(differences(&plain(), &File(result.bytes)), [""; 0]);
    }
}

#[test]
fn a_count_that_is_low_because_pixels_are_missing_is_damage() {
    let mut file = File::new();
    let entries = file.strip(1, &pixels()[100..]);
    file.first_page(&entries, 0);
    assert!(matches!(file.try_rewrite(Codec::Lzw), Err(Error::Malformed { .. })));
}

#[test]
fn an_empty_strip_too_many_goes_and_one_with_bytes_stays() {
    for (spare, recoded) in [([0, 0], 1), ([900_000, 10], 1), ([20, 10], 0)] {
        let (mut file, stored) = (File::new(), lzw(&pixels()));
        let (entries, count) = (file.strip(5, &stored), stored.len() as u32);
        let tables = [file.longs(273, &[8, spare[0]]), file.longs(279, &[count, spare[1]])];
        file.first_page(&with(&entries, &tables), 0);
        assert_eq!(file.rewritten().measurement.recoded_images, recoded);
    }
}

#[test]
fn no_rows_in_a_strip_become_all_rows() {
    let (mut file, entries) = File::with_pixels();
    file.first_page(&with(&entries, &[(278, LONG, 1, 0)]), 0);
    assert_eq!(file.rewritten().occurrences(&[0x16, 1, 3, 0, 1, 0, 0, 0, SIDE as u8, 0]), 1);
}

#[test]
fn a_bottom_tile_may_end_with_the_image_but_not_before() {
    for (compression, missing) in [(1, 0), (5, 0), (1, 1), (5, 1)] {
        let (mut file, rows) = (File::new(), &pixels()[missing..]);
        let mut entries =
            file.strip(compression, &if compression == 5 { lzw(rows) } else { rows.into() });
        entries.retain(|entry| entry.0 != 278);
        entries[5].0 = 324;
        entries[6].0 = 325;
        file.first_page(&with(&entries, &[(322, SHORT, 1, SIDE), (323, SHORT, 1, 160)]), 0);
        match missing {
            0 => assert_eq!(differences(&plain(), &File(file.rewritten().bytes)), [""; 0]),
            _ => {
                assert!(file.try_rewrite(Codec::Lzw).err().unwrap().to_string().contains("tile 1"));
            }
        }
    }
}

#[test]
fn the_tags_of_a_raw_file_do_not_make_a_developed_picture_one() {
    let (mut file, entries) = File::with_pixels();
    let exif = file.directory(&[(50706, UNDEFINED, 4, 0x0401)], 0);
    let colour = [(256, LONG, 1, 32), (277, SHORT, 1, 4), (33422, UNDEFINED, 4, 0x0201_0100)];
    file.first_page(&with(&with(&entries, &colour), &[(34665, LONG, 1, exif)]), 0);
    assert_eq!(file.rewritten().measurement.recoded_images, 1);
}
