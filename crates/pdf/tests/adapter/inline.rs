use lzwkit_pdf::filter::{Ascii85, Deflate, PngPredictor};
use lzwkit_pdf::{Pdf, Role};

use crate::support::*;

/// A grey image of one row.
fn image(pixels: usize, entries: &str, data: &[u8]) -> Vec<u8> {
    [format!("BI /W {pixels} /H 1 /BPC 8 /CS /G {entries} ID ").as_bytes(), data, b"\nEI Q\n"]
        .concat()
}

fn page(content: &[u8]) -> Vec<u8> {
    Sketch::new().stream(4, "", content).bytes()
}

/// LZW data without an end code that holds a convincing `EI`, and its pixels.
fn false_end() -> (Vec<u8>, Vec<u8>) {
    // Late in the table, most runs of nine bits are valid codes.
    let attempt = |zeros| {
        let (data, mut pixels) =
            ([&[0x80], &vec![0; zeros][..], b" EI Q q 1 0 0 cm ", &[0; 9]].concat(), Vec::new());
        let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
        let _ = decoder.into_vec(&mut pixels).decode(&data);
        (pixels.len() > data.len() * 8 / 9 && pixels.ends_with(&[0; 6])).then_some((data, pixels))
    };
    (230..250).find_map(attempt).unwrap()
}

#[test]
fn an_image_ends_where_its_data_does_not_at_the_first_ei() {
    let (unended, pixels) = false_end();
    let content = [
        image(20, "", b"raw EI Q q 1 0 0 cm "),
        image(pixels.len(), "/F /LZW", &unended),
        image(4, "/F /LZW", &[&lzw(b"junk")[..], b"xx"].concat()),
        image(4, "/F /DCT", b"\xFF EI \xFF\xD9"),
        image(4, "/F [/A85 /LZW]", &encode(&Ascii85, &lzw(b"last"))),
    ];
    let file = page(&content.concat());
    let result = by_lopdf(&check(&file, &[&pixels, b"junk", b"last"]), 4);
    assert!(result.starts_with(&content[0]) && contains(&result, &content[3]));
    let places: Vec<_> =
        Pdf::open(&file).unwrap().lzw_streams().iter().map(|it| it.place.inline).collect();
    assert_eq!(places, [Some(1), Some(2), Some(4)]);
}

#[test]
fn the_end_of_an_image_does_not_depend_on_the_next_one() {
    for stray in ["", "8 8 8 "] {
        let head = format!("BI /F /DCT ID \u{ff} EI BI {stray}/\u{e9} 1 /F /LZW ID ");
        check(&page(&[head.as_bytes(), &lzw(b"next"), b" EI"].concat()), &[b"next"]);
    }
}

#[test]
fn content_that_would_be_read_differently_after_the_swap_is_refused() {
    let content = b"BI /W 4 /H1 6] /Filter [/A85 /L\xF5\xFF\xFF\xFFcode] ID J/CsL0`_u 1 /BPC 8 \
        /CS /Cs. ID  EI  EI BI #IM true /Width 9 /Height 12 /D [1 6] /Filter [/A85 /LZWDecode] \
        ID J/CsL0`_uO+FtBf:_3~> EI";
    assert_eq!(refusal(&page(content)), "object 4 0: it is unclear where its inline images end");
}

#[test]
fn strings_and_comments_hold_no_images() {
    let content = b"(BI /F /LZW ID \\) (x) EI) Tj % BI /F /LZW ID x EI\n/LZW Do % BI /F /LZW";
    assert!(Pdf::open(&page(content)).unwrap().lzw_streams().is_empty());
}

