//! An archive as a folder: sidecars, other files, empty folders and ruined documents.

use std::fs::{self, File};
use std::path::MAIN_SEPARATOR;
use std::time::{Duration, UNIX_EPOCH};

use crate::scratch::{Scratch, grey_tiff};

const SIDECARS: [&str; 7] = [
    "MAP.PRJ",
    "box/scan.v2.xmp",
    "map.aux.xml",
    "map.tfw",
    "map.tif.aux.xml",
    "map.TIF.msk",
    "Map_RPC.TXT",
];
const OTHERS: [&str; 6] =
    ["._map.tif", "box/map.tfw", "box/scan.xmp", "map.pdf", "map2.tfw", "readme.txt"];
const DOCUMENTS: [&str; 3] = ["box/scan.v2.tif", "map.tif", "map.tif.ovr"];
const JPEG: &[u8] = b"\xff\xd8\xff\xe0\0\x10JFIF\0";

fn archive() -> Scratch {
    let scratch = Scratch::new();
    for name in SIDECARS.iter().chain(&OTHERS) {
        scratch.write(format!("in/{name}"), name);
    }
    scratch.write("in/._map.tif", b"\0\x05\x16\x07 %PDF-1.4");
    DOCUMENTS.iter().for_each(|name| scratch.write(format!("in/{name}"), grey_tiff(32, 0)));
    fs::create_dir_all(scratch.path("in/hollow/empty")).unwrap();
    scratch
}

fn names(scratch: &Scratch, folder: &str) -> Vec<String> {
    sorted(scratch.contents(folder).keys().map(|name| name.to_str().unwrap()))
}

fn sorted<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut names: Vec<_> =
        names.into_iter().map(|name| name.replace(MAIN_SEPARATOR, "/")).collect();
    names.sort();
    names
}

#[test]
fn sidecars_go_with_their_document_and_the_rest_is_counted() {
    let scratch = archive();
    let summary = scratch.run("recompress in -o out --json", 0).summary();
    assert_eq!(names(&scratch, "out"), sorted(SIDECARS.into_iter().chain(DOCUMENTS)));
    assert!(SIDECARS.iter().all(|name| scratch.read(&format!("out/{name}")) == name.as_bytes()));
    assert_eq!([&summary["rewritten"], &summary["copied"], &summary["left_behind"]], [3, 7, 6]);
    assert!(scratch.run("recompress in -o out", 0).stderr.contains("Left behind 6 other files"));
}

#[test]
fn a_document_named_outright_brings_its_sidecars() {
    let scratch = archive();
    scratch.run("recompress in/map.tif -o alone", 0);
    let beside = SIDECARS.into_iter().filter(|name| !name.starts_with("box"));
    assert_eq!(names(&scratch, "alone"), sorted(beside.chain(["map.tif", "map.tif.ovr"])));
    assert_eq!(scratch.read("alone/map.tif.ovr"), scratch.read("in/map.tif.ovr"));

    scratch.run("recompress in/map.tif in/map.tif.ovr -o both", 0);
    assert_eq!(scratch.read("both/map.tif.ovr"), scratch.read("both/map.tif"));
}

#[test]
fn a_sidecar_with_a_suffix_belongs_to_the_document_with_the_longest_stem() {
    let scratch = Scratch::new();
    for name in ["scan.tif", "scan_2.tif"] {
        scratch.write(format!("in/{name}"), grey_tiff(32, 0));
    }
    for name in ["scan-notes.txt", "scan_2.tfw", "scan_2_RPC.TXT", "scanner.txt"] {
        scratch.write(format!("in/{name}"), name);
    }
    scratch.run("recompress in/scan.tif -o first", 0);
    assert_eq!(names(&scratch, "first"), ["scan-notes.txt", "scan.tif"]);
    scratch.run("recompress in/scan_2.tif -o second", 0);
    assert_eq!(names(&scratch, "second"), ["scan_2.tfw", "scan_2.tif", "scan_2_RPC.TXT"]);
}

#[test]
fn an_original_that_has_rotted_does_not_replace_its_earlier_result() {
    let scratch = Scratch::with_scans(2);
    scratch.run("recompress in -o out", 0);
    let results = scratch.contents("out");
    scratch.write("in/box0/00.tif", [0; 5000]);
    scratch.add("in/box1/01.tif", "damaged/invalid-code.tif");
    assert_eq!(scratch.run("recompress in -o out --json", 1).summary()["failed"], 2);
    assert!(scratch.contents("out") == results);
}

#[test]
fn restore_does_not_copy_a_file_without_an_undo_record_over_the_original() {
    let scratch = Scratch::with_scans(1);
    let originals = scratch.contents("in");
    scratch.run("recompress in -o out", 0);
    assert_eq!(scratch.run("restore out -o in --json", 0).statuses(), ["out/box0/00.tif skipped"]);
    assert!(scratch.contents("in") == originals);
}

