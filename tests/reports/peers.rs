//! The reports as other people's programs read them.

use std::process::Command;

use super::{AWKWARD_NAMES, table};
use crate::scratch::Scratch;

fn run(scratch: &Scratch, program: &str, arguments: &[&str]) {
    let output = Command::new(program).args(arguments).current_dir(scratch.path("")).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[ignore = "needs xmllint, and the path of the PREMIS 3.0 schema in PREMIS_SCHEMA"]
fn premis_is_valid() {
    let schema = std::path::absolute(std::env::var("PREMIS_SCHEMA").unwrap()).unwrap();
    let scratch = Scratch::with_awkward_log();
    scratch.write("none/a.txt", "text");
    scratch.add("in/a.tif", "tiff/scan-grey.tif");
    scratch.add("in/b.tif", "damaged/invalid-code.tif");
    scratch.add("in/c.pdf", "pdf/image-grey.pdf");
    scratch.write("old", include_str!("fixtures/e017f91-in-place.jsonl"));
    for command in [
        "report log",
        "report old",
        "verify none",
        "verify in absent.tif",
        "to-flate in -o out",
        "recompress in --dry-run --codec all",
        "recompress in --in-place",
        "restore in --in-place",
    ] {
        scratch.write("r.xml", "");
        scratch.command(&format!("{command} --report r.xml")).output().unwrap();
        run(
            &scratch,
            "xmllint",
            &["--noout", "--nonet", "--schema", schema.to_str().unwrap(), "r.xml"],
        );
    }
}

/// LibreOffice opens the table, computing any formula, and saves what its cells show.
#[test]
#[ignore = "needs LibreOffice Calc"]
fn libreoffice_shows_names_as_they_are() {
    const COMMA_QUOTES_UTF_8: &str = "44,34,76";
    let scratch = Scratch::with_awkward_log();
    scratch.run("report log --report r.csv", 1);
    let profile = format!("-env:UserInstallation=file://{}", scratch.path("profile").display());
    let opened = format!("--infilter=CSV:{COMMA_QUOTES_UTF_8}");
    let saved = format!("csv:Text - txt - csv (StarCalc):{COMMA_QUOTES_UTF_8}");
    let arguments =
        [&profile, "--headless", &opened, "--convert-to", &saved, "--outdir", "shown", "r.csv"];
    run(&scratch, "soffice", &arguments);

    let rows = table::rows(&scratch.text("shown/r.csv"));
    assert_eq!(rows.len(), AWKWARD_NAMES.len());
    for name in AWKWARD_NAMES.map(|name| name.replace("\r\n", "\n")) {
        let row = rows.iter().find(|row| row["path"].trim_start_matches('\'') == name);
        assert_eq!(row.map(|row| &*row["bytes_in"]), Some("8"), "{name} in {rows:?}");
    }
}
