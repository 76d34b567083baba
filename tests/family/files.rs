//! What `encode` and `decode` do with files and pipes, and what they say when things go wrong.

use std::fs::{self, File};

use super::{filter, fixture};
use crate::scratch::{Run, Scratch};

/// Decodes to `-----` and then meets an invalid code.
const DAMAGED: &[u8] = b"\x80\x0b\x60\x50\x2f\x0c\x0c\x85\x01";

#[test]
fn messages() {
    let scratch = Scratch::new();
    let (strip, lzmw) = (filter("encode", b"text\n"), filter("encode -d lzmw", b"text\n"));
    scratch.write("text", "text\n");
    scratch.write("damaged", DAMAGED);
    scratch.write("cut", &strip[..strip.len() - 1]);
    scratch.write("twice", strip.repeat(2));
    scratch.write("cut.lzmw", &lzmw[..lzmw.len() - 1]);
    scratch.add("whole.pdf", "pdf/no-end-code.pdf");
    insta::assert_snapshot!(scratch.transcript(&[
        "decode damaged",
        "decode damaged -o prefix",
        "decode cut",
        "decode twice",
        "decode cut.lzmw",
        "decode cut.lzmw -d lzap",
        "decode text -d compress -o none",
        "decode whole.pdf -o garbage",
        "decode missing",
        "encode text -o missing/none",
        "encode text -d gif --min-code-size 4 -o none",
        "encode text -d gif --min-code-size 9",
        "encode text --min-code-size 4",
        "encode text -b 12",
        "encode text -d compress -b 17",
        "encode text -o ./text",
    ]));
    assert_eq!(scratch.read("prefix"), b"-----");
    assert!(!scratch.path("none").exists());
}

#[test]
fn an_output_is_replaced_on_success_and_kept_on_failure() {
    let scratch = Scratch::new();
    scratch.write("text", "text");
    scratch.write("out", "a longer, older file");
    let before = scratch.contents("");
    scratch.run("encode text -d gif --min-code-size 2 -o out", 1);
    scratch.run("decode text -d lzap -o out", 1);
    scratch.run("decode missing -o out", 1);
    assert_eq!(scratch.contents(""), before);
    scratch.run("encode text -o out", 0);
    assert_eq!(scratch.run("decode out", 0).stdout, "text");
    assert_eq!(scratch.contents("").len(), 2);
}

#[test]
fn the_input_is_never_the_output() {
    let scratch = Scratch::new();
    scratch.write("data", DAMAGED);
    fs::hard_link(scratch.path("data"), scratch.path("hard")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("data", scratch.path("soft")).unwrap();
    // On Windows only an administrator may make a symbolic link.
    let alias = if cfg!(windows) { "DATA" } else { "soft" };
    let data = || File::options().read(true).append(true).open(scratch.path("data")).unwrap();
    for command in ["encode", "decode"] {
        for name in ["data", "hard", alias] {
            scratch.run(&format!("{command} data -o {name}"), 2);
        }
        let reading = scratch.command(&format!("{command} -o data")).stdin(data()).output();
        let appending = scratch.command(&format!("{command} data")).stdout(data()).output();
        assert_eq!([reading, appending].map(|run| run.unwrap().status.code()), [Some(2); 2]);
    }
    assert_eq!(scratch.read("data"), DAMAGED);
}

#[test]
fn the_null_device_is_written_to_and_not_replaced() {
    let scratch = Scratch::new();
    scratch.write("text", "text");
    let null = if cfg!(windows) { "NUL" } else { "/dev/null" };
    scratch.run(&format!("encode text -o {null}"), 0);
    assert_eq!(scratch.contents("").len(), 1);
}

#[test]
fn line_ends_and_end_of_file_marks_pass_through_standard_streams() {
    let bytes = b"unix\nwindows\r\nmac\r\x1aafter Ctrl-Z\0\xff";
    assert_eq!(filter("decode", &filter("encode", bytes)), bytes);
}

// Windows has no modes, and lets only an administrator make a symbolic link.
#[cfg(unix)]
#[test]
fn an_output_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let scratch = Scratch::new();
    scratch.write("in/text", "text");
    symlink("real", scratch.path("in/link")).unwrap();
    scratch.run("encode in/text -o in/link", 0);
    fs::set_permissions(scratch.path("in/real"), PermissionsExt::from_mode(0o600)).unwrap();
    scratch.run("encode in/text -d compress -o in/link", 0);
    assert!(scratch.read("in/real").starts_with(b"\x1f\x9d"));
    assert_eq!(fs::metadata(scratch.path("in/real")).unwrap().permissions().mode() & 0o777, 0o600);
}

// On Windows a test cannot send Ctrl-C without getting it too. verify-platforms does, from outside.
#[cfg(unix)]
#[test]
fn a_signal_leaves_no_file_even_while_the_input_is_silent() {
    use std::process::{Command, Stdio};
    let scratch = Scratch::new();
    let mut child = scratch.command("encode -o out").stdin(Stdio::piped()).spawn().unwrap();
    let _open = child.stdin.take();
    while scratch.contents("").is_empty() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(143));
    assert!(scratch.contents("").is_empty());
}

// Only Linux has /dev/full.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_blamed_on_the_output() {
    let scratch = Scratch::new();
    scratch.write("z", fixture("old-9.Z"));
    for command in ["encode z", "decode z", "decode z --trace"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let run = Run::from(scratch.command(command).stdout(full).output().unwrap());
        assert_eq!(run.code, Some(1));
        assert!(run.stderr.starts_with("error: cannot write to standard output: No space"));
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::new();
    scratch.write("z", fixture("ncompress-16.Z"));
    for command in ["encode z", "decode z", "decode z --trace", "explain z", "complexity z --json"]
    {
        let closed = std::io::pipe().unwrap().1;
        let run = Run::from(scratch.command(command).stdout(closed).output().unwrap());
        assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""), "{command}");
    }
}
