//! Attached PDFs are converted with their document, or named.

use lopdf::{Document, Object};
use lzwkit_pdf::filter::{Ascii85, Deflate};
use lzwkit_pdf::{Error, Options, Pdf};
use md5::{Digest, Md5};

use crate::support::*;

const LABEL: &str = r#"the attachment "enclosure" (object 6 0)"#;

/// A document with no LZW of its own.
fn holding(attachment: Vec<u8>) -> Sketch {
    Sketch::new().stream(4, "", b"outer").attach(attachment)
}

fn deflated(file: &[u8]) -> Vec<u8> {
    sized("/Filter /FlateDecode", &encode(&Deflate::default(), file))
}

fn nested(depth: usize) -> Vec<u8> {
    (0..depth).fold(Sketch::new().bytes(), |inner, _| holding(deflated(&inner)).bytes())
}

#[test]
fn an_attached_pdf_is_converted_in_any_filter() {
    let inner = Sketch::new().bytes();
    let streams = [
        (sized("", &inner), 1),
        (deflated(&inner), 1),
        (sized("/Subtype /application#2Fpdf", &[b"junk\r\n", &inner[..]].concat()), 1),
        (sized("/Filter [/ASCII85Decode /LZWDecode]", &encode(&Ascii85, &lzw(&inner))), 2),
    ];
    for (stream, count) in streams {
        let file = holding(stream).bytes();
        let pdf = Pdf::open(&file).unwrap();
        assert_eq!(other_lzw(&pdf), [format!("goes: {LABEL} has 1 LZW stream")]);
        assert_eq!(pdf.convertible_count(), count);
        assert_eq!(notes(&file)[0], format!("{LABEL} was converted too: it had 1 LZW stream"));
        let converted = by_lopdf(&rewritten(&pdf), 6);
        assert!(!contains(&converted, b"LZW"));
        assert_eq!(by_lopdf(&converted, 4), TEXT);
    }
}

#[test]
fn another_format_around_a_pdf_keeps_every_byte() {
    let inner = Sketch::new().bytes();
    let mut tar = vec![0; 512];
    tar[257..262].copy_from_slice(b"ustar");
    let other_format = "it is a file of another format, with a PDF inside";
    let around: [(&[u8], &[u8], &str); 5] = [
        (b"From: someone\r\n\r\n", b"", other_format),
        (b"!<arch>\n", b"\n", other_format),
        (&tar, &[0; 1024], other_format),
        // The header straddles two blocks of the decoder.
        (&[b'x'; (32 << 10) - 2], b"", other_format),
        (b"", b"signed by someone", "a rewrite would lose the 17 bytes after the document's end"),
    ];
    for (before, after, why) in around {
        let attached = [before, &inner, after].concat();
        let file = Sketch::new().attach(deflated(&attached)).bytes();
        let expected =
            format!("LZW stays: {LABEL} has 1 LZW stream, and cannot be converted: {why}");
        assert!(notes(&file)[0].starts_with(&expected), "{:?}", notes(&file));
        assert_eq!(by_lopdf(&check(&file, &[TEXT]), 6), attached);
    }
}

#[test]
fn junk_is_left_out_of_an_attachment_that_is_named_as_a_pdf() {
    let attached = [b"junk\n", &Sketch::new().bytes()[..], b"more"].concat();
    let named = "<< /Type /Filespec /F (REPORT.PDF) /EF << /F 6 0 R >> >>";
    let file = holding(deflated(&attached)).object(5, named).bytes();
    let rewrite = Pdf::open(&file).unwrap().write_with_flate(&mut Vec::new()).unwrap();
    let codes: Vec<_> = rewrite.coded_notes.iter().map(|note| note.code()).collect();
    assert_eq!(codes, ["attachment-converted", "junk-before-header", "junk-after-document"]);
}

#[test]
fn a_text_that_quotes_a_header_is_no_pdf() {
    let file = holding(deflated(b"Every such file starts with %PDF-1.4 or the like.")).bytes();
    let pdf = Pdf::open(&file).unwrap();
    assert_eq!((pdf.other_lzw(), pdf.unsearched()), (&[][..], &[][..]));
}

#[test]
fn its_size_and_checksum_are_renewed_and_no_other_files_are() {
    let inner = Sketch::new().bytes();
    let stated = "<< /Size 8 0 R /CheckSum (sixteen bytes ok) /ModDate (D:1999) >>";
    for parameters in [stated, "7 0 R"] {
        let attachment = sized(&format!("/DL {} /Params {parameters}", inner.len()), &inner);
        let sketch = holding(attachment).object(7, stated).object(8, inner.len().to_string());
        let file = sketch.stream(9, "/Type /EmbeddedFile /Params 7 0 R", b"other").bytes();
        let result = rewritten(&Pdf::open(&file).unwrap());
        let document = Document::load_mem(&result).unwrap();
        assert_measured(&document);
        assert_eq!(document.objects[&(8, 0)], Object::Integer(inner.len() as i64));
        assert!(contains(&result, stated.as_bytes()));
    }
}

