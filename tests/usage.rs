//! Bad usage, colour and closed pipes.

use crate::scratch::{Run, Scratch, grey_tiff};

#[test]
fn bad_usage_ends_with_2_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("a/scan.tif", grey_tiff(8, 0));
    scratch.write("b/scan.tif", grey_tiff(8, 1));
    let before = scratch.contents("");
    let commands = [
        "recompress a",
        "recompress -o out",
        "recompress a -o out --in-place",
        "recompress a -o out --backup old",
        "recompress a -o out --codec all",
        "recompress a -o out --codec gzip",
        "recompress a -o out --checksums",
        "recompress a -o out -j 0",
        "recompress a -o out --memory lots",
        "recompress a -o out --shard 0/4",
        "recompress a b -o out",
        "recompress a -o a",
        "recompress a -o a/out",
        "recompress a/scan.tif -o a",
        "recompress a --in-place --backup a/old",
        "recompress --files-from missing.txt -o out",
        "recompress a -o out --resume a/scan.tif",
        "compare a missing",
    ];
    let transcript = scratch.transcript(&commands);
    assert_eq!(transcript.matches("[exit 2]").count(), commands.len(), "{transcript}");
    assert_eq!(scratch.contents(""), before);
    assert!(!scratch.path("out").exists());
    insta::assert_snapshot!(transcript);
}

#[test]
fn colour_follows_the_terminal_and_no_color() {
    let scratch = Scratch::mixed();
    let is_coloured = |variables: &[&str]| {
        let mut command = scratch.command("verify in");
        let run =
            Run::from(command.envs(variables.iter().map(|name| (name, "1"))).output().unwrap());
        run.stderr.contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::with_scans(3);
    for (arguments, code) in [("inspect in", 141), ("verify in --json", 141), ("generate zsh", 0)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(scratch.command(arguments).stdout(writer).output().unwrap());
        assert_eq!((run.code, run.stderr.as_str()), (Some(code), ""), "{arguments}");
    }
}
