//! Wildcards, quotes and the forms of a path that only Windows has.

use std::path::PathBuf;

use crate::scratch::{Run, Scratch, grey_tiff};

fn with_files(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    names.iter().for_each(|name| scratch.write(name, grey_tiff(32, 0)));
    scratch
}

fn verified(scratch: &Scratch, path: &str) -> Vec<String> {
    Run::from(scratch.command("verify --json").arg(path).output().unwrap()).statuses()
}

#[test]
fn wildcards_match_in_any_case_at_any_depth_and_within_quotes() {
    let scratch = with_files(&["a.tif", "B.TIF", "._a.tif", "bare", "My box/ü.tif", "other/c.tif"]);
    assert_eq!(verified(&scratch, "*.tif"), ["B.TIF ok", "a.tif ok"]);
    assert_eq!(verified(&scratch, r"My box\Ü.t?f"), ["My box/ü.tif ok"]);
    assert_eq!(verified(&scratch, r"*\?.tif"), ["My box/ü.tif ok", "other/c.tif ok"]);
    assert_eq!(verified(&scratch, "*/c.tif"), ["other/c.tif ok"]);
    assert!(verified(&scratch, "*.*").contains(&"bare ok".into()));
}

#[test]
fn brackets_are_plain_characters_and_a_match_is_never_a_flag() {
    let scratch = with_files(&["scan[1].tif", "scan1.tif", "--quiet"]);
    assert_eq!(verified(&scratch, "scan[1].tif"), ["scan[1].tif ok"]);
    assert_eq!(verified(&scratch, "scan[1].*"), ["scan[1].tif ok"]);
    assert_eq!(verified(&scratch, "*quiet"), ["./--quiet ok"]);
}

#[test]
fn only_the_paths_to_work_on_are_expanded() {
    let scratch = with_files(&["a.tif", "b.tif"]);
    assert_eq!(scratch.run("verify a.tif --password * --json", 0).statuses(), ["a.tif ok"]);
    assert_eq!(scratch.run("explain *", 0).stdout, Scratch::new().run("explain *", 0).stdout);
}

#[test]
fn a_wildcard_that_matches_nothing_is_named_and_the_others_are_done() {
    let run = with_files(&["a.tif"]).run("verify *.tiff *.tif --json", 1);
    assert!(run.stderr.starts_with("warning: no file matches *.tiff"), "{}", run.stderr);
    assert_eq!(run.statuses(), ["*.tiff failed", "a.tif ok"]);
}

#[test]
fn report_takes_a_wildcard() {
    let scratch = Scratch::with_scans(6);
    for shard in 1..=2 {
        let log = scratch.run(&format!("verify in --json --shard {shard}/2"), 0).stdout;
        scratch.write(format!("shard-{shard}.jsonl"), log);
    }
    assert_eq!(scratch.run("report shard-*.jsonl --json", 0).summary()["files"], 6);
}

#[test]
fn a_backslash_before_the_closing_quote_is_explained() {
    use std::os::windows::process::CommandExt;
    let scratch = with_files(&["My scans/a.tif"]);
    let output = scratch.command("recompress").raw_arg(r#""My scans\" -o out"#).output();
    let run = Run::from(output.unwrap());
    assert_eq!(run.code, Some(2));
    assert!(run.stderr.contains("leave out the last backslash"), "{}", run.stderr);
}

/// A scan below `in`, with a path of over 400 characters, and its folder in both forms.
fn with_a_long_path() -> (Scratch, [PathBuf; 2]) {
    let deep = ["in", &"long".repeat(40), &"地図".repeat(40), &"name".repeat(40)].join("\\");
    let scratch = with_files(&[&format!(r"{deep}\scan.tif")]);
    let verbatim = format!(r"\\?\{}", scratch.path(&deep).display());
    (scratch, [deep, verbatim].map(PathBuf::from))
}

#[test]
fn long_paths_are_read_and_written() {
    let (scratch, folders) = with_a_long_path();
    for folder in folders {
        assert!(verified(&scratch, folder.join("*.tif").to_str().unwrap())[0].ends_with(" ok"));
    }
    assert_eq!(scratch.run("recompress in -o out --json", 0).summary()["rewritten"], 1);
    assert_eq!(scratch.run("compare in out --json", 0).summary()["ok"], 1);
}

#[test]
#[ignore = "needs Windows itself: wine 8 cannot tell the real name of a long path"]
fn long_paths_are_replaced_in_place() {
    let (scratch, folders) = with_a_long_path();
    let original = scratch.contents("in");
    for folder in folders {
        let mut command = scratch.command("recompress --in-place --reversible --json");
        let run = Run::from(command.arg(folder).output().unwrap());
        assert_eq!(run.summary()["rewritten"], 1, "{}", run.stderr);
        scratch.run("restore in --in-place", 0);
        assert!(scratch.contents("in") == original);
    }
}
