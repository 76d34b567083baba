use weezl::BitOrder;
use weezl::decode::Decoder;

use super::{lines, names, sha256, with_documents};
use crate::scratch::Scratch;

#[test]
fn messages_and_json() {
    let scratch = with_documents(&[
        "pdf/shared-by-pages.pdf",
        "pdf/password-is-secret.pdf",
        "pdf/tiff2pdf-without-lzw.pdf",
        "damaged/invalid-code.pdf",
    ]);
    let transcript = scratch.transcript(&[
        "extract in -o out -v -j1",
        "extract in/password-is-secret.pdf -o out --password guess",
        "extract in/shared-by-pages.pdf -o out --max-decoded 1k",
        "extract in/shared-by-pages.pdf -o -",
        "extract in/shared-by-pages.pdf -o - --object 1",
        "extract in -o -",
        "extract in/shared-by-pages.pdf -o - --json",
        "extract in -o out --pages 3-2",
    ]);
    let shapes = scratch.run("extract in/shared-by-pages.pdf -o out --json", 0).shapes();
    insta::assert_snapshot!(transcript + &shapes);
}

#[test]
fn each_kind_of_stream_gets_a_fitting_file() {
    let documents = [
        "image-cmyk",
        "image-icc",
        "image-lab",
        "image-masks",
        "image-wrapped-jpeg",
        "inline-in-page",
        "other-streams",
    ];
    let documents = documents.map(|name| format!("pdf/{name}.pdf"));
    let scratch = with_documents(&documents.each_ref().map(String::as_str));
    scratch.run("extract in -o out", 0);
    insta::assert_snapshot!(names(&scratch, "out").join("\n"));
    for line in lines(&scratch, "out/manifest.jsonl") {
        let name = line["output"].as_str().unwrap();
        let file = scratch.read(&format!("out/{name}"));
        assert_eq!(
            (&line["sha256"], &line["output_bytes"]),
            (&sha256(&file).into(), &file.len().into())
        );
        assert_eq!(name.ends_with(".png"), file.starts_with(b"\x89PNG"), "{name}");
        assert_eq!(name.ends_with(".tif"), lzwkit_tiff::is_tiff(&file), "{name}");
        assert_eq!(name.ends_with(".jpg"), file.starts_with(b"\xFF\xD8"), "{name}");
    }
}

#[test]
fn stored_bytes_are_lzw_that_weezl_decodes() {
    let scratch = with_documents(&[
        "pdf/ascii85-chain-null-parameters.pdf",
        "pdf/encrypted-empty-password.pdf",
    ]);
    scratch.run("extract in -o out --as stored", 0);
    let lines = lines(&scratch, "out/manifest.jsonl");
    assert_eq!(lines.len(), 2);
    for line in lines {
        let stored = scratch.read(&format!("out/{}", line["output"].as_str().unwrap()));
        let new = if line["early_change"][0] == 1 {
            Decoder::with_tiff_size_switch
        } else {
            Decoder::new
        };
        assert_eq!(line["decoded_sha256"], sha256(&new(BitOrder::Msb, 8).decode(&stored).unwrap()));
    }
}

#[test]
fn damage_leaves_only_a_file_marked_partial() {
    let scratch = with_documents(&[
        "damaged/invalid-code.pdf",
        "damaged/truncated-in-image.pdf",
        "pdf/no-end-code.pdf",
    ]);
    scratch.run("extract in -o out", 1);
    let expected = [
        "invalid-code.pdf/000004-0.partial.txt",
        "manifest.jsonl",
        "no-end-code.pdf/000004-0.txt",
        "truncated-in-image.pdf/000005-0.partial.tif",
    ];
    assert_eq!(names(&scratch, "out"), expected);
    assert_eq!(
        scratch.read(&format!("out/{}", expected[0])),
        scratch.read(&format!("out/{}", expected[2]))[..52]
    );
    scratch.run("extract in/invalid-code.pdf -o stored --as stored", 1);
}

