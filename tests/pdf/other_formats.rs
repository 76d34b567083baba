//! Files of other formats that have a PDF inside.

use std::fs;

use super::with_documents;
use crate::scratch::{Scratch, corpus};

fn around(before: &[u8], after: &[u8]) -> Vec<u8> {
    [before, &fs::read(corpus("pdf/no-end-code.pdf")).unwrap(), after].concat()
}

#[test]
fn they_keep_every_byte() {
    let scratch = with_documents(&["pdf/pdf-inside-another-format.warc"]);
    let dicom = [&[0; 128][..], b"DICM\x42\0\x11\0OB"].concat();
    scratch.write("in/scan.dcm", around(&dicom, b"\x42\0\x12\0LO"));
    scratch.write("in/letter.eml", around(b"From: someone\r\n\r\n", b""));
    scratch.write("in/deed.pdf.p7m", around(b"\x30\x80\x06\x09", b"\x31\x82"));
    scratch.write("in/bundle.a", around(b"!<arch>\n", b"\n"));
    scratch.write("in/stamped.bin", around(b"", b"a stamp"));
    let before = scratch.contents("in");
    let run = scratch.run("to-flate in --in-place --json", 0);
    assert_eq!(scratch.contents("in"), before);
    assert_eq!(run.statuses(), ["in/stamped.bin skipped"]);
    assert!(scratch.run("to-flate in/letter.eml --in-place", 1).stderr.contains("not a PDF"));
}

#[test]
fn a_pdf_needs_its_name_only_to_have_junk() {
    let scratch = Scratch::new();
    scratch.write("in/JUNK.PDF", around(b"junk\n", b"junk"));
    scratch.write("in/nameless", around(b"", b""));
    let run = scratch.run("to-flate in --in-place --json", 0);
    assert_eq!(run.statuses(), ["in/JUNK.PDF rewritten", "in/nameless rewritten"]);
}

#[test]
fn an_attached_mail_keeps_every_byte_and_its_lzw_is_named() {
    let scratch = with_documents(&["pdf/attached-mail-holds-a-pdf.pdf"]);
    let record = &scratch.run("to-flate in -o out --json", 0).files()[0];
    assert_eq!(record["lzw_left"], 1);
    assert!(record.to_string().contains("LZW stays: the attachment"), "{record}");
    let [before, after] = ["in", "out"].map(|folder| {
        let file = scratch.read(&format!("{folder}/attached-mail-holds-a-pdf.pdf"));
        let objects = lopdf::Document::load_mem(&file).unwrap().objects.into_values();
        let mut streams = objects.filter_map(|object| object.as_stream().ok().cloned());
        streams.find(|stream| stream.dict.has_type(b"EmbeddedFile")).unwrap().content
    });
    assert_eq!(before, after);
}