#[test]
fn keys_may_be_long_escaped_or_tightly_packed() {
    let (pixels, data) = (noise(900), late_lzw(&noise(900)));
    let heads = [
        format!(
            "BI/Width 900/Height 1/Filter/LZWDecode/DecodeParms<</EarlyChange 0>>/L {} ID\r\n",
            data.len()
        ),
        "BI/W 900/H 1/F[/L#5AW]/DP[<</EarlyChange 0>>]ID\n".into(),
    ];
    for head in heads {
        let result =
            by_lopdf(&check(&page(&[head.as_bytes(), &data, b"EI"].concat()), &[&pixels]), 4);
        assert!(contains(&result, b"/Fl") && !contains(&result, b"EarlyChange"));
        assert!(!contains(&result, format!("/L {}", data.len()).as_bytes()));
    }
}

#[test]
fn content_keeps_its_own_filters_and_predictor() {
    let content = image(4, "/F /LZW", &lzw(b"grey"));
    let predicted = encode(&PngPredictor::new(1, 1, 8).unwrap(), &content);
    let entries = "/Filter [/A85 /Fl] /DecodeParms [null << /Predictor 12 >>]";
    let data = encode(&Ascii85, &encode(&Deflate::default(), &predicted));
    assert!(contains(
        &check(&Sketch::new().stream(4, entries, &data).bytes(), &[b"grey"]),
        entries.as_bytes()
    ));
    check(&Sketch::new().lzw(4, "", &content).bytes(), &[&content, b"grey"]);
}

#[test]
fn a_name_is_seen_across_the_blocks_of_decoding() {
    for padding in (32 << 10) - 32..(32 << 10) - 22 {
        let content = [vec![b' '; padding], image(4, "/F /LZW", &lzw(b"grey"))].concat();
        let data = encode(&Deflate::default(), &content);
        check(&Sketch::new().stream(4, "/Filter /FlateDecode", &data).bytes(), &[b"grey"]);
    }
}

#[test]
fn images_are_found_wherever_content_occurs() {
    let content = image(4, "/F /LZW", &lzw(b"grey"));
    let file = Sketch::new()
        .object(3, "<< /Type /Page /Contents [4 0 R 5 0 R] /Annots [<< /AP << /N << /On 6 0 R >> /D 7 0 R >> >>] >>")
        .object(8, "<< /Subtype /Type3 /CharProcs << /a 9 0 R >> >>")
        .stream(10, "/PatternType 1", &content)
        .stream(11, "/Subtype /Form", &content)
        .stream(13, "/Type /EmbeddedFile", &content);
    let file = [5, 6, 7, 9, 12]
        .into_iter()
        .fold(file, |file, number| file.stream(number, "", &content))
        .bytes();
    let pdf = Pdf::open(&file).unwrap();
    let images = pdf.lzw_streams().iter().filter(|stream| stream.role == Role::InlineImage);
    assert_eq!(
        images.map(|image| image.place.object).collect::<Vec<_>>(),
        [5, 6, 7, 9, 10, 11, 12]
    );
    assert_eq!(by_lopdf(&rewritten(&pdf), 13), content);
}

#[test]
fn an_lzw_image_that_cannot_be_delimited_is_a_problem() {
    let cases: [(&[u8], &str); 3] = [
        (b"BI /W 1 /H 1 /F /LZW", "its dictionary does not end"),
        (b"BI /W 1 /H 1 /F /LZW ID \x80\x0B", "no EI ends its data"),
        (b"/F /LZW ID \x80\x0B EI", "no BI starts it in this stream"),
    ];
    for (content, cause) in cases {
        assert_eq!(refusal(&page(content)), format!("object 4 0, inline image 0: {cause}"));
    }
}

#[test]
fn damaged_content_stops_a_rewrite_only_if_it_names_lzw() {
    let cut = |content: &[u8]| {
        let data = flate(&[content, b" ", &noise(99).escape_ascii().collect::<Vec<_>>()].concat());
        Sketch::new().stream(4, "/Filter /Fl", &data[..data.len() - 10]).lzw(5, "", b"x").bytes()
    };
    check(&cut(TEXT), &[b"x"]);
    assert_eq!(Pdf::open(&cut(TEXT)).unwrap().unsearched().len(), 1);
    assert!(refusal(&cut(&image(4, "/F /LZW", &lzw(b"grey")))).contains("cut short"));
}

