//! A repair gives the document that the file holds, and is refused where there could be two.

use lzwkit_pdf::{Error, Pdf};

use crate::support::*;

const FREES_5: &str = "5 1\n0000000000 00001 f \n";

/// A document with the same numbers as any other, and more.
fn enclosure() -> Vec<u8> {
    let sketch = Sketch::new().stream(4, "", b"the enclosure");
    (5..14).fold(sketch, |sketch, number| sketch.object(number, "13")).bytes()
}

/// A page whose content is the objects 4 and 5.
fn two_parts() -> Vec<u8> {
    let page = "<< /Type /Page /Parent 2 0 R /Contents [4 0 R 5 0 R] >>";
    Sketch::new().object(3, page).stream(5, "", b"deleted").object(6, "6").bytes()
}

#[track_caller]
fn doubt(file: &[u8]) -> String {
    let pdf = Pdf::open(file).unwrap();
    assert!(pdf.quirks().contains(&"ambiguous"), "{:?}", pdf.problems());
    assert!(matches!(pdf.to_document(), Err(Error::Ambiguous(_))));
    assert!(matches!(pdf.verify_flate(file), Err(Error::Ambiguous(_))));
    let Err(Error::Ambiguous(doubt)) = pdf.write_with_flate(&mut Vec::new()) else { panic!() };
    doubt
}

#[test]
fn a_stored_attachment_never_takes_the_place_of_the_document() {
    let wrapped = [&b"PK\x03\x04 name"[..], &enclosure(), b"PK\x05\x06"].concat();
    for data in [enclosure(), wrapped, [enclosure(), enclosure()].concat()] {
        for length in [&format!("/Length {}", data.len()), "/Length 7 0 R", "/Length 9", ""] {
            let sketch = Sketch::new().attach(stream(length, &data)).page("/PieceInfo 12 0 R");
            let sound = sketch.object(7, data.len().to_string()).bytes();
            assert_eq!(notes(&sound), [""; 0]);
            let shifted = replace(&sound, "\n", "\n\n\n\n\n");
            let cut = sound[..memchr::memmem::rfind(&sound, b"\nxref").unwrap()].to_vec();
            let cut = replace(&cut, "/PieceInfo 12 0 R", "");
            for file in [unchained(&sound), shifted, cut, sound] {
                let result = check(&file, &[TEXT]);
                assert_eq!(by_lopdf(&result, 4), TEXT);
                assert!(contains(&result, &stream(length, &data)));
            }
        }
    }
}

#[test]
fn an_attachment_that_is_cut_short_needs_its_length() {
    let data = &enclosure()[..position(&enclosure(), "enclosure")];
    let sketch = Sketch::new().attach(stream("/Length 7 0 R", data));
    let file = unchained(&sketch.clone().object(7, data.len().to_string()).bytes());
    assert_eq!(by_lopdf(&check(&file, &[TEXT]), 6), data);
    assert_eq!(
        refusal(&unchained(&sketch.bytes())),
        "object 6 0: its data breaks off with no endstream"
    );
}

#[test]
fn a_length_that_leads_to_the_wrong_endstream_is_not_believed() {
    let short = position(&enclosure(), "\nendstream");
    let file = Sketch::new().attach(stream(&format!("/Length {short}"), &enclosure())).bytes();
    assert!(doubt(&file).starts_with("it is unclear which stream the endstream at byte"));
    assert!(!Pdf::open(&unchained(&file)).unwrap().doubts().is_empty());

    let sketch = Sketch::new().object(5, stream("/Length 000", b"a")).stream(6, "", b"b").bytes();
    let long = position(&sketch, "b\nendstream") - position(&sketch, "a\nendstream") + 1;
    let file = replace(&sketch, "/Length 000", &format!("/Length {long:03}"));
    assert_eq!(by_lopdf(&check(&file, &[TEXT]), 6), b"b");
    assert_eq!(doubt(&unchained(&file)), "it is unclear where object 5 starts or ends");
}

#[test]
fn an_object_that_an_update_freed_stays_freed() {
    let first = two_parts();
    let file = Sketch::update(&first).object(7, "7").appended_to(first.clone(), FREES_5);
    let row = format!("{:010}", position(&file, "6 0 obj"));
    assert!(!contains(&check(&file, &[TEXT]), b"deleted"));
    for damaged in [replace(&file, &row, "0000000011"), unchained(&file)] {
        assert_eq!(doubt(&damaged), "object 5 is listed as deleted, and is still in use");
    }

    let file = Sketch::update(&first).page("").appended_to(first, FREES_5);
    assert!(!contains(&check(&unchained(&file), &[TEXT]), b"deleted"));
}

