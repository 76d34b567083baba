use lopdf::Document;
use lzwkit_pdf::{DocumentExt, Error, Pdf};

use crate::support::*;

fn decode_each(document: &Document) -> Vec<Vec<u8>> {
    document
        .lzw_streams()
        .unwrap()
        .iter()
        .map(|stream| document.decode_lzw(stream).unwrap())
        .collect()
}

#[test]
fn a_loaded_document_decodes_as_the_file_does_and_saves_without_lzw() {
    for name in
        ["filter-chains", "inline-in-page", "indirect-filter-and-parameters", "encrypted-aes-128"]
    {
        let file = corpus(&format!("pdf/{name}.pdf"));
        let (mut document, expected) =
            (Document::load_mem(&file).unwrap(), decode_all(&Pdf::open(&file).unwrap()));
        assert_eq!(decode_each(&document), expected, "{name}");
        assert_eq!(document.replace_lzw_with_flate().unwrap(), expected.len());
        let mut saved = Vec::new();
        document.save_to(&mut saved).unwrap();
        assert!(Pdf::open(&saved).unwrap().lzw_streams().is_empty(), "{name}");
    }
}

#[test]
fn lopdf_reads_the_flate_that_replaces_lzw() {
    let entries = "/Filter /LZWDecode /DecodeParms << /EarlyChange 0 >>";
    let mut document =
        Document::load_mem(&Sketch::new().stream(4, entries, &late_lzw(&noise(3000))).bytes())
            .unwrap();
    document.replace_lzw_with_flate().unwrap();
    let stream = document.objects[&(4, 0)].as_stream().unwrap();
    assert_eq!(stream.decompressed_content().unwrap(), noise(3000));
    assert!(!stream.dict.has(b"DecodeParms"));
}

#[test]
fn damage_is_an_error_and_changes_nothing() {
    let file = Sketch::new().stream(5, "/Filter /LZWDecode", b"Not really compressed").bytes();
    let mut document = Document::load_mem(&file).unwrap();
    let (before, streams) = (document.objects.clone(), document.lzw_streams().unwrap());
    assert!(matches!(document.decode_lzw(&streams[1]), Err(Error::Damaged { .. })));
    assert!(matches!(document.replace_lzw_with_flate(), Err(Error::Damaged { .. })));
    assert_eq!(document.objects, before);
}

#[test]
fn what_lopdf_fails_to_load_is_never_taken_for_no_lzw() {
    let with = |entries| Sketch::new().object(4, stream(entries, &lzw(TEXT))).bytes();
    let cases = [
        (with("/Filter /LZWDecode"), "its data"),
        (replace(&with("/Filter /LZWDecode /Length 5"), "endstream", "         "), "it"),
    ];
    for (file, what) in cases {
        let error = Document::load_mem(&file).unwrap().lzw_streams().unwrap_err().to_string();
        assert!(error.starts_with(&format!("object 4 0: lopdf did not load {what};")), "{error}");
        assert_eq!(decode_each(&Pdf::open(&file).unwrap().to_document().unwrap()), [TEXT]);
    }
    let locked = Document::load_mem(&corpus("pdf/password-is-secret.pdf")).unwrap();
    assert!(matches!(locked.lzw_streams(), Err(Error::PasswordNeeded)));
}
