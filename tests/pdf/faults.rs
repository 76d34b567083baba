//! Documents of the corpus that re-create faults, each with its right result.

use std::io::Cursor;

use lopdf::{Document, Stream, dictionary};
use serde_json::{Value, json};

use super::{lines, names, with_documents};
use crate::scratch::Scratch;

/// What a command with `-o out` did to one document.
struct Outcome {
    scratch: Scratch,
    name: String,
    record: Value,
}

impl Outcome {
    fn of(command: &str, document: &str) -> Self {
        let scratch = with_documents(&[document]);
        let record = scratch.run(&format!("{command} in -o out --json"), 0).files().remove(0);
        Self { scratch, name: document.rsplit('/').next().unwrap().into(), record }
    }

    #[track_caller]
    fn rewritten(document: &str) -> Self {
        let outcome = Self::of("to-flate", document);
        assert_eq!(outcome.record["status"], "rewritten");
        outcome
    }

    fn source(&self) -> Vec<u8> {
        self.scratch.read(&format!("in/{}", self.name))
    }

    fn result(&self) -> Vec<u8> {
        self.scratch.read(&format!("out/{}", self.name))
    }

    fn extracted(&self, file: &str) -> Vec<u8> {
        self.scratch.read(&format!("out/{}/{file}", self.name))
    }

    /// The picture of object 5, and the samples in each pixel.
    fn picture(&self) -> (Vec<u8>, usize) {
        let decoder = png::Decoder::new(Cursor::new(self.extracted("000005-0.png")));
        let mut reader = decoder.read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut samples).unwrap();
        assert_eq!((frame.width, frame.height), (32, 8));
        (samples, frame.color_type.samples())
    }
}

/// A stream's data as lopdf finds it, with `filter` undone and no predictor.
#[track_caller]
fn by_lopdf(file: &[u8], number: u32, filter: &str) -> Vec<u8> {
    let document = Document::load_mem(file).unwrap();
    undo(filter, &document.objects[&(number, 0)].as_stream().unwrap().content)
}

fn undo(filter: &str, data: &[u8]) -> Vec<u8> {
    match filter {
        "" => data.into(),
        _ => Stream::new(dictionary! { "Filter" => filter }, data.into())
            .decompressed_content()
            .unwrap(),
    }
}

/// What follows the first `word`.
#[track_caller]
fn after<'a>(bytes: &'a [u8], word: &str) -> &'a [u8] {
    &bytes[bytes.windows(word.len()).position(|it| it == word.as_bytes()).unwrap() + word.len()..]
}

#[test]
fn a_stored_attachment_stays_an_attachment() {
    let rebuilt = "its damaged cross-reference table was rebuilt";
    let comment = "left out the bytes of comments between its objects: 6";
    for (document, notes) in [
        ("pdf/attachment-takes-the-place-of-the-document.pdf", json!([rebuilt, comment])),
        ("pdf/stored-attachment-and-reference-to-nothing.pdf", json!([])),
    ] {
        let outcome = Outcome::rewritten(document);
        let (source, result) = (outcome.source(), outcome.result());
        let page = undo("LZWDecode", after(&source, ">>\nstream\n"));
        assert_eq!(by_lopdf(&result, 4, "FlateDecode"), page);
        assert_eq!(by_lopdf(&result, 6, ""), after(&source, "7 0 R >>\nstream\n")[..1020]);
        assert_eq!(outcome.record["notes"], notes);
    }
}

#[test]
fn foreign_data_stays() {
    for (document, place) in [
        ("pdf/appended-data-ends-in-eof.pdf", "after the document's end"),
        ("pdf/data-between-revisions.pdf", "between its objects"),
    ] {
        let outcome = Outcome::of("to-flate", document);
        assert_eq!(outcome.record["status"], "skipped");
        assert!(outcome.record["reason"].as_str().unwrap().ends_with(place));
        assert_eq!(outcome.result(), outcome.source());
    }
}

#[test]
fn a_deleted_object_does_not_come_back() {
    let outcome = Outcome::of("to-flate", "pdf/deleted-object-comes-back.pdf");
    let reason = "it is damaged, and can be read in more than one way: \
                  object 5 is listed as deleted, and is still in use";
    assert_eq!([&outcome.record["status"], &outcome.record["reason"]], ["skipped", reason]);
    assert_eq!(outcome.result(), outcome.source());
    assert_eq!(outcome.scratch.run("verify in --json", 0).files()[0]["notes"][0], reason);
}

#[test]
fn the_lzw_of_an_attached_pdf_goes() {
    let outcome = Outcome::rewritten("pdf/attached-pdf-has-lzw.pdf");
    let [old, new] = [outcome.source(), outcome.result()].map(|it| by_lopdf(&it, 6, "FlateDecode"));
    assert_eq!(by_lopdf(&new, 4, "FlateDecode"), by_lopdf(&old, 4, "LZWDecode"));
    assert_eq!([&outcome.record["streams"], &outcome.record["lzw_left"]], [1, 0]);
}