/// The entries of object 6 must fit its data.
#[track_caller]
pub(crate) fn assert_measured(document: &Document) {
    let stream = document.objects[&(6, 0)].as_stream().unwrap();
    let data = stream.get_plain_content().unwrap();
    let parameters = stream.dict.get(b"Params").unwrap().as_dict().unwrap();
    assert_eq!(by_lopdf(&data, 4), TEXT);
    assert!(!contains(&data, b"LZW"));
    assert_eq!(stream.dict.get(b"DL").unwrap().as_i64().unwrap(), data.len() as i64);
    assert_eq!(parameters.get(b"Size").unwrap().as_i64().unwrap(), data.len() as i64);
    assert_eq!(parameters.get(b"CheckSum").unwrap().as_str().unwrap(), &Md5::digest(&data)[..]);
    assert_eq!(parameters.get(b"ModDate").unwrap().as_str().unwrap(), b"D:1999");
}

#[test]
fn attachments_are_followed_eight_deep() {
    let file = nested(8);
    let result = rewritten(&Pdf::open(&file).unwrap());
    let innermost = (0..8).fold(result, |outer, _| by_lopdf(&outer, 6));
    assert!(!contains(&innermost, b"LZW") && by_lopdf(&innermost, 4) == TEXT);

    let file = nested(9);
    let pdf = Pdf::open(&file).unwrap();
    assert_eq!(pdf.convertible_count(), 0);
    assert!(pdf.unsearched()[0].cause.ends_with("it lies more than 8 attachments deep"));
}

#[test]
fn one_that_cannot_be_converted_stays_as_it_is_and_is_named() {
    let signed = Sketch::new().object(5, "<< /ByteRange [0 1 2 3] /Contents <00> >>").bytes();
    let cases = [
        (signed.clone(), "it is signed"),
        (corpus("damaged/invalid-code.pdf"), "object 4 0: invalid LZW code 500"),
        ([Sketch::new().bytes(), vec![b'x'; 2000]].concat(), "a rewrite would lose the 2000 bytes"),
    ];
    for (inner, why) in cases {
        let file = Sketch::new().attach(deflated(&inner)).bytes();
        let expected =
            format!("LZW stays: {LABEL} has 1 LZW stream, and cannot be converted: {why}");
        assert!(notes(&file)[0].starts_with(&expected), "{:?}", notes(&file));
        assert_eq!(by_lopdf(&check(&file, &[TEXT]), 6), inner);
    }

    let (file, mut options) = (holding(deflated(&signed)).bytes(), Options::default());
    options.convert_signed_attachments = true;
    let rewrite =
        Pdf::open_with(&file, &options).unwrap().write_with_flate(&mut Vec::new()).unwrap();
    assert_eq!(rewrite.notes[1], format!("in {LABEL}: its signature is no longer valid"));
}

#[test]
fn one_that_needs_a_password_is_opened_with_the_documents() {
    let file = holding(deflated(&corpus("pdf/password-is-secret.pdf"))).bytes();
    let expected = "object 6 0: this attachment cannot be searched for LZW: password needed";
    assert_eq!(Pdf::open(&file).unwrap().unsearched()[0].to_string(), expected);
    let converted =
        by_lopdf(&rewritten(&Pdf::open_with(&file, &with_password("secret")).unwrap()), 6);
    assert!(!contains(&converted, b"LZW"));
    assert!(matches!(Pdf::open(&converted), Err(Error::PasswordNeeded)));
}

#[test]
fn lzw_that_stays_inside_an_attachment_is_named_from_outside() {
    let file = holding(deflated(&corpus("pdf/earlier-revision-has-lzw.pdf"))).bytes();
    let expected = format!("stays: in {LABEL}, an earlier revision has LZW, in object 4 0");
    assert_eq!(other_lzw(&Pdf::open(&file).unwrap()), [expected]);
}

#[test]
fn attachments_cannot_multiply_without_end() {
    let fan_out = |inner: Vec<u8>, _| {
        let stream = encode(&Deflate::default(), &inner);
        let add = |sketch: Sketch, number| {
            sketch.stream(number, "/Type /EmbeddedFile /Filter /Fl", &stream)
        };
        (5..15).fold(Sketch::new(), add).bytes()
    };
    let file =
        (0..6).fold(Sketch::new().stream(5, "/Subtype /Image", &vec![0; 8 << 20]).bytes(), fan_out);
    let pdf = Pdf::open(&file).unwrap();
    assert!(pdf.unsearched()[0].cause.ends_with("expand to over 100 times the size of the file"));
}

#[test]
fn verification_looks_inside() {
    let source = holding(sized("/Params << /Size 1 >>", &Sketch::new().bytes())).bytes();
    let pdf = Pdf::open(&source).unwrap();
    let result = |text: &[u8], surplus: usize| {
        let inner = Sketch::new().object(4, deflated(text)).bytes();
        holding(sized(&format!("/Params << /Size {} >>", inner.len() + surplus), &inner)).bytes()
    };
    pdf.verify_flate(&result(TEXT, 0)).unwrap();
    for (wrong, expected) in [
        (result(TEXT, 1), "object 6 0 has another dictionary"),
        (result(b"other", 0), "in the attachment object 6 0, object 4 0 decodes to other bytes"),
    ] {
        let Err(Error::Mismatch(found)) = pdf.verify_flate(&wrong) else { panic!("{expected}") };
        assert_eq!(found, expected);
    }
}