#[test]
fn a_pdf_brings_its_sidecars_but_no_tiff() {
    let scratch = archive();
    scratch.add("in/map.pdf", "pdf/ghostscript-text.pdf");
    scratch.run("to-flate in -o out", 0);
    assert!(scratch.path("out/map.tfw").exists() && !scratch.path("out/map.tif").exists());
    scratch.run("to-flate in -o out --copy-all", 0);
    assert_eq!(names(&scratch, "out"), names(&scratch, "in"));
}

#[test]
fn two_sidecars_never_share_a_place() {
    let scratch = archive();
    scratch.write("more/map.tiff", grey_tiff(32, 0));
    scratch.write("more/map.tfw", "elsewhere");
    for inputs in ["in more", "in/map.tif more/map.tiff"] {
        let refusal = scratch.run(&format!("recompress {inputs} -o out"), 2).stderr;
        assert!(refusal.contains("out/map.tfw"), "{refusal}");
    }
    assert!(!scratch.path("out").exists());
}

#[test]
fn copy_all_leaves_nothing_behind_and_preserves_times() {
    let scratch = archive();
    let (files, then) =
        (["readme.txt", "map.tfw", "map.tif"], UNIX_EPOCH + Duration::new(9 << 26, 700));
    for path in files.map(|name| scratch.path("in").join(name)) {
        File::options().write(true).open(path).unwrap().set_modified(then).unwrap();
    }
    for _ in 0..2 {
        let summary = scratch.run("recompress in -o out --copy-all --json", 0).summary();
        assert_eq!([&summary["copied"], &summary["left_behind"]], [13, 0]);
    }
    assert_eq!(names(&scratch, "out"), names(&scratch, "in"));
    let time = |name: &str| scratch.path(name).metadata().unwrap().modified().unwrap();
    assert_eq!(files.map(|name| time(&format!("out/{name}"))), [then; 3]);
    assert_eq!(time("out/hollow/empty"), time("in/hollow/empty"));
    scratch.run("compare in out --all-files", 0);
}

/// Windows has no modes, and making a link takes a privilege there.
#[cfg(unix)]
#[test]
fn copy_all_copies_links_and_preserves_modes() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (scratch, names) = (archive(), ["readme.txt", "map.tfw", "map.tif", "hollow/empty"]);
    symlink("map.tif", scratch.path("in/latest")).unwrap();
    for path in names.map(|name| scratch.path("in").join(name)) {
        fs::set_permissions(&path, fs::Permissions::from_mode(0o773)).unwrap();
    }
    assert_eq!(scratch.run("recompress in -o out --json", 0).summary()["left_behind"], 7);
    for _ in 0..2 {
        assert_eq!(
            scratch.run("recompress in -o out --copy-all --json", 0).summary()["copied"],
            14
        );
    }
    assert_eq!(fs::read_link(scratch.path("out/latest")).unwrap().as_os_str(), "map.tif");
    let mode = |name| scratch.path("out").join(name).metadata().unwrap().permissions().mode();
    assert_eq!(names.map(|name| mode(name) & 0o7777), [0o773; 4]);
    scratch.run("compare in out --all-files", 0);
}

#[test]
fn each_shard_has_its_documents_sidecars_and_together_they_have_everything() {
    let scratch = archive();
    let whole = scratch.run("recompress in -o whole --copy-all --json", 0).totals();
    for k in 1..=5 {
        let run = |out: &str| format!("recompress in -o {out} --copy-all --json --shard {k}/5");
        scratch.write(format!("log{k}"), scratch.run(&run("out"), 0).stdout);
        scratch.run(&run(&format!("own{k}")), 0);
        let has = |name: &str| scratch.path(format!("own{k}/{name}")).exists();
        assert_eq!([has("map.tfw"), has("MAP.PRJ"), has("map.tif.aux.xml")], [has("map.tif"); 3]);
        assert_eq!(has("box/scan.v2.xmp"), has("box/scan.v2.tif"));
    }
    assert_eq!(scratch.contents("out"), scratch.contents("whole"));
    assert_eq!(scratch.run("report log1 log2 log3 log4 log5 --json", 0).totals(), whole);
}

#[test]
fn resume_makes_only_the_copies_that_are_missing_or_stale() {
    let scratch = archive();
    let command = "recompress in -o out --copy-all --json";
    scratch.write("log", scratch.run(command, 0).stdout);
    fs::hard_link(scratch.path("out/readme.txt"), scratch.path("first-copy")).unwrap();
    fs::remove_file(scratch.path("out/map.tfw")).unwrap();
    scratch.write("in/MAP.PRJ", "another projection");
    scratch.write("out/.lzwkit-halfOfACopy1.tmp", "what a kill left");

    assert_eq!(scratch.run(&format!("{command} --resume log"), 0).summary()["resumed"], 3);
    scratch.run("compare in out --all-files", 0);
    scratch.write("first-copy", "the same file");
    assert_eq!(scratch.read("out/readme.txt"), b"the same file");
    assert!(!scratch.path("out/.lzwkit-halfOfACopy1.tmp").exists());
}

