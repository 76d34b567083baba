//! Files that a rewrite would damage although every pixel and tag came through.

use lzwkit_tiff::{Hazard, Tiff};

use crate::assemble::*;

fn private_format(file: &File) -> &'static str {
    assert_eq!(Tiff::open(&file.0).unwrap().hazard().unwrap(), Some(file.hazard()));
    match file.hazard() {
        Hazard::PrivateFormat { format } => format,
        other => panic!("{other:?}"),
    }
}

#[test]
fn private_formats_are_known_by_a_tag() {
    for (entry, format) in [
        ((34412, UNDEFINED, 4, 0), "Zeiss LSM"),
        ((65420, LONG, 1, 1), "Hamamatsu NDPI"),
        ((50706, UNDEFINED, 4, 0x0401), "DNG"),
        ((262, SHORT, 1, 32803), "camera raw"),
    ] {
        let (mut file, entries) = File::with_pixels();
        file.first_page(&with(&entries, &[entry]), 0);
        assert_eq!(private_format(&file), format);
    }
}

#[test]
fn private_formats_are_known_by_what_follows_the_header_unless_that_is_pixels() {
    for (signature, format) in [
        (*b"CR\x02\0", "camera raw"),
        (54_773_648_u32.to_le_bytes(), "Micro-Manager"),
        (483_729_u32.to_le_bytes(), "Micro-Manager NDTiff"),
        (117_637_889_u32.to_le_bytes(), "ScanImage"),
    ] {
        let mut file = File::new();
        file.put(&signature);
        let entries = file.strip(1, &pixels());
        file.first_page(&entries, 0);
        assert_eq!(private_format(&file), format);

        file.first_page(&with(&entries, &[(273, LONG, 1, 8)]), 0);
        assert_eq!(Tiff::open(&file.0).unwrap().hazard().unwrap(), None);
    }
}

#[test]
fn planes_without_directories_are_refused_with_or_without_a_label() {
    for kind in ["ImageJ stack", "MetaMorph stack", "stack"] {
        let (mut file, entries) = File::with_pixels();
        file.put(&pixels().repeat(2));
        let label = match kind {
            "ImageJ stack" => file.value(270, ASCII, b"ImageJ=1.54f\nimages=3\n\0\0"),
            "MetaMorph stack" => file.longs(33629, &[1, 1, 1]),
            _ => (296, SHORT, 1, 1),
        };
        file.first_page(&with(&entries, &[label]), 0);
        assert_eq!(file.hazard(), Hazard::UnlistedPlanes { kind, planes: 3, directories: 1 });
    }
}

#[test]
fn planes_without_a_label_are_known_by_their_looks_although_a_trailer_follows() {
    let (mut file, entries) = File::with_pixels();
    file.put(&pixels().into_iter().rev().chain(noise(100)).collect::<Vec<_>>());
    file.first_page(&entries, 0);
    assert_eq!(file.hazard(), Hazard::UnlistedPlanes { kind: "stack", planes: 2, directories: 1 });
}

#[test]
fn a_private_tag_that_lists_the_strips_is_refused() {
    let (mut file, entries) = File::with_pixels();
    let (half, rows) = (SIDE * SIDE / 2, (278, LONG, 1, SIDE / 2));
    let strips = [file.longs(273, &[8, 8 + half]), rows, file.longs(279, &[half, half])];
    let index = file.longs(65_000, &[8, 8 + half]);
    file.first_page(&with(&with(&entries, &strips), &[index]), 0);
    assert_eq!(file.hazard(), Hazard::PrivateIndex { place: "page 1, tag 65000".into() });
}

#[test]
fn data_that_lists_the_pages_is_refused() {
    let (mut file, first) = File::with_pixels();
    let second = file.strip(1, &pixels());
    let second = file.directory(&second, 0);
    let offset = file.0.len() as u32;
    file.first_page(&first, second);
    file.longs(0, &[0x1d_e7, offset, second]);
    assert!(matches!(file.hazard(), Hazard::PrivateIndex { .. }));
}

/// A tag editor has written a shorter directory over the first, and left the end of the old one.
#[test]
fn the_tail_of_an_old_directory_is_no_index() {
    let mut file = File::new();
    let [first, second] = [300, 300 + SIDE * SIDE]
        .map(|offset| with(&File::new().strip(1, &pixels()), &[(273, LONG, 1, offset)]));
    let link = 300 + 2 * SIDE * SIDE;
    file.first_page(&first, link);
    file.longs(0, &[34737 | 2 << 16, 8, 120, link]);
    file.0.resize(300, 0);
    file.put(&pixels().repeat(2));
    file.directory(&second, 0);
    assert!(file.rewritten().is_small());
}

#[test]
fn a_dead_list_of_some_overviews_is_no_index() {
    let (mut file, entries) = File::with_pixels();
    let overviews = [(); 5].map(|()| {
        let overview = file.strip(1, &pixels());
        file.directory(&overview, 0)
    });
    let list = file.longs(330, &overviews);
    file.first_page(&with(&entries, &[list]), 0);
    file.longs(0, &[0x1d_e7, overviews[0], overviews[1]]);
    assert_eq!(Tiff::open(&file.0).unwrap().hazard().unwrap(), None);
}

#[test]
fn a_signature_and_metadata_that_has_lost_a_value_are_refused() {
    let (mut file, entries) = File::with_pixels();
    let mut signed = file.clone();
    signed.first_page(&with(&entries, &[(52545, UNDEFINED, 4, 0)]), 0);
    assert_eq!(signed.hazard(), Hazard::Signed);
    let exif = file.directory(&[(36867, ASCII, 20, 900_000)], 0);
    file.first_page(&with(&entries, &[(34665, LONG, 1, exif)]), 0);
    assert_eq!(file.hazard(), Hazard::UnreadableMetadata { place: "page 1, EXIF".into() });
}