#[test]
fn every_command_names_the_lzw_that_is_elsewhere() {
    for (document, status, place) in [
        ("pdf/attached-pdf-has-lzw.pdf", "rewritten", r#"the attachment "enclosure" (object 6 0)"#),
        ("pdf/earlier-revision-has-lzw.pdf", "kept", "an earlier revision has LZW, in object 4 0"),
        ("pdf/external-stream-has-lzw.pdf", "skipped", "the external stream object 5 0 has LZW"),
    ] {
        let scratch = with_documents(&[document]);
        for command in ["inspect in", "verify in", "extract in -o out", "to-flate in --dry-run"] {
            let run = scratch.run(&format!("{command} -v"), 0);
            let said = run.stdout + &run.stderr;
            assert!(said.contains(place) && !said.contains("no LZW"), "{command}: {said}");
        }
        let record = scratch.run("to-flate in --dry-run --json", 0).files().remove(0);
        assert_eq!(record["status"], status);
        assert_eq!(record["lzw_left"], u64::from(status != "rewritten"));
    }
}

#[test]
fn lzw_that_is_elsewhere_shows_without_asking() {
    let scratch = with_documents(&[
        "pdf/attached-pdf-has-lzw.pdf",
        "pdf/earlier-revision-has-lzw.pdf",
        "pdf/external-stream-has-lzw.pdf",
    ]);
    let json = scratch.run("inspect in/external-stream-has-lzw.pdf --json", 0).shapes();
    insta::assert_snapshot!(
        scratch.transcript(&["inspect in -j1", "to-flate in -o out -j1"]) + &json
    );
}

#[test]
fn a_page_has_all_its_glyphs() {
    let outcome = Outcome::of("extract --pages 1", "pdf/glyphs-named-b-p-w.pdf");
    let files = names(&outcome.scratch, "out/glyphs-named-b-p-w.pdf");
    assert_eq!(files, [6, 7, 8, 9].map(|number| format!("{number:06}-0.txt")));
}

#[test]
fn a_jpeg_that_the_page_inverts_has_a_note() {
    let outcome = Outcome::of("extract", "pdf/wrapped-jpeg-is-a-negative.pdf");
    assert_eq!(outcome.extracted("000005-0.jpg"), by_lopdf(&outcome.source(), 5, "LZWDecode"));
    let note = "its /Decode array is not applied: the page shows its negative";
    assert_eq!(lines(&outcome.scratch, "out/manifest.jsonl")[0]["notes"], json!([note]));
    assert_eq!(outcome.record["notes"], json!([format!("object 5 0: {note}")]));
}

#[test]
fn masks_become_transparency() {
    let with_alpha = |colours: &[u8], alpha: &[u8]| {
        let pixels =
            colours.chunks(3).zip(alpha).flat_map(|(colour, alpha)| colour.iter().chain([alpha]));
        (pixels.copied().collect::<Vec<_>>(), 4)
    };
    let keyed = Outcome::of("extract", "pdf/colour-key-mask-is-dropped.pdf");
    let colours = by_lopdf(&keyed.source(), 5, "LZWDecode");
    let alpha: Vec<_> =
        colours.chunks(3).map(|it| if it == [255, 0, 255] { 0 } else { 255 }).collect();
    assert!(alpha.contains(&0) && alpha.contains(&255));
    assert_eq!(keyed.picture(), with_alpha(&colours, &alpha));

    let soft = Outcome::of("extract", "pdf/drawing-is-in-a-flate-soft-mask.pdf");
    let [colours, alpha] = [(5, "LZWDecode"), (6, "FlateDecode")]
        .map(|(number, filter)| by_lopdf(&soft.source(), number, filter));
    assert_eq!(soft.picture(), with_alpha(&colours, &alpha));
}

#[test]
fn a_line_end_after_the_last_row_leaves_the_picture_whole() {
    let outcome = Outcome::of("extract", "pdf/line-end-after-the-last-png-row.pdf");
    let rows = by_lopdf(&outcome.source(), 5, "LZWDecode");
    let pixels =
        lopdf::filters::png::decode_frame(rows.strip_suffix(b"\n").unwrap(), 1, 32).unwrap();
    assert_eq!((outcome.picture(), &outcome.record["notes"]), ((pixels, 1), &json!([])));
}

#[test]
fn an_unknown_row_tag_is_carried_over() {
    let outcome = Outcome::rewritten("damaged/sound-lzw-with-unknown-png-tag.pdf");
    let predicted = by_lopdf(&outcome.source(), 5, "LZWDecode");
    assert_eq!((predicted.len(), by_lopdf(&outcome.result(), 5, "FlateDecode")), (264, predicted));
}

#[test]
fn text_that_names_lzw_is_no_lzw() {
    let record = Outcome::of("to-flate", "pdf/text-names-lzw-after-inline-jpeg.pdf").record;
    let said = ["status", "reason", "notes"].map(|key| &record[key]);
    assert_eq!(json!(said), json!(["kept", "it has no LZW", []]));
}

#[test]
fn the_new_data_of_an_inline_image_has_no_ei() {
    let outcome = Outcome::rewritten("pdf/flate-lays-bare-a-false-ei.pdf");
    let [old, new] = [outcome.source(), outcome.result()].map(|it| by_lopdf(&it, 4, "FlateDecode"));
    assert_eq!(after(&new, "EI").trim_ascii(), b"Q");
    assert_eq!(
        undo("FlateDecode", after(&new, "/F /Fl ID ")),
        undo("LZWDecode", after(&old, " ID "))
    );
}

#[test]
fn a_pages_metadata_is_decrypted() {
    let outcome = Outcome::of("extract", "pdf/only-the-catalogues-metadata-is-clear.pdf");
    let expected = b"<x:xmpmeta xmlns:x='adobe:ns:meta/'><!-- 283975 --></x:xmpmeta>";
    assert_eq!(outcome.extracted("000005-0.xml"), expected);
}

#[test]
fn pages_need_no_password_where_only_attachments_do() {
    let outcome = Outcome::of("extract", "pdf/only-attachments-are-encrypted.pdf");
    let content = undo("LZWDecode", after(&outcome.source(), ">>\nstream\n"));
    assert!(content.ends_with(b"re f"));
    assert_eq!(outcome.extracted("000004-0.txt"), content);
}
