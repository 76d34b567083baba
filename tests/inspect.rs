//! `inspect`.

use crate::scratch::Scratch;

fn with_variety() -> Scratch {
    let scratch = Scratch::new();
    scratch.add("in/damaged.tif", "damaged/invalid-code.tif");
    scratch.add("in/old.tif", "tiff/old-style-low-bit-first.tif");
    scratch.add("in/private.tif", "tiff/private-index-after-header.tif");
    scratch.add("in/pyramid.tif", "tiff/photo-pyramid-subifds.tif");
    scratch.add("in/stack.tif", "tiff/cells-pages-lzw.tif");
    scratch
}

#[test]
fn each_document_has_a_table_and_a_folder_has_totals() {
    let commands = ["inspect in", "inspect in/old.tif --quick"];
    insta::assert_snapshot!(with_variety().transcript(&commands));
}

#[test]
fn json_lists_every_image_and_the_totals_add_them_up() {
    let run = with_variety().run("inspect in/private.tif in/stack.tif --json", 0);
    insta::assert_snapshot!(run.shapes());
    assert_eq!(run.files()[1]["images"].as_array().unwrap().len(), 6);
    assert_eq!(run.summary()["codecs"]["LZW"]["decoded_bytes"], 6 * 64 * 48 * 2);
}
