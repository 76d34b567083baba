//! What other programs wrote, sound and damaged.

use lzwkit_tiff::{Tiff, Unchecked};

use crate::assemble::{File, differences};
use crate::{corpus, rewritten, settings, stored};

const FAXES: [&str; 8] =
    ["mh", "g3", "g3-fill-lsb", "g3-2d", "g3-2d-fill", "g4", "g4-strips-lsb", "g4-tiles"];
const PHOTOS: [&str; 4] = ["webp", "webp-lossy", "jpeg", "jpeg-tiles"];

fn specimen(name: &str) -> File {
    corpus(&format!("codecs/{name}.tif"))
}

fn all() -> impl Iterator<Item = String> {
    let faxes = FAXES.iter().map(|name| format!("page-{name}"));
    faxes.chain(PHOTOS.iter().map(|name| format!("photo-{name}")))
}

/// The file with `spoil` done to the last chunk of its first image.
fn spoilt(file: &File, spoil: impl Fn(&mut [u8])) -> File {
    let (tiff, mut chunk) = (Tiff::open(&file.0).unwrap(), Vec::new());
    tiff.stored_chunk(0, tiff.images()[0].chunk_count() - 1).read_to_end(&mut chunk).unwrap();
    let start = file.0.windows(chunk.len()).rposition(|window| window == chunk).unwrap();
    let mut file = file.clone();
    spoil(&mut file.0[start..start + chunk.len()]);
    file
}

fn zero_a_stretch(chunk: &mut [u8]) {
    let length = chunk.len();
    chunk[length / 2..length * 9 / 10].fill(0);
}

fn damage(file: &File) -> Vec<String> {
    let check = Tiff::open(&file.0).unwrap().check().unwrap();
    assert_eq!(check.images[0].unchecked, None);
    check.all_damage().map(ToString::to_string).collect()
}

#[test]
fn every_chunk_is_decoded_and_fails_once_it_is_zeroed() {
    for name in all() {
        let file = specimen(&name);
        let tiff = Tiff::open(&file.0).unwrap();
        let (finding, image) = (&tiff.check().unwrap().images[0], &tiff.images()[0]);
        assert_eq!(
            (finding.sound_chunks, &finding.unchecked),
            (image.chunk_count(), &None),
            "{name}"
        );
        assert!(finding.oddities.is_empty(), "{name}");
        let said = damage(&spoilt(&file, |chunk| chunk.fill(0)));
        let place = image.chunk_place(image.chunk_count() - 1);
        assert!(matches!(&said[..], [one] if one.starts_with(&place)), "{name}: {said:?}");
    }
}

#[test]
fn damage_within_a_chunk_has_its_row() {
    for name in ["page-g4", "page-g3", "page-mh"] {
        let said = damage(&spoilt(&specimen(name), zero_a_stretch));
        assert!(said[0].starts_with("page 1, strip 1: invalid fax data: row 3"), "{said:?}");
    }
    let lose_the_end = |chunk: &mut [u8]| chunk.iter_mut().skip(60).for_each(|byte| *byte = 0);
    let said = damage(&spoilt(&specimen("photo-jpeg"), lose_the_end));
    assert!(
        said[0].starts_with("page 1, strip 3: invalid JPEG data: in or after row 1"),
        "{said:?}"
    );
}

#[test]
fn fax_and_webp_have_the_pixels_that_were_encoded() {
    let faxes = FAXES.map(|name| ("page", format!("page-{name}")));
    for (plain, name) in faxes.into_iter().chain([("photo", "photo-webp".into())]) {
        let (plain, file) = (specimen(plain), specimen(&name));
        let result = rewritten(&file, "none");
        assert_eq!(result.measurement.codecs_after, ["none"], "{name}");
        assert!(
            name.ends_with("tiles") || stored(&result.bytes, 0) == stored(&plain.0, 0),
            "{name}"
        );
        let of_pixels =
            |file| differences(&plain, file).into_iter().filter(|it| it.contains("pixels"));
        assert_eq!(of_pixels(&file).count(), 0, "{name}");
        assert_eq!(
            differences(&spoilt(&plain, |chunk| chunk[0] ^= 128), &file)
                .iter()
                .filter(|it| it.ends_with("row 1"))
                .count(),
            1
        );
    }
}