#[test]
fn a_number_that_was_freed_may_be_used_again() {
    let first = two_parts();
    let second = Sketch::update(&first).object(7, "7").appended_to(first, FREES_5);
    let third = Sketch::update(&second).stream(5, "", b"again").appended_to(second, "");
    assert_eq!(by_lopdf(&check(&unchained(&third), &[TEXT]), 5), b"again");
}

#[test]
fn an_update_without_its_table_may_have_deleted_anything() {
    let first = two_parts();
    let file = Sketch::update(&first).object(7, "7").appended_to(first.clone(), FREES_5);
    let expected = format!("the update near byte {} has lost its cross-references", first.len());
    assert_eq!(doubt(&replace(&file, "00001 f", "00001 ?")), expected);
    assert_eq!(doubt(&file[..position(&file, "00001 f")]), expected);

    let start = position(&file, "7 0 obj");
    let headless = [&file[..start], b"7 0 obj 7 endobj\nstartxref\n1\n%%EOF\n"].concat();
    assert_eq!(doubt(&headless), expected);

    let unfinished = [&first[..], b"6 0 obj (new) endobj\n"].concat();
    assert_eq!(doubt(&unfinished), "no table says which object 6 is the current one");
}

#[test]
fn an_older_version_does_not_stand_in_for_the_current_one() {
    let first = two_parts();
    let file = Sketch::update(&first).object(6, "(new)").appended_to(first.clone(), "");
    let [old, new] = [position(&first, "6 0 obj"), first.len()].map(|at| format!("{at:010}"));
    let start =
        |file: &[u8]| format!("startxref\n{}", memchr::memmem::rfind(file, b"\nxref").unwrap() + 1);
    for damaged in [
        replace_last(&file, "6 0 obj", "#######"),
        replace(&file, &new, &old),
        replace(&file, &start(&file), &start(&first)),
    ] {
        assert_eq!(doubt(&damaged), "object 6 is not the one that its table lists");
    }

    // A later update may well go back to it.
    let row = format!("6 1\n{old} 00000 n \n");
    let undone = check(&Sketch::update(&file).object(7, "7").appended_to(file, &row), &[TEXT]);
    assert!(!contains(&undone, b"(new)"));
}

#[test]
fn what_was_commented_out_or_unlinked_does_not_come_back() {
    let file = replace(&two_parts(), "xref", "% 6 0 obj (old) endobj\nxref");
    assert!(!contains(&check(&unchained(&file), &[TEXT]), b"(old)"));

    let mut sketch = Sketch::new().object(5, "<< /Author (someone) >>");
    sketch.trailer += " /Info 5 0 R";
    let file = Sketch::update(&sketch.bytes()).object(6, "6").appended_to(sketch.bytes(), "");
    assert!(!contains(&check(&unchained(&file), &[TEXT]), b"/Info"));
}

#[test]
fn a_revision_that_stands_alone_does_not_get_back_what_it_dropped() {
    let page = "<< /Type /Page /Parent 2 0 R /Contents [4 0 R 5 0 R] >>";
    let file = Sketch::new().object(3, page).appended_to(two_parts(), "");
    for file in [unchained(&file), file] {
        assert_eq!(doubt(&file), "only a revision that was given up has object 5");
    }
    let file = Sketch::new().appended_to(two_parts(), "");
    assert!(!contains(&check(&file, &[TEXT]), b"deleted"));
}

#[test]
fn two_catalogues_need_a_trailer() {
    let file =
        Sketch::new().object(5, "<< /Type /Catalog /Pages 6 0 R >>").object(6, "<< >>").bytes();
    check(&unchained(&file), &[TEXT]);
    assert_eq!(doubt(&replace(&file, "/Root", "/Rout")), "it has more than one catalogue");
}

#[test]
fn the_two_parts_of_a_linearised_file_are_one_revision() {
    let file = corpus("pdf/linearized-object-streams.pdf");
    let (sound, shifted) =
        (Pdf::open(&file).unwrap(), replace(&file, "\n", "\n\n\n\n\n\n\n\n\n\n\n\n"));
    for file in [unchained(&file), replace_last(&file, "/W [", "/V ["), shifted] {
        let pdf = Pdf::open(&file).unwrap();
        assert_eq!((pdf.quirks(), decode_all(&pdf)), (vec!["rebuilt-xref"], decode_all(&sound)));
        rewritten(&pdf);
    }
}
