//! Names that are not UTF-8, or that hold control characters.

use std::ffi::OsString;

use crate::scratch::{Run, Scratch, grey_tiff};

/// Those that the system allows. On Linux the first is not Unicode.
fn odd_names() -> Vec<OsString> {
    #[cfg(all(unix, not(target_os = "macos")))]
    let first = std::os::unix::ffi::OsStringExt::from_vec(b"latin-\xe9.tif".into());
    // macOS and wine store only Unicode.
    #[cfg(any(windows, target_os = "macos"))]
    let first = "\u{5730}\u{56fe}-\u{1f5fa}.tif".into();
    let anywhere = ["c1-\u{9b}-bidi-\u{202e}.tif", "-dash and 'quote'.tif"];
    let on_unix = ["escape-\x1b[2J.tif", "two\nlines.tif", "\"quotes\" and back\\slash.tif"];
    let others = anywhere.into_iter().chain(on_unix.into_iter().filter(|_| cfg!(unix)));
    [first].into_iter().chain(others.map(OsString::from)).collect()
}

fn with_odd_names(bytes: &[u8]) -> Scratch {
    let scratch = Scratch::new();
    for name in odd_names() {
        scratch.write(scratch.path("in").join(name), bytes);
    }
    scratch
}

#[test]
fn odd_names_are_preserved_and_never_reach_the_terminal_raw() {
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
    scratch.run("recompress in --in-place --no-undo", 0);
    assert_eq!(scratch.contents("in"), scratch.contents("out"));
}

#[test]
fn odd_names_survive_the_way_from_a_log_to_a_list() {
    let scratch = with_odd_names(b"II*\0damaged");
    let first = scratch.run("verify in --json", 1);
    scratch.write("log", &first.stdout);
    scratch.write("list", scratch.command("report -0 log").output().unwrap().stdout);
    let second = scratch.run("verify --files-from list -0 --json", 1);
    assert_eq!(second.files().len(), odd_names().len());
    let timeless = |run: &Run| {
        let mut files = run.files();
        files.iter_mut().for_each(|file| file["time"] = ().into());
        files
    };
    assert_eq!(timeless(&second), timeless(&first));
}
