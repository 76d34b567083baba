//! Names that are not UTF-8, or that hold control characters.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::scratch::{Scratch, grey_tiff};

const NAMES: [&[u8]; 5] = [
    b"latin-\xe9.tif",
    b"escape-\x1b[2J.tif",
    b"two\nlines.tif",
    "c1-\u{9b}-bidi-\u{202e}.tif".as_bytes(),
    b"-dash and \"quote\".tif",
];

fn with_odd_names(bytes: &[u8]) -> Scratch {
    let scratch = Scratch::new();
    for name in NAMES {
        scratch.write(scratch.path("in").join(OsStr::from_bytes(name)), bytes);
    }
    scratch
}

#[test]
fn odd_names_are_kept_and_never_reach_the_terminal_raw() {
    let scratch = with_odd_names(&grey_tiff(32, 0));
    scratch.write(format!("in/{}.tif", "n".repeat(251)), grey_tiff(32, 0));
    for command in ["recompress in -o out -v", "inspect in", "verify in -v", "verify in --json"] {
        // With colour on, nothing strips a name's own escape sequences on the way out.
        let output = scratch.command(command).env("CLICOLOR_FORCE", "1").output().unwrap();
        assert!(output.status.success(), "{command}");
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        for raw in ["\x1b[2J", "two\nlines", "\u{9b}", "\u{202e}"] {
            assert!(!text.contains(raw), "{command}: {text}");
        }
    }
    assert!(scratch.contents("out").keys().eq(scratch.contents("in").keys()));
    scratch.run("recompress in --in-place", 0);
    assert_eq!(scratch.contents("in"), scratch.contents("out"));
}

#[test]
fn odd_names_survive_the_way_from_a_log_to_a_list() {
    let scratch = with_odd_names(b"II*\0damaged");
    let first = scratch.run("verify in --json", 1);
    scratch.write("log", &first.stdout);
    scratch.write("list", scratch.command("report -0 log").output().unwrap().stdout);
    let second = scratch.run("verify --files-from list -0 --json", 1);
    assert_eq!(second.files().len(), NAMES.len());
    assert_eq!(second.files(), first.files());
}