#[test]
fn a_copy_that_fails_is_a_failure() {
    let scratch = archive();
    scratch.write("out/map.tfw/in-the-way", "");
    let run = scratch.run("recompress in -o out --json", 1);
    assert!(run.statuses().contains(&"in/map.tfw failed".into()), "{:?}", run.statuses());
}

#[test]
fn all_files_finds_what_is_missing_changed_or_added() {
    let scratch = archive();
    scratch.run("recompress in -o out --copy-all", 0);
    fs::remove_file(scratch.path("out/map.tfw")).unwrap();
    scratch.write("out/readme.txt", "README.txt");
    scratch.write("out/new.txt", "");
    assert!(scratch.run("compare in out", 0).stderr.contains("--all-files"));
    let mut statuses = scratch.run("compare in out --all-files --json", 1).statuses();
    statuses.retain(|line| line.ends_with("failed"));
    assert_eq!(statuses, ["in/map.tfw failed", "in/readme.txt failed", "out/new.txt failed"]);
}

#[test]
fn a_backup_is_a_subset() {
    let scratch = archive();
    scratch.add("in/kept.tif", "tiff/one-pixel.tif");
    scratch.run("recompress in --in-place --backup originals", 0);
    assert!(scratch.run("compare originals in", 1).stderr.contains("--subset"));
    scratch.run("compare originals in --subset", 0);
    scratch.run("compare in originals --subset", 1);
}

#[test]
fn an_empty_or_zeroed_document_fails_in_every_command() {
    let scratch = Scratch::new();
    for extension in ["TIF", "pdf"] {
        scratch.write(format!("in/empty.{extension}"), "");
        scratch.write(format!("in/page.{extension}"), "<html>Not found</html>");
        scratch.write(format!("in/zeroed.{extension}"), [0; 5000]);
        scratch.write(format!("in/._empty.{extension}"), "");
    }
    scratch.write("in/empty.txt", "");
    let mut permissions = scratch.path("in/empty.TIF").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(scratch.path("in/empty.TIF"), permissions).unwrap();
    let commands = [
        ("verify in", 6),
        ("inspect in", 6),
        ("extract in -o streams", 6),
        ("recompress in -o out", 3),
        ("recompress in --in-place", 3),
        ("to-flate in --dry-run", 3),
        ("compare in out", 3),
        ("compare in in --all-files", 3),
    ];
    for (command, failed) in commands {
        let summary = scratch.run(&format!("{command} --json"), 1).summary();
        assert_eq!(summary["failed"], failed, "{command}");
    }
    assert_eq!(names(&scratch, "out"), ["empty.TIF", "empty.txt", "page.TIF", "zeroed.TIF"]);
    insta::assert_snapshot!(scratch.transcript(&["recompress in --dry-run"]));
}

#[test]
fn a_jpeg_named_like_a_tiff_gets_a_note_and_is_copied() {
    let scratch = Scratch::new();
    scratch.write("in/photo.tif", JPEG);
    scratch.write("in/photo2.jpg", JPEG);
    let files = scratch.run("recompress in -o out --json", 0).files();
    assert_eq!(files.len(), 1);
    assert_eq!(files[0]["notes"][0], "despite its name, it is in JPEG format");
    assert_eq!(names(&scratch, "out"), ["photo.tif"]);
    scratch.run("verify in/photo.tif", 1);
}

#[test]
fn values_are_taken_in_any_case_and_under_the_names_of_other_tools() {
    let scratch = Scratch::with_scans(1);
    let result = |flags: &str| {
        scratch.run(&format!("recompress in -o out {flags}"), 0);
        scratch.contents("out")
    };
    assert_eq!(result("--codec ZSTD"), result("--codec zstd"));
    assert_eq!(
        result("--codec zip --effort MAX --predictor NO"),
        result("--codec deflate --effort max --predictor none")
    );
    scratch.run("extract out -o streams --as Stored", 0);
}

#[test]
fn a_survey_says_in_words_that_a_result_grows_a_little() {
    let scratch = Scratch::new();
    scratch.write("in/plain.tif", grey_tiff(8000, 0));
    scratch.add("in/packed.tif", "tiff/one-pixel.tif");
    scratch.run("recompress in/packed.tif --in-place --codec none", 0);
    scratch.write("in/small.tif", grey_tiff(2, 0));
    scratch.run("recompress in/small.tif --in-place", 0);
    let table = scratch.run("recompress in --dry-run --codec all", 0).stdout;
    let none = table.lines().find(|line| line.trim().starts_with("none")).unwrap();
    assert!(none.contains(" B more  under 0.1%"), "{table}");
    assert!(table.contains("MiB less") && !table.contains('-'), "{table}");
}
