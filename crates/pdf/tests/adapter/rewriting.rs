use lzwkit_pdf::filter::Deflate;
use lzwkit_pdf::{Error, Pdf};

use crate::support::*;

#[test]
fn everything_but_the_filter_is_copied_byte_for_byte() {
    let odd = "<< /Real 0.12345678901234567890 /Text (a\\051\\\nb) /N#61me <4a b> % why\n >>";
    let sketch = Sketch::new().object(5, odd).lzw(4, &format!("/Odd {odd}"), TEXT);
    let result = check(&sketch.bytes(), &[TEXT]);
    assert_eq!(memchr::memmem::find_iter(&result, odd).count(), 2);
    assert_eq!(by_lopdf(&result, 4), TEXT);
}

#[test]
fn the_predicted_bytes_and_their_parameters_stay() {
    let entries = "/Filter /LZWDecode /DecodeParms << /EarlyChange 0 /Predictor 15 /Columns 2 >>";
    let predicted = [1, 5, 5, 4, 1, 1];
    let result =
        check(&Sketch::new().stream(4, entries, &late_lzw(&predicted)).bytes(), &[&[5, 10, 6, 11]]);
    assert!(!contains(&result, b"EarlyChange"));
    assert_eq!(by_lopdf(&result, 4), [5, 10, 6, 11]);
    assert_eq!(by_lopdf(&replace(&result, "/Predictor 15", "/Predictor 01"), 4), predicted);
}

#[test]
fn object_streams_stay_and_old_cross_reference_streams_go() {
    let file = corpus("pdf/lzw-object-and-xref-streams.pdf");
    let result = rewritten(&Pdf::open(&file).unwrap());
    assert!(contains(&result, b"/ObjStm") && !contains(&result, b"LZW"));
    assert_eq!(memchr::memmem::find_iter(&result, b"/XRef").count(), 1);
}

#[test]
fn what_else_changes_is_said() {
    let first = replace(&Sketch::new().bytes(), "1.4", "1.1");
    let with_junk = [&lzw(TEXT)[..], b"junk"].concat();
    let file = [
        &b"junk"[..],
        &Sketch::update(&first).stream(4, "/Filter /LZW", &with_junk).appended_to(first, ""),
        b"tail\0\0",
    ]
    .concat();
    let mut result = Vec::new();
    let expected = [
        "the version is now 1.2, which Flate needs",
        "left out the bytes of junk before its header: 4",
        "left out the bytes of junk after its end: 4",
        "left out the junk after the end code of LZW streams: 1",
        "left out the objects that its latest revision does not use: 1",
    ];
    assert_eq!(Pdf::open(&file).unwrap().write_with_flate(&mut result).unwrap().notes, expected);
    assert!(result.starts_with(b"%PDF-1.2\n"));

    let file = corpus("pdf/linearized-object-streams.pdf");
    assert!(!contains(&rewritten(&Pdf::open(&file).unwrap()), b"/Linearized"));
}

#[test]
fn other_data_in_the_file_is_not_thrown_away() {
    let file = Sketch::new().bytes();
    let other = Sketch::new().lzw(4, "", b"another document").bytes();
    assert_eq!(
        refusal(&[&file[..], &other].concat()),
        "a rewrite would lose another PDF in the same file"
    );
    assert_eq!(
        refusal(&[&file[..], &[b'x'; 2000]].concat()),
        "a rewrite would lose the 2000 bytes after the document's end"
    );
    check(&[&file[..], &[0; 2000]].concat(), &[TEXT]);
}

#[test]
fn a_huge_object_number_makes_no_huge_table() {
    assert!(
        check(&Sketch::new().lzw(4_000_000_000, "", b"far").bytes(), &[TEXT, b"far"]).len() < 1000
    );
}

#[test]
fn signatures_are_found_direct_or_not() {
    let signature = "<< /ByteRange [0 1 2 3] /Contents <00> >>";
    let signed = [
        Sketch::new().object(5, signature),
        Sketch::new().object(5, "<< /Type /Sig /Reference [] /Contents <00> >>"),
        Sketch::new().page(&format!("/Annots [<< /V {signature} >>]")),
    ];
    assert!(signed.iter().all(|sketch| Pdf::open(&sketch.bytes()).unwrap().is_signed()));
    assert!(!Pdf::open(&Sketch::new().object(5, "<< /FT /Sig >>").bytes()).unwrap().is_signed());
}

#[test]
fn verification_rejects_each_kind_of_wrong_result() {
    let deflate = |plain: &[u8]| encode(&Deflate::default(), plain);
    let content = |filter: &str, data: &[u8], after: &str| {
        [format!("BI /W 1 /H 1 /F /{filter} ID ").as_bytes(), data, b" EI", after.as_bytes()]
            .concat()
    };
    let source = Sketch::new()
        .stream(5, "/BBox []", &content("LZW", &lzw(b"x"), " Q"))
        .stream(6, "", b"plain");
    let flate = |plain: &[u8]| source.clone().stream(4, "/Filter /FlateDecode", &deflate(plain));
    let with_form = |sketch: Sketch, pixel: &[u8], after| {
        sketch.stream(5, "/BBox []", &content("Fl", &deflate(pixel), after))
    };
    let right = with_form(flate(TEXT), b"x", " Q");
    let file = source.bytes();
    let pdf = Pdf::open(&file).unwrap();
    pdf.verify_flate(&right.bytes()).unwrap();

    let wrong = [
        (with_form(flate(&TEXT[1..]), b"x", " Q").bytes(), "object 4 0 decodes to other bytes"),
        (
            with_form(flate(&[TEXT, b" "].concat()), b"x", " Q").bytes(),
            "object 4 0 decodes to other bytes",
        ),
        (
            with_form(flate(TEXT), b"y", " Q").bytes(),
            "object 5 0, inline image 0 decodes to other bytes",
        ),
        (with_form(flate(TEXT), b"x", " q").bytes(), "object 5 0 has other content"),
        (flate(TEXT).bytes(), "object 5 0, inline image 0 has LZW"),
        (
            right.clone().stream(4, "/Filter /Fl /New 1", &deflate(TEXT)).bytes(),
            "object 4 0 has another dictionary",
        ),
        (right.clone().stream(6, "", b"plaim").bytes(), "object 6 0 has changed"),
        (right.clone().page("/Rotate 90").bytes(), "object 3 0 has changed"),
        (right.clone().object(7, "1").bytes(), "it has 7 objects, not 6"),
        (replace(&right.bytes(), "/Root", "/Info 3 0 R /Root"), "the trailer has changed"),
        (replace(&right.bytes(), "xref", "xerf"), "it is malformed (rebuilt-xref)"),
    ];
    for (result, expected) in wrong {
        let Err(Error::Mismatch(found)) = pdf.verify_flate(&result) else { panic!("{expected}") };
        assert_eq!(found, expected);
    }
}
