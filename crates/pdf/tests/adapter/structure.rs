use lzwkit_pdf::{Pdf, is_pdf};

use crate::support::*;

fn with_length(length: &str, data: &[u8]) -> Vec<u8> {
    Sketch::new()
        .object(4, stream(&format!("/Filter /LZWDecode {length}"), data))
        .lzw(5, "", b"next")
        .bytes()
}

#[test]
fn a_wrong_or_missing_length_is_made_good() {
    for length in [
        "",
        "/Length 0",
        "/Length 7",
        "/Length 99",
        "/Length 999999",
        "/Length -1",
        "/Length 9 0 R",
        "/Length 4 0 R",
    ] {
        let file = with_length(length, &lzw(TEXT));
        assert!(Pdf::open(&file).unwrap().lzw_streams()[0].quirk.is_some(), "{length}");
        assert_eq!(by_lopdf(&check(&file, &[TEXT, b"next"]), 4), TEXT);
    }
}

#[test]
fn keywords_inside_data_do_not_end_it() {
    let attachment = Sketch::new().bytes();
    for data in [&b"(endobj) Tj (endstream endobj) Tj"[..], b"(7 0 obj) Tj", &attachment] {
        let file = Sketch::new().object(5, stream("", data)).lzw(6, "", b"next").bytes();
        for file in [file.clone(), [&file[..], b"startxref 1"].concat()] {
            let pdf = Pdf::open(&file).unwrap();
            assert_eq!(decode_all(&pdf), [TEXT, b"next"]);
            let document = pdf.to_document().unwrap();
            assert_eq!(document.objects[&(5, 0)].as_stream().unwrap().content, data);
        }
    }
}

#[test]
fn any_line_end_may_follow_the_stream_keyword() {
    for start in ["stream\r\n", "stream\r", "stream \r\n", "stream"] {
        let object = replace(&stream("/Filter /LZW", &lzw(TEXT)), "stream\n", start);
        check(&Sketch::new().object(4, object).bytes(), &[TEXT]);
    }
}

#[test]
fn a_damaged_cross_reference_table_is_rebuilt() {
    let sound = Sketch::new().object(5, "(a string with endobj in it)").lzw(6, "", b"more").bytes();
    let damaged = [
        replace(&sound, "xref\n", "xerf\n"),
        replace(&sound, "startxref", "start"),
        replace(&sound, "0000000009", "0000000030"),
        replace(&sound, "/Root 1 0 R", "/Prev 5 /Root 1 0 R"),
        replace(&sound, "/Root 1 0 R", ""),
        replace(&sound, "%PDF-1.4\n", "%PDF-1.4\n% shifts everything\n"),
        sound[..position(&sound, "xref")].into(),
    ];
    for file in damaged {
        let pdf = Pdf::open(&file).unwrap();
        assert_eq!((pdf.quirks(), pdf.page_count()), (vec!["rebuilt-xref"], 1));
        assert_eq!(by_lopdf(&check(&file, &[TEXT, b"more"]), 6), b"more");
    }
}

#[test]
fn offsets_may_count_from_the_junk_or_from_the_header() {
    let junk = b"From: someone\r\n\r\n";
    let from_header = [&junk[..], &Sketch::new().bytes()].concat();
    let from_junk = Sketch::new().appended_to([&junk[..], b"%PDF-1.4\n"].concat(), "");
    for file in [from_header, from_junk] {
        assert!(is_pdf(&file));
        assert!(check(&file, &[TEXT]).starts_with(b"%PDF-1.4\n"));
    }
}

#[test]
fn an_archive_that_starts_with_a_pdf_is_not_one() {
    let pdf = Sketch::new().bytes();
    assert!(!is_pdf(&[&b"PK\x03\x04 name.pdf"[..], &pdf].concat()));
    assert!(!is_pdf(&[&[0; 257][..], b"ustar", &[0; 250], &pdf].concat()));
}

#[test]
fn only_the_latest_revision_counts() {
    let first = Sketch::new().lzw(5, "", b"freed").bytes();
    let file =
        Sketch::update(&first).lzw(4, "", b"new").appended_to(first, "5 1\n0000000000 00001 f \n");
    assert!(!contains(&check(&file, &[b"new"]), b"LZW"));
}

#[test]
fn objects_that_the_table_forgets_are_found_if_they_are_used() {
    let file = Sketch::new().bytes();
    let row = position(&file, "4 1\n");
    check(&[&file[..row], &file[row + 24..]].concat(), &[TEXT]);
}

