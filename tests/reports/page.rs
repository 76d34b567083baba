//! The report in HTML.

use quick_xml::escape::unescape;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::scratch::Scratch;

/// What a browser shows: a line for each paragraph, heading, item or row.
fn words(page: &str) -> String {
    let body = page.split_once("<body>").unwrap().1.split_once("<footer>").unwrap().0;
    let piece = |piece: &str| {
        let (tag, text) = piece.split_once('>').unwrap_or(("", piece));
        let gap = match tag.split(' ').next().unwrap() {
            "p" | "h1" | "h2" | "h3" | "li" | "tr" | "dt" | "figcaption" | "text" => "¶",
            "td" | "dd" => " | ",
            _ => "",
        };
        format!("{gap}{}", unescape(text).unwrap())
    };
    let text: String = body.split('<').map(piece).collect();
    let lines = text.split('¶').map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.filter(|line| !line.is_empty()).map(|line| line + "\n").collect()
}

fn page_of(lines: impl IntoIterator<Item = Value>) -> String {
    let scratch = Scratch::new();
    scratch.write_log("log", lines);
    scratch.command("report log --report r.html").output().unwrap();
    scratch.text("r.html")
}

fn record(path: &str, status: &str, [bytes_in, bytes_out]: [u64; 2], more: Value) -> Value {
    let mut record = json!({
        "path": path, "status": status, "bytes_in": bytes_in, "bytes_out": bytes_out, "output": path,
        "image_kind": "colour", "image_bits": 8, "codecs_in": ["none"], "codecs_out": ["none"],
        "readers_at_risk": [],
    });
    let Value::Object(more) = more else { panic!("{more} is no object") };
    record.as_object_mut().unwrap().extend(more);
    record
}

#[test]
fn the_page_of_a_run_in_place_answers_the_five_questions() {
    let risky = json!({
        "codecs_out": ["lzw"], "undo_bytes": 300, "image_bits": 16, "readers_at_risk": ["imagej", "java"],
        "readers_misreading": ["imagej"], "readers_refusing": ["java"],
    });
    let one_way = json!({"codecs_in": ["deflate"], "codecs_out": ["lzw"], "one_way": true});
    let summary = json!({"summary": {
        "command": "recompress", "version": "1.2.3", "shard": "2/3", "other_files": 2,
        "settings": {"codec": "lzw", "in_place": true, "force": false}, "warnings": ["take care"],
        "began": "2026-03-04T09:30:00Z", "ended": "2026-03-04T11:00:00Z",
    }});
    insta::assert_snapshot!(words(&page_of([
        record("scans/1/a.tif", "rewritten", [60 << 20, 30 << 20], risky),
        record("scans/1/b.tif", "rewritten", [10 << 20, 9 << 20], one_way),
        record("scans/2/c.tif", "kept", [20 << 20; 2], json!({"code": "not-smaller"})),
        record(
            "scans/2/d.tif",
            "failed",
            [10 << 20; 2],
            json!({"code": "damaged", "reason": "page 2"})
        ),
        summary,
    ])));
}

#[test]
fn the_headline_fits_the_command_and_how_it_went() {
    let scratch = Scratch::with_scans(2);
    scratch.add("tiny/a.tif", "tiff/one-pixel.tif");
    scratch.add("bad/a.tif", "damaged/invalid-code.tif");
    scratch.write("none/a.txt", "text");
    let digest = hex::encode(Sha256::digest(scratch.read("in/box0/00.tif")));
    scratch.write("in/SHA256SUMS", format!("{digest}  box0/00.tif\n"));
    let headline = |command: &str| {
        scratch.command(&format!("{command} --report r.html")).output().unwrap();
        let line = words(&scratch.text("r.html")).lines().nth(1).unwrap().to_owned();
        let is_size = |word: &&str| word.contains(['.', '%']);
        let words = line.split(' ').map(|word| if is_size(&word) { "N" } else { word });
        format!("{command}: {}\n", words.collect::<Vec<_>>().join(" "))
    };
    let commands = [
        "recompress none --dry-run",
        "recompress tiny -o out",
        "recompress bad -o out",
        "recompress in --dry-run --codec all",
        "recompress in --dry-run",
        "restore in --in-place",
        "recompress in --in-place",
        "update-checksums in",
        "recompress in -o out --codec none",
        "restore in --dry-run",
        "restore in --in-place",
        "restore in --dry-run --against in/SHA256SUMS",
        "update-checksums in",
        "verify in",
        "verify in bad",
        "compare in in",
        "inspect in",
    ];
    insta::assert_snapshot!(commands.map(headline).concat());
}

#[test]
fn the_page_does_not_grow_with_the_files_and_says_what_it_leaves_out() {
    let failure = |n: u32| record(&format!("{n}.tif"), "failed", [9, 9], json!({"image_bits": n}));
    let page = page_of((0..3000).map(failure));
    assert!(page.len() < 40_000, "{}", page.len());
    let words = words(&page);
    assert!(words.contains("Failed: 3,000 files") && words.contains("These are the first 25."));
    assert!(words.contains("All others 2,994 files"), "{words}");
}

#[test]
fn names_stay_text_and_nothing_is_fetched_or_run() {
    let scratch = Scratch::with_awkward_log();
    scratch.run("report log --report r.html", 1);
    let page = scratch.text("r.html");
    assert!(words(&page).contains("\n<b>&.tif <b>&.tif\n") && !page.contains("<b>&"));
    assert!(words(&page).contains("\n=1+1.tif =1+1.tif\n"));
    for mark in ["<script", "src=", "url(", "@import", "<link", "://"] {
        assert!(!page.contains(mark), "{mark}");
    }
}
