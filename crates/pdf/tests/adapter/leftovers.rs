//! Every byte that a rewrite leaves out is counted in a note, or else stops it.

use lzwkit_pdf::filter::{Ascii85, Deflate};

use crate::support::*;

/// Words that look like a little of everything, `count` times.
fn data(count: usize) -> Vec<u8> {
    b"499 29 lineto (movie trailer) 0 0 f xref obj %x\n".repeat(count).trim_ascii_end().into()
}

fn between_revisions(data: &[u8]) -> Vec<u8> {
    let first = Sketch::new().bytes();
    Sketch::update(&first).object(5, "5").appended_to([&first, data, b"\n"].concat(), "")
}

#[test]
fn data_after_the_end_counts_whatever_it_ends_in() {
    let file = Sketch::new().bytes();
    let again = &file[position(&file, "\nstartxref")..];
    for end in [&b""[..], b"\n%%EOF\n", b"%%EOF", again] {
        let refused = refusal(&[&file, &data(100)[..], end].concat());
        assert!(refused.ends_with("bytes after the document's end"), "{refused}");
        let said = notes(&[&file, &data(2)[..], end].concat());
        let count: usize = said[0]
            .strip_prefix("left out the bytes of junk after its end: ")
            .unwrap()
            .parse()
            .unwrap();
        assert!((95..=95 + end.len()).contains(&count), "{count}");
    }
    let comments = [file, b"% a line of a signature\n".repeat(100)].concat();
    assert_eq!(refusal(&comments), "a rewrite would lose the 2300 bytes after the document's end");
}

#[test]
fn data_between_revisions_or_objects_counts() {
    let between_objects =
        |data: &[u8]| Sketch::new().appended_to([b"%PDF-1.4\n", data, b"\n"].concat(), "");
    for place in [&between_revisions as &dyn Fn(&[u8]) -> Vec<u8>, &between_objects] {
        assert_eq!(notes(&place(&data(2))), ["left out the bytes of junk between its objects: 95"]);
        for file in [place(&data(100)), unchained(&place(&data(100)))] {
            assert_eq!(refusal(&file), "a rewrite would lose the 4799 bytes between its objects");
        }
        assert_eq!(notes(&place(&[0; 5000])), [""; 0]);
    }
}

#[test]
fn comments_count_but_the_mark_of_a_binary_file_does_not() {
    let file = Sketch::new().appended_to(b"%PDF-1.4\n%\xE2\xE3\xCF\xD3\n%four\n".into(), "%two\n");
    assert_eq!(notes(&file), ["left out the bytes of comments between its objects: 9"]);
}

#[test]
fn comments_in_a_dictionary_that_changes_are_kept() {
    let object =
        [b"%a\n<<%b\n/Filter /LZW %c\n/Key 1 %d\n>> %e\nstream\n", &lzw(TEXT)[..], b"\nendstream"];
    let result = check(&Sketch::new().object(4, object.concat()).bytes(), &[TEXT]);
    assert!(
        ["%a\n", "%b\n", "%c\n", "%d\n", "%e\n"].iter().all(|it| contains(&result, it.as_bytes()))
    );
    assert_eq!(by_lopdf(&result, 4), TEXT);
}

#[test]
fn the_ruins_of_a_table_are_no_foreign_data() {
    let file = (5..200).fold(Sketch::new(), |sketch, number| sketch.object(number, "0")).bytes();
    let rebuilt = "its damaged cross-reference table was rebuilt";
    let miscounted = notes(&replace(&file, "\n7 1\n", "\n7 2\n"));
    assert_eq!(miscounted, [rebuilt]);
    let [start, end] = ["xref", "trailer"].map(|word| position(&file, word));
    let ruined = [&file[..start], &[b'#'; 3000], b"\n", &file[end..]].concat();
    let ruins = "left out the bytes that stand in place of its cross-reference table: 3000";
    assert_eq!(notes(&ruined), [rebuilt, ruins]);
}

#[test]
fn junk_after_the_end_of_a_filter_that_is_written_anew_counts() {
    let with_junk = |data: Vec<u8>| [&data[..], b"junk\n"].concat();
    let files = [
        Sketch::new().stream(4, "/Filter [/A85 /LZW]", &with_junk(encode(&Ascii85, &lzw(TEXT)))),
        Sketch::new().stream(
            4,
            "/Filter /Fl",
            &with_junk(encode(&Deflate::default(), &inline_pixel())),
        ),
    ];
    for file in files.iter().map(Sketch::bytes) {
        assert_eq!(notes(&file), ["left out the bytes of junk after the data of other filters: 4"]);
    }
}
