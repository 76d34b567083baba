//! The slips of old writers, which must neither stop a rewrite nor cost an object.

use lzwkit_pdf::Pdf;

use crate::support::*;

/// `file` with one subsection in place of its table: `head`, then `rows` of the old ones.
fn with_table(file: &[u8], first: u32, head: &str, rows: &[usize]) -> Vec<u8> {
    let [start, end] = ["xref\n", "trailer"].map(|word| position(file, word));
    let old: Vec<_> = str::from_utf8(&file[start..end]).unwrap().lines().collect();
    let rows: String = rows.iter().map(|number| format!("{}\n", old[2 * number + 2])).collect();
    let table = format!("xref\n{first} {}\n{head}{rows}", (head.len() + rows.len()) / 20);
    [&file[..start], table.as_bytes(), &file[end..]].concat()
}

#[test]
fn a_table_may_be_numbered_wrongly() {
    // Object 1 is not the catalogue, whose absence would lead to a search anyway.
    let mut sketch = Sketch::new().object(5, "<< /Pages 2 0 R /Metadata 1 0 R >>").lzw(1, "", b"1");
    sketch.trailer = "/Root 5 0 R".into();
    let tables = [
        (1, "0000000000 65536 f \n"),
        (1, "0000000000 00000 f \n"),
        (0, "0000000009 00000 n \n"),
        (0, ""),
    ];
    for (first, head) in tables {
        let file = with_table(&sketch.bytes(), first, head, &[1, 2, 3, 4, 5]);
        assert_eq!(by_lopdf(&check(&file, &[b"1", TEXT]), 1), b"1");
    }
}

#[test]
fn a_number_that_was_never_used_may_be_listed() {
    let listed = |sketch: Sketch| with_table(&sketch.bytes(), 1, "", &[1, 2, 3, 4, 4]);
    check(&listed(Sketch::new()), &[TEXT]);
    assert!(refusal(&listed(Sketch::new().page("/Thumb 5 0 R"))).starts_with("object 5 0"));
}

#[test]
fn what_a_forgotten_object_uses_is_found_too() {
    let file = Sketch::new().page("/Annots 5 0 R").object(5, "[6 0 R]").lzw(6, "", b"6").bytes();
    check(&with_table(&file, 1, "", &[1, 2, 3, 4]), &[TEXT, b"6"]);
}

#[test]
fn object_zero_is_none() {
    check(&replace(&Sketch::new().bytes(), "1 0 obj", "0 0 obj null endobj\n1 0 obj"), &[TEXT]);
}

#[test]
fn a_search_lets_no_object_swallow_the_next() {
    let file = Sketch::new().object(5, "<< /A (a >>").object(6, "<< /B (b)) >>").bytes();
    assert_eq!(refusal(&replace(&file, "startxref", "")), "object 5 0: it cannot be parsed");

    let first = replace(&Sketch::new().object(5, "5").bytes(), "endobj\nxref", "      \nxref");
    let file = Sketch::update(&first).page("/Rotate 90").appended_to(first, "");
    let result = check(&[&file[..], b"startxref 1"].concat(), &[TEXT]);
    let page = lopdf::Document::load_mem(&result).unwrap().objects.remove(&(3, 0)).unwrap();
    assert!(page.as_dict().unwrap().has(b"Rotate"));
}

#[test]
fn an_unescaped_title_is_copied_as_it_is() {
    let info = r"<< /Title (C:\reports\) >>";
    let mut sketch = Sketch::new().object(5, info);
    sketch.trailer += " /Info 5 0 R";
    assert!(contains(&check(&sketch.bytes(), &[TEXT]), info.as_bytes()));
}

#[test]
fn an_update_may_start_with_a_header() {
    let first = Sketch::new().bytes();
    let update = Sketch::update(&first).lzw(4, "", b"new");
    check(&update.appended_to([&first[..], b"%PDF-1.4\n"].concat(), ""), &[b"new"]);
}

#[test]
fn a_hybrid_update_frees_objects_and_its_stream_hides_none() {
    let first = Sketch::new().lzw(5, "", b"freed").bytes();
    let mut update = Sketch::update(&first).object(6, "6");
    update.trailer += &format!(" /XRefStm {}", first.len());
    let table = stream("/Type /XRef /W [1 1 1] /Index [7 1] /Size 8 /Length 3", &[0; 3]);
    let file = [&first[..], b"4 0 obj", &table, b"\nendobj\n"].concat();
    check(&update.appended_to(file, "5 1\n0000000000 00001 f \n"), &[TEXT]);
}

#[test]
fn a_stream_object_may_have_the_short_filter_key() {
    let result = check(&Sketch::new().stream(4, "/F /LZW", &lzw(TEXT)).bytes(), &[TEXT]);
    assert!(contains(&result, b"/F /FlateDecode"));
}

#[test]
fn empty_content_is_not_damaged() {
    let file = Sketch::new().stream(4, "/Filter /FlateDecode", b"").bytes();
    assert_eq!(Pdf::open(&file).unwrap().unsearched(), []);
}

#[test]
fn object_streams_cannot_fill_the_memory() {
    let list = "7 0 ".repeat(500);
    let shared = format!("{list}[{}]", "0 ".repeat(20_000));
    for plain in [shared, list + &" ".repeat(12 << 20)] {
        let file = Sketch::new().lzw(5, "/N 500 /First 2000", plain.as_bytes()).bytes();
        assert!(refusal(&file).contains("over 100 times the size of the file"));
    }
}

#[test]
fn a_chain_of_streams_with_absurdly_many_rows_is_not_believed() {
    let mut file = Sketch::new().bytes();
    let mut previous = position(&file, "xref");
    let rows = lzw(&[0; 2 * 700]);
    for section in 1..=20 {
        let entries = format!(
            "/Type /XRef /W [1 1 0] /Index [{section}000 700] /Root 1 0 R /Prev {previous} \
             /Filter /LZW /Length {}",
            rows.len()
        );
        previous = file.len();
        let end = format!("\nendobj\nstartxref\n{previous}\n%%EOF\n");
        file.extend([b"9 0 obj", &stream(&entries, &rows)[..], end.as_bytes()].concat());
        if matches!(section, 1 | 20) {
            assert_eq!(Pdf::open(&file).unwrap().quirks().is_empty(), section == 1);
        }
    }
}
