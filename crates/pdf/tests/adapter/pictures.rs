use std::io::Cursor;

use lzwkit_pdf::{Error, Pdf};
use tiff::tags::Tag;

use crate::support::*;

/// An image of one row as object 9.
pub(crate) fn image(width: usize, entries: &str, samples: &[u8]) -> Sketch {
    Sketch::new().lzw(9, &format!("/Subtype /Image /Width {width} /Height 1 {entries}"), samples)
}

pub(crate) fn try_picture(sketch: &Sketch) -> Result<(Cursor<Vec<u8>>, Vec<String>), Error> {
    let (file, mut out) = (sketch.bytes(), Cursor::new(Vec::new()));
    let pdf = Pdf::open(&file)?;
    let stream = pdf.lzw_streams().last().unwrap();
    let picture = pdf.picture(stream)?.limited_to(pdf.decode(stream, &mut Vec::new())?.len)?;
    picture.write(&mut out)?;
    out.set_position(0);
    Ok((out, picture.notes().into()))
}

/// The samples, widened to at least eight bits and with the palette applied, and the profile.
#[track_caller]
pub(crate) fn png(sketch: &Sketch) -> (Vec<u8>, Option<Vec<u8>>) {
    let mut decoder = png::Decoder::new(try_picture(sketch).unwrap().0);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut samples).unwrap();
    (samples, reader.info().icc_profile.as_deref().map(Vec::from))
}

/// The photometric interpretation, and the first strip.
#[track_caller]
fn tiff(sketch: &Sketch) -> (u32, Vec<u8>) {
    use lzwkit_pdf::filter::{Deflate, Filter, OddityLog};
    let file = try_picture(sketch).unwrap().0;
    let mut decoder = tiff::decoder::Decoder::new(file.clone()).unwrap();
    let strip = &file.get_ref()[decoder.get_tag_u32(Tag::StripOffsets).unwrap() as usize..];
    let mut samples = Vec::new();
    std::io::copy(
        &mut Deflate::default().decoder(Box::new(strip), &OddityLog::default()),
        &mut samples,
    )
    .unwrap();
    (decoder.get_tag_u32(Tag::PhotometricInterpretation).unwrap(), samples)
}

fn profile(kind: &str) -> Vec<u8> {
    [&[0; 16][..], kind.as_bytes(), &[0; 16], b"acsp", &[7; 91]].concat()
}

/// Each case has the entries from the colour space on, the image's samples and the picture's.
#[track_caller]
pub(crate) fn check_two_pixels(cases: &[(&str, &[u8], &[u8])]) {
    for &(entries, samples, expected) in cases {
        let sketch = image(2, &format!("/ColorSpace {entries}"), samples);
        assert_eq!(png(&sketch).0, expected, "{entries}");
    }
}

#[test]
fn png_samples_have_decode_and_the_palette_applied() {
    let cases: [(&str, &[u8], &[u8]); 12] = [
        ("/DeviceGray /BitsPerComponent 2", &[0b0110_0000], &[85, 170]),
        ("/DeviceGray /BitsPerComponent 4 /Decode [1 0]", &[0x0E], &[255, 17]),
        ("/DeviceGray /BitsPerComponent 1 /Decode [0.2 0.6]", &[0x40], &[51, 153]),
        ("/DeviceGray /BitsPerComponent 16 /Decode [0 0.5]", &[0, 2, 0x80, 0], &[0, 1, 0x40, 0]),
        ("/DeviceGray /BitsPerComponent 8 /Decode [1]", &[1, 2], &[1, 2]),
        ("/DeviceRGB /BitsPerComponent 4", &[0x01, 0x23, 0x4F], &[0, 17, 34, 51, 68, 255]),
        (
            "[/CalRGB <<>>] /BitsPerComponent 8 /Decode [0 1 1 0 0 2]",
            &[1, 2, 3, 4, 5, 200],
            &[1, 253, 6, 4, 250, 255],
        ),
        ("[/Indexed /DeviceRGB 1 (abcdef)] /BitsPerComponent 4", &[0x09], b"abcdef"),
        ("[/Indexed /DeviceGray 1 (a\\142)] /BitsPerComponent 1 /Decode [1 0]", &[0x40], b"bbbaaa"),
        ("[/Separation /Black /DeviceCMYK null] /BitsPerComponent 8", &[0, 200], &[255, 55]),
        ("null /ImageMask true", &[0x40], &[0, 255]),
        ("null /ImageMask true /Decode [1 0]", &[0x40], &[255, 0]),
    ];
    check_two_pixels(&cases);
}

