use super::with_documents;
use crate::scratch::Scratch;

/// A folder `in` with a file for each way that it can end.
fn mixed() -> Scratch {
    let scratch = with_documents(&[
        "pdf/mail-header-before-pdf.pdf",
        "pdf/tiff2pdf-without-lzw.pdf",
        "damaged/invalid-code.pdf",
        "tiff/no-eoi.tif",
    ]);
    let signature = b"9 0 obj << /Type /Sig /ByteRange [0 1 2 3] /Contents <00> >> endobj\n%%EOF\n";
    scratch.write(
        "in/signed.pdf",
        [&scratch.read("in/mail-header-before-pdf.pdf")[..], signature].concat(),
    );
    scratch
}

#[test]
fn only_sound_unsigned_files_with_lzw_change() {
    let scratch = mixed();
    let run = scratch.run("to-flate in -o out --json -j1", 1);
    let expected = [
        "in/invalid-code.pdf failed",
        "in/mail-header-before-pdf.pdf rewritten",
        "in/signed.pdf skipped",
        "in/tiff2pdf-without-lzw.pdf kept",
    ];
    assert_eq!(run.statuses(), expected);
    let (before, after) = (scratch.contents("in"), scratch.contents("out"));
    let changed: Vec<_> = after.keys().filter(|name| before[*name] != after[*name]).collect();
    assert_eq!((after.len(), changed), (4, vec![&"mail-header-before-pdf.pdf".into()]));
    insta::assert_snapshot!(
        run.shapes()
            + &scratch.transcript(&["to-flate in/signed.pdf in/invalid-code.pdf --dry-run -j1"])
    );
}

#[test]
fn a_flag_accepts_that_signatures_break() {
    let file =
        &mixed().run("to-flate in/signed.pdf -o out --break-signatures --json", 0).files()[0];
    assert_eq!(file["status"], "rewritten");
    assert!(file["notes"].to_string().contains("signature is no longer valid"));
}

#[test]
fn a_dry_run_tells_the_size_and_writes_nothing() {
    let scratch = with_documents(&["pdf/filter-chains.pdf"]);
    let before = scratch.contents("");
    let forecast = scratch.run("to-flate in --dry-run --json", 0).summary();
    scratch.run("to-flate in --in-place --dry-run", 0);
    assert_eq!(scratch.contents(""), before);
    scratch.run("to-flate in --in-place", 0);
    assert_eq!(forecast["bytes_out"], scratch.read("in/filter-chains.pdf").len());
}