#[test]
fn a_stream_over_the_limit_leaves_no_file() {
    let scratch = with_documents(&["pdf/no-end-code.pdf", "pdf/image-cmyk.pdf"]);
    assert_eq!(scratch.run("extract in -o out --max-decoded 1k --json", 1).summary()["failed"], 2);
    assert_eq!(names(&scratch, "out"), ["manifest.jsonl"]);
}

#[test]
fn objects_and_pages_select() {
    let scratch = with_documents(&["pdf/shared-by-pages.pdf"]);
    scratch.run("extract in -o all", 0);
    let all = lines(&scratch, "all/manifest.jsonl");
    scratch.run("extract in -o page --pages 2", 0);
    let on_page = all.iter().filter(|line| line["pages"].as_array().unwrap().contains(&2.into()));
    let on_page: Vec<_> = on_page.cloned().collect();
    assert!((1..all.len()).contains(&on_page.len()));
    assert_eq!(lines(&scratch, "page/manifest.jsonl"), on_page);
    scratch.run(&format!("extract in -o one --object {}", all[1]["object"]), 0);
    assert_eq!(lines(&scratch, "one/manifest.jsonl"), all[1..2]);
}

#[test]
fn one_stream_goes_to_standard_output() {
    let scratch = with_documents(&["pdf/inline-in-page.pdf"]);
    scratch.run("extract in -o out", 0);
    for (flags, name) in
        [("--object 4", "000004-0.txt"), ("--object 4 --inline 1", "000004-0-inline-001.png")]
    {
        let output = scratch
            .command(&format!("extract in/inline-in-page.pdf -o - {flags}"))
            .output()
            .unwrap();
        assert!(output.status.success());
        assert_eq!(output.stdout, scratch.read(&format!("out/inline-in-page.pdf/{name}")));
    }
}

#[test]
fn the_password_may_come_from_the_environment() {
    let scratch = with_documents(&["pdf/password-is-secret.pdf"]);
    let mut command = scratch.command("extract in -o out");
    assert!(command.env("LZWKIT_PASSWORD", "secret").output().unwrap().status.success());
    assert_eq!(lines(&scratch, "out/manifest.jsonl").len(), 1);
}

#[test]
fn a_tiff_yields_its_lzw_chunks() {
    let scratch = Scratch::new();
    let plain = crate::scratch::grey_tiff(4096, 0);
    scratch.write("plain.tif", &plain);
    scratch.run("recompress plain.tif -o lzw --predictor none", 0);
    assert!(scratch.run("extract plain.tif -o none -v", 0).stderr.contains("no LZW"));

    scratch.run("extract lzw -o bytes", 0);
    let strips = scratch.contents("bytes/plain.tif");
    assert_eq!(names(&scratch, "bytes/plain.tif")[0], "page-0001-strip-000001.bin");
    assert!(strips.values().flatten().eq(&plain[8..8 + 256 * 4096]));

    scratch.run("extract lzw -o stored --as stored --object 1", 0);
    let stored = scratch.read("stored/plain.tif/page-0001-strip-000001.lzw");
    let mut decoder = Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
    assert_eq!(Some(&decoder.decode(&stored).unwrap()), strips.values().next());

    scratch.add("damaged.tif", "damaged/invalid-code.tif");
    assert!(scratch.run("extract damaged.tif -o damaged", 1).stderr.contains("page 1, strip"));
    assert!(names(&scratch, "damaged").iter().any(|name| name.ends_with(".partial.bin")));
}

#[test]
fn images_without_lzw_are_counted() {
    let scratch = with_documents(&["pdf/tiff2pdf-without-lzw.pdf"]);
    let passed_over = |flags: &str| {
        scratch.run(&format!("extract in -o out --json {flags}"), 0).summary()["images_not_lzw"]
            .clone()
    };
    assert_eq!(["", "--pages 1", "--pages 9", "--object 1"].map(passed_over), [1, 1, 0, 0]);
    let run = scratch.run("extract in -o out", 0);
    assert!((run.stdout + &run.stderr).contains("Passed over 1 image without LZW"));
}