#[test]
fn cmyk_and_lab_become_tiffs() {
    const CMYK: u32 = 5;
    const LAB: u32 = 8;
    let cases: [(&str, &[u8], u32, &[u8]); 5] = [
        (
            "/DeviceCMYK /BitsPerComponent 8 /Decode [1 0 1 0 1 0 1 0]",
            &[0, 1, 2, 3],
            CMYK,
            &[255, 254, 253, 252],
        ),
        ("/DeviceCMYK /BitsPerComponent 1", &[0x90], CMYK, &[255, 0, 0, 255]),
        (
            "/DeviceCMYK /BitsPerComponent 16",
            &[0, 1, 0, 2, 0, 3, 0, 4],
            CMYK,
            &[1_u16, 2, 3, 4].map(u16::to_ne_bytes).concat(),
        ),
        (
            "[/Indexed /DeviceCMYK 1 <0102030405060708>] /BitsPerComponent 8",
            &[1],
            CMYK,
            &[5, 6, 7, 8],
        ),
        (
            "[/Lab << /WhitePoint [1 1 1] >>] /BitsPerComponent 8",
            &[128, 0, 255],
            LAB,
            &[128, -100_i8 as u8, 100],
        ),
    ];
    for (entries, samples, photometric, expected) in cases {
        let sketch = image(1, &format!("/ColorSpace {entries}"), samples);
        assert_eq!(tiff(&sketch), (photometric, expected.into()), "{entries}");
    }
}

#[test]
fn a_profile_is_embedded_if_it_fits() {
    let with = |channels: usize, kind| {
        let sketch =
            image(1, "/ColorSpace [/ICCBased 5 0 R] /BitsPerComponent 8", &vec![9; channels]);
        sketch.lzw(5, &format!("/N {channels}"), &profile(kind))
    };
    assert_eq!(png(&with(3, "RGB ")), (vec![9; 3], Some(profile("RGB "))));
    assert_eq!(png(&with(1, "RGB ")), (vec![9], None));
    assert_eq!(try_picture(&with(1, "RGB ")).unwrap().1.len(), 1);
    let mut decoder =
        tiff::decoder::Decoder::new(try_picture(&with(4, "CMYK")).unwrap().0).unwrap();
    assert_eq!(decoder.get_tag_u8_vec(Tag::IccProfile).unwrap(), profile("CMYK"));
}

#[test]
fn an_inline_image_finds_its_colour_space_in_the_resources() {
    let content = [&b"BI /W 1 /H 1 /BPC 8 /CS /Mine /F /LZW ID "[..], &lzw(&[1]), b" EI"].concat();
    let resources = "/Resources << /ColorSpace << /Mine [/Indexed /DeviceRGB 1 (abcdef)] >> >>";
    assert_eq!(png(&Sketch::new().page(resources).stream(4, "", &content)).0, b"def");
}

#[test]
fn a_short_image_ends_with_its_last_row() {
    let entries =
        "/Subtype /Image /Width 2 /Height 2000000000 /ColorSpace /DeviceGray /BitsPerComponent 8";
    assert_eq!(png(&Sketch::new().lzw(9, entries, &[1, 2, 3])).0, [1, 2, 3, 0]);
}

#[test]
fn what_cannot_be_a_picture_says_why() {
    let cases = [
        (
            1,
            "/ColorSpace [/DeviceN [/A /B] /DeviceRGB null] /BitsPerComponent 8",
            "it is made of 2 special inks",
        ),
        (1, "/BitsPerComponent 8", "it has no colour space"),
        (
            1,
            "/ColorSpace /DeviceGray /BitsPerComponent 7",
            "its BitsPerComponent is missing or not valid",
        ),
        (1 << 30, "/ImageMask true", "its Width or Height is missing or absurd"),
        (99, "/ImageMask true", "it does not have one whole row"),
    ];
    for (width, entries, why) in cases {
        let Err(Error::NoPicture(found)) = try_picture(&image(width, entries, b"ab")) else {
            panic!("{why}")
        };
        assert_eq!(found, why);
    }
}
