//! `compare` minds what is stored, and not how.

use crate::assemble::*;

/// The [`pixels`] in two tiles that reach past the bottom, with `padding` there.
fn tiled(padding: u8, spoil: impl Fn(&mut [u8])) -> File {
    let (mut file, half) = (File::new(), SIDE as usize / 2);
    let [left, right] = [0, 1].map(|column| {
        let mut tile: Vec<u8> =
            pixels().chunks(half).skip(column).step_by(2).flatten().copied().collect();
        spoil(&mut tile);
        tile.resize(half * 144, padding);
        let stored = lzw(&tile);
        (file.put(&stored), stored.len() as u32)
    });
    let (offsets, counts) =
        (file.longs(324, &[left.0, right.0]), file.longs(325, &[left.1, right.1]));
    let tags =
        [(256, SIDE), (257, SIDE), (258, 8), (259, 5), (262, 1), (322, SIDE / 2), (323, 144)];
    file.first_page(&with(&tags.map(|(tag, value)| (tag, SHORT, 1, value)), &[offsets, counts]), 0);
    file
}

#[test]
fn codec_layout_padding_and_the_width_of_integers_do_not_count() {
    let (mut strips, entries) = File::with_pixels();
    strips.first_page(&entries, 0);
    assert_eq!(differences(&strips, &tiled(9, |_| {})), [""; 0]);
    assert_eq!(
        differences(&strips, &tiled(0, |tile| tile[64 * 10] ^= 1)),
        ["page 1: the pixels differ, first in row 11"]
    );
}

#[test]
fn short_values_are_shown_with_their_control_characters_escaped() {
    let described = |text: &[u8], unit| {
        let (mut file, entries) = File::with_pixels();
        let text = file.value(270, ASCII, text);
        file.first_page(&with(&entries, &[text, (296, SHORT, 1, unit)]), 0);
        file
    };
    assert_eq!(
        differences(&described(b"plain\0", 2), &described(b"\x1b[2J!\0", 3)),
        [
            r#"page 1: tag 270 (ImageDescription) differs: "plain" and "\u{1b}[2J!""#,
            "page 1: tag 296 (ResolutionUnit) differs: 2 and 3"
        ]
    );
}

#[test]
fn planes_without_directories_are_compared() {
    let stack = |planes: &[u8]| {
        let (mut file, entries) = File::with_pixels();
        file.put(planes);
        let label = file.value(270, ASCII, b"ImageJ=1.54f\nimages=2\n\0\0");
        file.first_page(&with(&entries, &[label]), 0);
        file
    };
    assert_eq!(differences(&stack(&pixels()), &stack(&pixels())), [""; 0]);
    for other in [noise(pixels().len()), Vec::new()] {
        assert_eq!(
            differences(&stack(&pixels()), &stack(&other)),
            [
                "ImageJ stack: planes that have no directory differ, or are lost and cannot be compared"
            ]
        );
    }
}