#[test]
fn group_4_has_libtiffs_bytes_and_only_its_own_options() {
    let (mut forced, theirs) = (settings("g4"), stored(&specimen("page-g4").0, 0));
    forced.force = true;
    let has_tag = |file: &[u8], tag: u16| {
        let mut decoder = tiff::decoder::Decoder::new(std::io::Cursor::new(file)).unwrap();
        decoder.find_tag(tiff::tags::Tag::Unknown(tag)).unwrap().is_some()
    };
    for name in ["page", "page-mh", "page-g3-2d-fill", "page-g4-strips-lsb"] {
        let result = specimen(name).try_rewrite_with(&forced).unwrap().bytes;
        assert!(stored(&result, 0) == theirs, "{name}");
        assert_eq!([292, 293].map(|tag| has_tag(&result, tag)), [false, name.contains("g3")]);
    }
    assert!(!has_tag(&rewritten(&specimen("page-g3-2d"), "none").bytes, 292));
}

#[test]
fn lossy_data_is_never_recoded() {
    for name in ["photo-webp-lossy", "photo-jpeg"] {
        let result = rewritten(&specimen(name), "none");
        assert_eq!(result.measurement.recoded_images, 0);
        result.assert_notes("is never recoded");
    }
}

#[test]
fn a_damaged_fax_page_is_carried_over_and_the_others_are_recoded() {
    let file = spoilt(&specimen("fax-photo-and-page"), zero_a_stretch);
    let result = rewritten(&file, "deflate,g4");
    assert_eq!(result.measurement.codecs_after[..2], ["g3", "deflate"]);
    assert_eq!(result.measurement.recoded_images, 2);
    result.assert_notes("carried over page 1 byte for byte: page 1, strip 3: invalid fax data");

    // A file is written optimistically, and has to start over.
    let (tiff, mut output) = (Tiff::open(&file.0).unwrap(), tempfile::tempfile().unwrap());
    let rewrite = tiff.rewrite_file(&settings("none"), &mut output).unwrap();
    rewrite.verify(&output).unwrap();
    let expected = rewritten(&file, "none").measurement;
    assert_eq!((rewrite.size(), &rewrite.measurement().notes), (expected.size, &expected.notes));
    assert_eq!(tiff.measure(&settings("none")).unwrap().size, expected.size);
}

#[test]
fn the_hash_of_the_pixels_leaves_out_fax_pages() {
    use sha2::{Digest, Sha256};
    let hash = |name| Tiff::open(&specimen(name).0).unwrap().pixel_sha256().unwrap();
    let others = ["photo", "page"].map(|name| stored(&specimen(name).0, 0)).concat();
    assert_eq!(hash("fax-photo-and-page"), Some(Sha256::digest(others).into()));
    assert_eq!([hash("page-g4"), hash("photo-webp")], [None; 2]);
}

#[test]
fn what_cannot_be_decoded_is_said() {
    let unchecked =
        |file: &File| Tiff::open(&file.0).unwrap().check().unwrap().images[0].unchecked.clone();
    let twelve_bits = spoilt(&specimen("photo-jpeg"), |chunk| {
        let frame = chunk.windows(2).position(|pair| pair == [0xFF, 0xC0]).unwrap();
        chunk[frame + 4] = 12;
    });
    assert_eq!(unchecked(&twelve_bits), Some(Unchecked::Variant("12-bit JPEG")));
    let mut lzma = File::new();
    let entries = lzma.strip(34925, b"who knows");
    lzma.first_page(&entries, 0);
    assert_eq!(unchecked(&lzma), Some(Unchecked::Codec("LZMA".into())));
}