#[test]
fn a_hybrid_file_has_objects_that_only_its_stream_lists() {
    let mut sketch = Sketch::new()
        .stream(4, "/Filter 7 0 R", &lzw(TEXT))
        .lzw(5, "/Type /ObjStm /N 1 /First 4", b"7 0 /LZWDecode")
        .lzw(6, "/Type /XRef /W [1 1 1] /Index [7 1] /Size 8", &[2, 5, 0]);
    let table = position(&sketch.bytes(), "6 0 obj");
    sketch.trailer += &format!(" /XRefStm {table}");
    let file = sketch.appended_to(b"%PDF-1.4\n".into(), "7 1\n0000000000 00001 f \n");
    assert!(Pdf::open(&file).unwrap().quirks().is_empty());
    let result = check(&file, &[TEXT, b"7 0 /LZWDecode", &[2, 5, 0]]);
    assert_eq!((by_lopdf(&result, 4), &result[..8]), (TEXT.into(), &b"%PDF-1.5"[..]));
}

#[test]
fn object_streams_are_unpacked_when_the_table_is_rebuilt() {
    let file = replace(&corpus("pdf/lzw-object-and-xref-streams.pdf"), "startxref", "start");
    let pdf = Pdf::open(&file).unwrap();
    assert_eq!((pdf.page_count(), &pdf.lzw_streams()[0].pages), (1, &vec![1]));
    assert_eq!(lopdf::Document::load_mem(&rewritten(&pdf)).unwrap().get_pages().len(), 1);
}

#[test]
fn a_lost_object_is_a_problem_and_stops_a_rewrite() {
    let sound = Sketch::new().page("/Thumb 5 0 R").stream(5, "/Kind (x)", b"data").bytes();
    let cases = [
        (
            replace(&sound, "5 0 obj", "#######"),
            "the cross-reference table lists it, but it is not in the file",
        ),
        (replace(&sound, "(x)", "(x "), "it cannot be parsed"),
        (replace(&sound, "stream\ndata", "######\ndata"), "it cannot be parsed"),
        (
            sound[..position(&sound, "5 0 obj")].into(),
            "it is missing: the file is damaged or cut short",
        ),
        (sound[..position(&sound, "ata\n")].into(), "its data breaks off with no endstream"),
    ];
    for (file, cause) in cases {
        assert_eq!(decode_all(&Pdf::open(&file).unwrap()), [TEXT]);
        assert_eq!(refusal(&file), format!("object 5 0: {cause}"));
    }
}

#[test]
fn streams_without_a_catalogue_are_read_but_not_rewritten() {
    let file = Sketch::new().object(1, "null").bytes();
    assert_eq!(decode_all(&Pdf::open(&file).unwrap()), [TEXT]);
    assert_eq!(refusal(&file), "its catalogue is missing: the file is damaged or cut short");
}

#[test]
fn a_reference_to_nothing_is_no_problem() {
    let file = Sketch::new().page("/Thumb 9 0 R").bytes();
    check(&file, &[TEXT]);
    check(&replace(&file, "xref\n", "xerf\n"), &[TEXT]);
}

#[test]
fn loops_and_deep_nesting_end() {
    let mut sketch =
        Sketch::new().object(2, "<< /Type /Pages /Kids [2 0 R 3 0 R] >>").object(5, "5 0 R");
    sketch.trailer += &format!(" /Prev {}", position(&sketch.bytes(), "xref"));
    check(&sketch.bytes(), &[TEXT]);
    assert_eq!(
        refusal(&sketch.object(5, "[".repeat(100_000)).bytes()),
        "object 5 0: it cannot be parsed"
    );
}

#[test]
fn no_cut_or_changed_byte_causes_a_panic_or_a_wrong_result() {
    let mut rewrites = 0;
    for name in
        ["pdf/inline-in-page.pdf", "pdf/linearized-object-streams.pdf", "pdf/image-indexed.pdf"]
    {
        let sound = corpus(name);
        for at in (0..sound.len())
            .filter(|&at| at % 71 == 0 && sound[at..].iter().take(8).all(u8::is_ascii))
        {
            let changed = [&sound[..at], &[b"9 (<[/"[at % 6]], &sound[at + 1..]].concat();
            for pdf in [&sound[..at], &changed].map(Pdf::open).into_iter().flatten() {
                let mut result = Vec::new();
                if pdf.write_with_flate(&mut result).is_ok() {
                    pdf.verify_flate(&result)
                        .unwrap_or_else(|error| panic!("{name}, {at}: {error}"));
                    rewrites += 1;
                }
            }
        }
    }
    assert!(rewrites > 20, "{rewrites}");
}
