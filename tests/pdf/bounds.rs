//! PDFs that take far more memory than their size.

use lopdf::{Dictionary, Stream};

use super::with_documents;
use crate::scratch::Scratch;

/// A PDF with no cross-references, whose object stream holds an array of `count` numbers.
fn with_array(count: usize) -> Vec<u8> {
    let mut stream = Stream::new(Dictionary::new(), format!("4 0 [{}]", "1 ".repeat(count)).into());
    stream.compress().unwrap();
    let head = format!(
        "%PDF-1.5\n1 0 obj << /Type /Catalog >> endobj\n\
         2 0 obj << /Filter [/AHx /LZW] /Length 19 >> stream\n800B6050220C0C8501>\nendstream endobj\n\
         3 0 obj << /Type /ObjStm /N 1 /First 4 /Filter /FlateDecode /Length {} >> stream\n",
        stream.content.len()
    );
    [head.as_bytes(), &stream.content, b"\nendstream endobj\n%%EOF\n"].concat()
}

#[test]
fn a_file_past_the_limit_fails_alone() {
    let scratch = with_documents(&["pdf/no-end-code.pdf"]);
    scratch.write("in/array.pdf", with_array(2_000_000));
    for command in ["inspect", "verify", "extract -o streams", "to-flate -o flate"] {
        let files = scratch.run(&format!("{command} in --json -j1"), 1).files();
        let reason = "its objects would pass the limit of 256 MiB of memory; \
                      pass --memory 2G or more if you trust the file";
        assert_eq!(files[0]["reason"], reason, "{command}");
        assert_ne!(files[1]["status"], "failed", "{command}");
    }
    scratch.run("verify in --memory 2G", 0);
}

#[test]
fn a_file_that_outgrows_its_share_of_the_budget_gets_the_same_result() {
    let scratch = Scratch::new();
    (0..4).for_each(|n| scratch.write(format!("in/{n}.pdf"), with_array(50_000 + n)));
    for command in ["to-flate", "extract"] {
        let runs = ["8M", "1G"].map(|memory| {
            let out = format!("{command}-{memory}");
            let run =
                scratch.run(&format!("{command} in -o {out} -j4 --memory {memory} --json"), 0);
            let notes: Vec<_> = run.files().iter().map(|file| file["notes"].clone()).collect();
            (run.statuses(), notes, scratch.contents(&out))
        });
        assert!(runs[0] == runs[1] && runs[0].0.len() == 4, "{command}");
    }
}
