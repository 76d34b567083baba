//! `--files-from`.

use std::fs::File;

use crate::scratch::{Run, Scratch, grey_tiff};

#[test]
fn lists_are_taken_as_people_save_them() {
    let scratch = Scratch::new();
    scratch.write("Zürich 1.tif", grey_tiff(8, 0));
    scratch.write("box/b.tif", grey_tiff(8, 0));
    let utf16 = "\u{feff}Zürich 1.tif\r\nbox\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let lists = [
        ("", "Zürich 1.tif\nbox/b.tif\nbox/b.tif".into()),
        ("", "\u{feff}\r\n\"Zürich 1.tif\"\r\n\r\n box \r\n".into()),
        ("", utf16.collect::<Vec<_>>()),
        ("-0", "Zürich 1.tif\0box\0".into()),
    ];
    for (flag, list) in lists {
        scratch.write("list", list);
        let from_file = scratch.run(&format!("verify --json --files-from list {flag}"), 0);
        assert_eq!(from_file.statuses(), ["Zürich 1.tif ok", "box/b.tif ok"]);

        let mut command = scratch.command(&format!("verify --json --files-from - {flag}"));
        command.stdin(File::open(scratch.path("list")).unwrap());
        assert_eq!(Run::from(command.output().unwrap()).statuses(), from_file.statuses());
    }
}

#[test]
fn an_empty_list_is_nothing_to_do() {
    let run = Scratch::new().run("recompress --files-from - --in-place --json", 0);
    assert_eq!(run.summary()["files"], 0);
}

#[test]
fn a_list_in_a_legacy_code_page_is_named_as_the_cause() {
    let scratch = Scratch::new();
    scratch.write("Zürich.tif", grey_tiff(8, 0));
    scratch.write("list", b"Z\xfcrich.tif\r\n");
    let stderr = scratch.run("verify --files-from list", 1).stderr;
    let name = if cfg!(windows) { r"Z\xed\xb3\xbcrich.tif" } else { r"Z\xfcrich.tif" };
    assert!(stderr.starts_with(&format!("warning: list: {name} is not UTF-8")), "{stderr}");
}
