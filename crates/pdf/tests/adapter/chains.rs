use lzwkit_pdf::filter::{Ascii85, AsciiHex, Deflate, Oddity, PngPredictor, Uncompressed};
use lzwkit_pdf::{Error, Options, Pdf};

use crate::support::*;

fn run_length(plain: &[u8]) -> Vec<u8> {
    plain.chunks(7).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).chain([128]).collect()
}

#[test]
fn filters_come_in_any_order_under_either_name() {
    type Layer = (&'static str, fn(&[u8]) -> Vec<u8>);
    let others: [Layer; 8] = [
        ("A85", |plain| encode(&Ascii85, plain)),
        ("ASCIIHexDecode", |plain| encode(&AsciiHex, plain)),
        ("AHx", |plain| encode(&AsciiHex, plain)),
        ("Fl", |plain| encode(&Deflate::default(), plain)),
        ("RL", run_length),
        ("RunLengthDecode", run_length),
        ("LZW", lzw),
        ("Crypt", <[u8]>::to_vec),
    ];
    let plain = noise(700);
    for (outer, wrap) in others {
        for (inner, prepare) in others {
            let filter = format!("/Filter [/{outer} /LZWDecode /{inner}]");
            let data = wrap(&lzw(&prepare(&plain)));
            check(&Sketch::new().stream(5, &filter, &data).bytes(), &[TEXT, &plain]);
        }
    }
}

#[test]
fn every_parameter_may_be_indirect_and_none_goes_on_naming_lzw() {
    let plain = noise(3000);
    let predicted = encode(&PngPredictor::new(10, 3, 8).unwrap(), &plain);
    let file = Sketch::new()
        .stream(5, "/Filter 6 0 R /DecodeParms 8 0 R", &encode(&Ascii85, &late_lzw(&predicted)))
        .object(6, "[/ASCII85Decode 7 0 R]")
        .object(7, "/LZWDecode")
        .object(8, "[null 9 0 R]")
        .object(9, "<< /EarlyChange 10 0 R /Predictor 15 /Colors 3 /Columns 11 0 R /BitsPerComponent null >>")
        .object(10, "0")
        .object(11, "10")
        .bytes();
    assert_eq!(Pdf::open(&file).unwrap().lzw_streams()[1].early_change, [false]);
    assert!(!contains(&check(&file, &[TEXT, &plain]), b"LZW"));
}

#[test]
fn each_layer_has_its_own_parameters_and_its_own_lzw_bytes() {
    let (plain, png) = (noise(3000), PngPredictor::new(16, 1, 8).unwrap());
    let inner = lzw(&plain);
    let outer = late_lzw(&encode(&png, &inner));
    let entries =
        "/Filter [/LZW /LZW] /DecodeParms [<< /EarlyChange 0 /Predictor 12 /Columns 16 >>]";
    let file = Sketch::new().stream(4, entries, &outer).bytes();
    check(&file, &[&plain]);
    let pdf = Pdf::open(&file).unwrap();
    assert_eq!(pdf.lzw_streams()[0].early_change, [false, true]);
    for (layer, expected) in [outer, inner].iter().enumerate() {
        let mut stored = Vec::new();
        pdf.lzw_bytes(&pdf.lzw_streams()[0], layer, &mut stored).unwrap();
        assert_eq!(&stored, expected);
    }
}

#[test]
fn one_dictionary_for_a_chain_is_meant_for_the_compressor() {
    let entries = "/Filter [/ASCII85Decode /LZWDecode] /DecodeParms << /EarlyChange 0 >>";
    let data = encode(&Ascii85, &late_lzw(&noise(3000)));
    check(&Sketch::new().stream(4, entries, &data).bytes(), &[&noise(3000)]);
}

#[test]
fn decoding_ends_at_an_image_codec_and_cannot_pass_one() {
    let file = Sketch::new().stream(5, "/Filter [/LZWDecode /DCTDecode]", &lzw(b"JFIF")).bytes();
    check(&file, &[TEXT, b"JFIF"]);
    assert_eq!(Pdf::open(&file).unwrap().lzw_streams()[1].extension, "jpg");

    let file = Sketch::new().stream(5, "/Filter [/Mine /LZWDecode]", &lzw(b"mine")).bytes();
    assert_eq!(
        refusal(&file),
        "object 5 0: its LZW data lies inside Mine, which cannot be decoded"
    );
    let mut options = Options::default();
    options.register("Mine", Uncompressed);
    let pdf = Pdf::open_with(&file, &options).unwrap();
    assert_eq!(decode_all(&pdf)[1], b"mine");
    assert!(contains(&rewritten(&pdf), b"/Mine/FlateDecode"));
}

#[test]
fn absurd_parameters_are_refused() {
    for parameters in [
        "/Predictor 5",
        "/Predictor 2 /BitsPerComponent 3",
        "/Predictor 12 /Columns -1",
        "/Predictor 12 /Columns 99999999999",
    ] {
        let file = Sketch::new().lzw(5, &format!("/DecodeParms << {parameters} >>"), TEXT).bytes();
        assert!(refusal(&file).starts_with("object 5 0: Predictor "), "{parameters}");
    }
}

#[test]
fn junk_after_the_end_code_is_noted_but_a_line_end_is_not() {
    for (tail, is_junk) in [(&b"\r\n"[..], false), (b"junk", true)] {
        let data = encode(&AsciiHex, &[&lzw(TEXT), tail].concat());
        let file = Sketch::new().stream(4, "/Filter [/AHx /LZW]", &data).bytes();
        let pdf = Pdf::open(&file).unwrap();
        let decoded = pdf.decode(&pdf.lzw_streams()[0], &mut Vec::new()).unwrap();
        assert_eq!(decoded.oddities.contains(Oddity::JunkAfterEnd), is_junk);
    }
}

#[test]
fn an_image_without_its_end_or_its_last_pixels_is_damaged() {
    let (entries, pixels) = (
        "/Subtype /Image /Width 10 /Height 10 /BitsPerComponent 8 /ColorSpace /DeviceRGB",
        noise(300),
    );
    let file =
        Sketch::new().stream(5, &format!("{entries} /Filter /LZW"), &lzw(&pixels)[..200]).bytes();
    let (pdf, mut prefix) = (Pdf::open(&file).unwrap(), Vec::new());
    let error = pdf.decode(&pdf.lzw_streams()[1], &mut prefix).unwrap_err().to_string();
    assert_eq!(error, format!("object 5 0: the data ends after {} of 300 bytes", prefix.len()));
    assert!(prefix.len() > 170 && pixels.starts_with(&prefix));
    assert_eq!(refusal(&file), error);

    let file = Sketch::new().lzw(5, entries, &pixels[..299]).bytes();
    let pdf = Pdf::open(&file).unwrap();
    assert!(pdf.decode(&pdf.lzw_streams()[1], &mut Vec::new()).unwrap().is_short_image);
}

#[test]
fn the_limit_holds_at_every_stage() {
    let mut options = Options::default();
    options.max_decoded = 9_999;
    let spaces = lzw(&[b' '; 10_000]);
    for filter in ["/Filter /LZW", "/Filter [/LZW /AHx]"] {
        let file = Sketch::new().stream(5, filter, &spaces).bytes();
        let pdf = Pdf::open_with(&file, &options).unwrap();
        let outcome = pdf.decode(&pdf.lzw_streams()[1], &mut Vec::new());
        assert!(matches!(outcome, Err(Error::TooLong { limit: 9_999, .. })), "{filter}");
    }
}

#[test]
fn a_bomb_is_refused_before_the_sink_fills() {
    let file = Sketch::new()
        .stream(5, "/Type /Metadata /Filter [/LZW /RL]", &lzw(&[129; 2 << 20]))
        .bytes();
    let mut options = Options::default();
    options.max_decoded = 100 << 20;
    let (pdf, mut written) = (Pdf::open_with(&file, &options).unwrap(), Vec::new());
    assert!(matches!(pdf.decode(&pdf.lzw_streams()[1], &mut written), Err(Error::TooLong { .. })));
    assert!(written.len() <= 32 << 20);
}

#[test]
fn work_can_be_cancelled() {
    let mut options = Options::default();
    options.is_cancelled = Some(&|| true);
    assert!(matches!(Pdf::open_with(&Sketch::new().bytes(), &options), Err(Error::Cancelled)));
}

#[test]
fn a_line_end_after_the_last_png_row_is_no_row() {
    for (columns, tail) in [(1, "\n"), (1, "\r\n"), (4, "\r"), (4, "\r\n"), (1023, " \n")] {
        // 32 rows of 1024 bytes fill a block of the decoder exactly.
        let predicted = [[&[0], &vec![7; columns][..]].concat().repeat(32), tail.into()].concat();
        let entries = format!("/DecodeParms << /Predictor 15 /Columns {columns} >>");
        check(&Sketch::new().lzw(5, &entries, &predicted).bytes(), &[TEXT, &vec![7; 32 * columns]]);
    }
}

#[test]
fn a_rewrite_carries_over_what_is_inside_the_lzw_unread() {
    let image = "/Subtype /Image /Width 2 /Height 2 /BitsPerComponent 8 /ColorSpace /DeviceGray";
    let (predicted, parameters) = ([0, 1, 2, 9, 3, 4], "<< /Predictor 15 /Columns 2 >>");
    let (whole, entries) = (lzw(&predicted), format!("/Filter /LZW /DecodeParms {parameters}"));
    let sketches = [
        Sketch::new().stream(4, &entries, &whole),
        Sketch::new().stream(4, &format!("{image} {entries}"), &whole),
        Sketch::new().stream(4, &format!("{image} {entries}"), &whole[..whole.len() - 1]),
    ];
    for file in sketches.iter().map(Sketch::bytes) {
        let pdf = Pdf::open(&file).unwrap();
        let error = pdf.decode(&pdf.lzw_streams()[0], &mut Vec::new()).unwrap_err();
        assert!(error.to_string().ends_with("row 2 has the unknown tag 9"));
        let result = replace(&rewritten(&pdf), "/Predictor 15", "/Predictor 01");
        assert_eq!(by_lopdf(&result, 4), predicted);
    }
    assert_eq!(Pdf::open(&sketches[0].bytes()).unwrap().unsearched().len(), 1);
}
