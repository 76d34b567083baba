//! Help, man pages and completions.

use crate::scratch::Scratch;

fn commands(scratch: &Scratch) -> Vec<String> {
    let help = scratch.run("-h", 0).stdout;
    let listing = help.lines().take_while(|line| *line != "Options:");
    let names = listing.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<String> = names.filter(|name| !name.is_empty()).map(String::from).collect();
    assert!(
        ["recompress", "encode", "generate"].iter().all(|name| names.contains(&name.to_string()))
    );
    names
}

#[test]
fn a_command_that_people_guess_gets_a_tip() {
    let run = Scratch::new().run("undo scans", 2);
    assert!(run.stderr.contains("tip: to get the originals back, use 'lzwkit restore'"));
}

#[test]
fn every_command_has_a_short_help_and_a_long_one_with_examples() {
    let scratch = Scratch::new();
    for command in commands(&scratch) {
        let long = scratch.run(&format!("{command} --help"), 0).stdout;
        assert!(long.contains("Examples:"), "{command}");
        assert!(scratch.run(&format!("{command} -h"), 0).stdout.lines().count() < 55, "{command}");
    }
}

#[test]
fn the_long_help_of_each_command_is_stable() {
    let scratch = Scratch::new();
    insta::assert_snapshot!("lzwkit", scratch.run("--help", 0).stdout);
    for command in [
        "recompress",
        "restore",
        "update-checksums",
        "inspect",
        "verify",
        "compare",
        "report",
        "generate",
    ] {
        insta::assert_snapshot!(command, scratch.run(&format!("{command} --help"), 0).stdout);
    }
}

#[test]
fn every_command_has_a_man_page_and_completions() {
    let scratch = Scratch::new();
    scratch.run("generate man -o man", 0);
    let shells = ["bash", "elvish", "fish", "powershell", "zsh"];
    let scripts = shells.map(|shell| scratch.run(&format!("generate {shell}"), 0).stdout);
    let commands = commands(&scratch);
    for command in commands {
        let page = String::from_utf8(scratch.read(&format!("man/lzwkit-{command}.1"))).unwrap();
        assert!(page.contains(".SH SYNOPSIS"), "{command}");
        assert!(scripts.iter().all(|script| script.contains(&command)), "{command}");
    }
}
