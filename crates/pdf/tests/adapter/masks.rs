//! Pictures are transparent where the page shows nothing of their image.

use lzwkit_pdf::Pdf;
use lzwkit_pdf::filter::{Ascii85, Deflate};

use crate::pictures::{check_two_pixels, image, png, try_picture};
use crate::support::*;

const GREY: &str = "/ColorSpace /DeviceGray /BitsPerComponent 8";

/// Two grey pixels, with object 8 as the mask under `key`.
fn masked(key: &str, mask: &str, data: &[u8]) -> Sketch {
    let sketch = image(2, &format!("{GREY} /{key} 8 0 R"), &[100, 200]);
    sketch.stream(8, &format!("/Subtype /Image /Width 2 /Height 1 {mask}"), data)
}

#[test]
fn a_colour_key_holds_for_the_samples_as_they_are_stored() {
    let cases: [(&str, &[u8], &[u8]); 5] = [
        (
            "/DeviceRGB /BitsPerComponent 8 /Mask [1 1 0 5 3 3]",
            &[1, 2, 3, 1, 2, 4],
            &[1, 2, 3, 0, 1, 2, 4, 255],
        ),
        ("/DeviceGray /BitsPerComponent 8 /Decode [1 0] /Mask [0 9]", &[9, 250], &[246, 0, 5, 255]),
        ("/DeviceGray /BitsPerComponent 1 /Mask [1 1]", &[0x40], &[0, 255, 255, 0]),
        (
            "/DeviceGray /BitsPerComponent 16 /Mask [256 300]",
            &[1, 0, 0, 1],
            &[1, 0, 0, 0, 0, 1, 255, 255],
        ),
        (
            "[/Indexed /DeviceRGB 1 (abcdef)] /BitsPerComponent 4 /Mask [0 0]",
            &[0x01],
            b"abc\0def\xFF",
        ),
    ];
    check_two_pixels(&cases);
}

#[test]
fn a_soft_mask_is_the_alpha_in_any_filter() {
    let flate = encode(&Deflate::default(), &[10, 20]);
    let filters = [
        ("", vec![10, 20]),
        ("/Filter /LZWDecode", lzw(&[10, 20])),
        ("/Filter [/A85 /Fl]", encode(&Ascii85, &flate)),
        ("/Filter /RunLengthDecode /Decode [1 0]", vec![1, 245, 235, 128]),
        ("/BitsPerComponent 16", vec![10, 10, 20, 20]),
    ];
    for (entries, data) in filters {
        let sketch = masked("Mask [0 255] /SMask", &format!("{GREY} {entries}"), &data);
        assert_eq!(png(&sketch).0, [100, 10, 200, 20], "{entries}");
    }
}

#[test]
fn a_stencil_shows_the_image_where_it_would_paint() {
    assert_eq!(png(&masked("Mask", "/ImageMask true", &[0x40])).0, [100, 255, 200, 0]);
    assert_eq!(
        png(&masked("Mask", "/ImageMask true /Decode [1 0]", &[0x40])).0,
        [100, 0, 200, 255]
    );
}

#[test]
fn the_matte_is_taken_out_of_the_colours() {
    let sketch = masked("SMask", &format!("{GREY} /Matte [1]"), &[255, 102]);
    assert_eq!(png(&sketch).0, [100, 255, 118, 102]);
}

#[test]
fn the_finer_of_image_and_mask_sets_the_size() {
    assert_eq!(png(&masked("SMask", &format!("{GREY} /Width 1"), &[7])).0, [100, 7, 200, 7]);
    let finer = masked("SMask", &format!("{GREY} /Width 4 /Height 2"), &[1, 2, 3, 4, 5, 6, 7, 8]);
    assert_eq!(png(&finer).0, [100, 1, 100, 2, 200, 3, 200, 4, 100, 5, 100, 6, 200, 7, 200, 8]);
    assert_eq!(
        try_picture(&finer).unwrap().1,
        ["its 2 x 1 pixels are enlarged to fit its finer mask"]
    );
}

#[test]
fn a_mask_that_cannot_be_applied_is_named() {
    let cases = [
        ("/Filter /DCTDecode", "it is encoded with DCTDecode"),
        ("/Filter /FlateDecode", "it is damaged: the Deflate data is cut short"),
        ("/Height 2000000000", "it has only 1 of its 4000000000 bytes"),
        ("/Width 1 /Height 1 /ColorSpace /DeviceRGB", "it is not grey"),
    ];
    for (entries, why) in cases {
        let sketch = masked("SMask", &format!("{GREY} {entries}"), b"x");
        let note = format!("its soft mask (object 8 0) is not applied, since {why}");
        assert_eq!((png(&sketch).0, try_picture(&sketch).unwrap().1), (vec![100, 200], vec![note]));
    }
    let cmyk =
        image(1, "/ColorSpace /DeviceCMYK /BitsPerComponent 8 /Mask [0 0 0 0 0 0 0 0]", &[0; 4]);
    assert!(try_picture(&cmyk).unwrap().1[0].starts_with("its colour-key mask is not applied"));
}

#[test]
fn what_a_wrapped_jpeg_does_not_say_itself_is_noted() {
    let cases: [(&str, &[&str]); 5] = [
        ("/Decode [0 1]", &[]),
        ("/Decode [1 0]", &["its /Decode array is not applied: the page shows its negative"]),
        ("/Decode [0 0.5]", &["its /Decode array is not applied: the page shows other tones"]),
        ("/ColorSpace [/Separation /Black]", &["its Separation colour space is not applied"]),
        (
            "/SMask 4 0 R",
            &["its soft mask (object 4 0) is not applied, since the image is written as it is"],
        ),
    ];
    for (entries, expected) in cases {
        let entries = format!("/Subtype /Image /Filter [/LZW /DCT] {entries}");
        let file = Sketch::new().stream(5, &entries, &lzw(b"JFIF")).bytes();
        let pdf = Pdf::open(&file).unwrap();
        assert_eq!(pdf.image_notes(&pdf.lzw_streams()[1]), expected);
    }
}
