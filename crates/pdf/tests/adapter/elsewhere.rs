//! LZW in earlier revisions and in external streams is named.

use lzwkit_pdf::filter::Deflate;
use lzwkit_pdf::{Holder, Pdf};

use crate::support::*;

#[test]
fn lzw_in_an_earlier_revision_is_named_wherever_it_is() {
    let flate = |plain: &[u8]| encode(&Deflate::default(), plain);
    let plain = Sketch::new().stream(4, "", TEXT).object(5, "5");
    let olds = [
        (Sketch::new(), 4),
        (plain.clone().stream(4, "/Filter /FlateDecode", &flate(&inline_pixel())), 4),
        (plain.clone().stream(4, "/Filter 5 0 R", &lzw(TEXT)).object(5, "[/LZWDecode]"), 5),
        (plain.clone().stream(5, "/Filter /Fl", &flate(&Sketch::new().bytes())), 5),
    ];
    let updated = |old: Vec<u8>| {
        Sketch::update(&old).stream(4, "", b"new").object(5, "5").appended_to(old, "")
    };
    for (old, number) in olds {
        for file in [updated(old.bytes()), unchained(&updated(old.bytes()))] {
            let pdf = Pdf::open(&file).unwrap();
            assert_eq!(
                other_lzw(&pdf),
                [format!("goes: an earlier revision has LZW, in object {number} 0")]
            );
            assert_eq!(
                (pdf.convertible_count(), pdf.other_lzw()[0].holder),
                (0, Holder::EarlierRevision)
            );
            assert_eq!(Pdf::open(&rewritten(&pdf)).unwrap().other_lzw(), []);
        }
    }
    let mention = plain.stream(4, "", b"(BI /F /LZW ID) Tj").bytes();
    assert_eq!(Pdf::open(&updated(mention)).unwrap().other_lzw(), []);
}

#[test]
fn an_external_stream_keeps_its_lzw_and_is_named() {
    let description = r#"the external stream object 5 0 has LZW, in the file "a\nb.dat""#;
    for entries in [
        r"/F (a\nb.dat) /FFilter /LZWDecode",
        r"/F << /F (a\nb.dat) >> /FFilter [/ASCII85Decode 6 0 R]",
        r"/F (a\nb.dat) /FFilter 6 0 R",
    ] {
        let sketch = Sketch::new().stream(4, "/Filter 6 0 R", &lzw(TEXT)).object(6, "/LZWDecode");
        let file = sketch.stream(5, entries, b"").bytes();
        assert_eq!(notes(&file), [format!("LZW stays: {description}")]);
        let result = check(&file, &[TEXT]);
        assert_eq!(other_lzw(&Pdf::open(&result).unwrap()), [format!("stays: {description}")]);
    }
}