#[test]
fn no_image_hides_behind_another_or_in_a_broken_string() {
    let after = |start: &[u8]| page(&[start, &image(4, "/F /LZW", &lzw(b"grey")), b")"].concat());
    let fax = |rest: &[u8]| after(&[b"BI /F /CCF ID \x01", rest].concat());
    for rest in [&b"\nEI\0Q\0"[..], b"\nEI %\xE9t\xE9\n", b"EI(\x99\x88\nEI "] {
        check(&fax(rest), &[b"grey"]);
    }
    for file in [after(b"((((( Tj "), fax(b" EI (\x99\x88\nEI "), fax(b"\nEIQ ")] {
        assert!(refusal(&file).starts_with("object 4 0: malformed content hides an LZW inline"));
    }
}

#[test]
fn text_that_mentions_lzw_is_no_image() {
    let jpeg = b"\xFF\xD8\xFF\xFE\x00\x0B EI Q \xFF\xD9(\xFF\xDA\x00\x02 EI \xFF\x00\xFF\xD9";
    let texts = [
        "(BI /F /LZW ID) Tj",
        "(BI /W 1 /H 1 /BPC 8 /F /LZWDecode ID ... EI) Tj",
        "(BIG files use /LZW) Tj % BI /F /LZW ID\n",
        "/LZW BMC (BI) Tj /LZW Do EMC",
    ];
    for before in [image(4, "/F /DCT", jpeg), image(4, "/F /CCF", b"\x01\x02"), b"(".into()] {
        for text in texts {
            let file = page(&[&before, text.as_bytes()].concat());
            let pdf = Pdf::open(&file).unwrap();
            assert_eq!((pdf.lzw_streams().len(), pdf.problems()), (0, &[][..]), "{text}");
        }
    }
    check(&page(&[image(4, "/F /DCT", jpeg), inline_pixel()].concat()), &[b"x"]);

    let data = encode(&Deflate::default(), texts[0].as_bytes());
    let cut = Sketch::new().stream(4, "/Filter /Fl", &data[..data.len() - 2]).bytes();
    assert_eq!(Pdf::open(&cut).unwrap().problems(), []);
}

/// Rewrites an image, and returns its new content with the pixels that the result decodes to.
fn swap_image(pixels: &[u8], entries: &str, data: &[u8]) -> Vec<u8> {
    let content = by_lopdf(&check(&page(&image(pixels.len(), entries, data)), &[pixels]), 4);
    let ends = memchr::memmem::find_iter(&content, b"EI");
    assert_eq!(ends.filter(|at| b" \n\r\t\0/[(<%".contains(&content[at + 2])).count(), 1);
    content
}

#[test]
fn flate_data_lays_bare_no_false_end() {
    for len in [500, 40_000] {
        // Flate stores what it cannot compress as it is.
        let pixels =
            [noise(len), b"\nEI Q ".into(), noise(2 * len)[len as usize..].into()].concat();
        let content = swap_image(&pixels, "/F /LZW", &lzw(&pixels));
        let data = &content[position(&content, " ID ") + 4..];
        let flate =
            lopdf::Stream::new(lopdf::dictionary! { "Filter" => "FlateDecode" }, data.into());
        assert_eq!(flate.decompressed_content().unwrap(), pixels);
    }
}

#[test]
fn a_checksum_that_spells_a_false_end_is_hidden_in_hexadecimal() {
    // Adler-32 ends with the sum of the bytes plus one, here 0x4549.
    let pixels = [vec![255; 69], vec![141]].concat();
    assert!(encode(&Deflate::default(), &pixels).ends_with(b"EI"));
    let content =
        swap_image(&pixels, "/F /LZW /DP << /EarlyChange 0 /Predictor 1 >>", &lzw(&pixels));
    assert!(contains(&content, b"/F [/AHx/Fl] /DP [null<</Predictor 1>>] ID 78"));
}
