//! A file is covered if its digest appears in a list, whatever stands around it.

use sha2::{Digest, Sha256};

use super::flip;
use crate::scratch::{Scratch, grey_tiff};

const SCAN: &str = "in/objects/Scan.tif";
/// With this flag only a list gives a file an undo record.
const RECOMPRESS: &str = "recompress in/objects --in-place --no-undo --json";

/// A list's path and text, in which `@` is the digest, and whether its name leads to the scan.
const FORMS: [(&str, &str, bool); 15] = [
    ("in/all.sha256", "@  E:\\archive\\1999\\Scan.tif\r\n", false),
    ("in/all.sha256", "@ *D:\\in\\objects\\Scan.tif\r\n", true),
    ("in/all.sha256", "@  OBJECTS/SCAN.TIF\n", true),
    ("in/objects/Scan.sha256", "@", true),
    ("in/objects/checksum", "@\n", false),
    ("in/metadata/checksum.sha256", "@  objects/Scan.tif\n", true),
    ("in/metadata/deep/checksum.sha256", "@  Scan.tif\n", false),
    (
        "in/hashes.txt",
        "\r\nAlgorithm Hash  Path\r\n--------- ----  ----\r\nSHA256    @  C:\\in\\objects\\Scan.tif\r\n",
        true,
    ),
    ("in/hashes.txt", "Algorithm : SHA256\r\nHash      : @\r\nPath      : C:\\Scan.tif\r\n", false),
    (
        "in/hashes.csv",
        "\"Algorithm\",\"Hash\",\"Path\"\r\n\"SHA256\",\"@\",\"objects\\Scan.tif\"\r\n",
        true,
    ),
    (
        "in/hashdeep.txt",
        "%%%% HASHDEEP-1.0\n%%%% size,sha256,filename\n##\n16490,@,./objects/Scan.tif\n",
        true,
    ),
    (
        "in/METS.xml",
        "<mets><file CHECKSUM=\"@\" CHECKSUMTYPE=\"SHA-256\"><FLocat xlink:href=\"objects/Sca%6E.tif\"/></file></mets>",
        true,
    ),
    ("in/premis.xml", "<premis><messageDigest>@</messageDigest></premis>", false),
    (
        "in/inventory.json",
        "{\"digestAlgorithm\":\"sha256\",\"manifest\":{\"@\":[\"objects/Scan.tif\"]}}",
        true,
    ),
    ("in/fixity.json", "[{\"id\": 7, \"digest\": \"sha256:@\"}]", false),
];

fn digest(bytes: &[u8]) -> String {
    hex::encode_upper(Sha256::digest(bytes))
}

/// Each form, in UTF-8 and in UTF-16, over a scan that it lists and one that it does not.
fn each_form(test: impl Fn(&Scratch, &str, bool)) {
    for (list, text, has_name) in FORMS {
        let text = text.replace('@', &digest(&grey_tiff(64, 0)));
        let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.clone().into_bytes(), wide] {
            println!("{list}: {text}");
            let scratch = Scratch::new();
            scratch.write(SCAN, grey_tiff(64, 0));
            scratch.write("in/objects/other.tif", grey_tiff(64, 1));
            scratch.write(list, bytes);
            test(&scratch, list, has_name);
        }
    }
}

#[test]
fn any_list_keeps_the_way_back_and_serves_for_the_audit() {
    each_form(|scratch, list, _| {
        let files = scratch.run(RECOMPRESS, 0).files();
        assert!(files[0]["undo_bytes"].is_u64() && files[1]["undo_bytes"].is_null(), "{files:?}");
        let audit = scratch.run(&format!("restore in --dry-run --json --against {list}"), 0);
        // Where a volume ignores case, the list's own spelling opens the file, and is shown.
        let statuses = audit.statuses().join(", ").replace("in/OBJECTS/SCAN.TIF", SCAN);
        assert_eq!(statuses, format!("{SCAN} ok, in/objects/other.tif skipped"));
        scratch.run("restore in --in-place", 0);
        assert_eq!(scratch.read(SCAN), grey_tiff(64, 0));
    });
}

#[test]
fn rot_fails_every_audit_and_a_rewrite_wherever_the_name_leads_to_the_file() {
    each_form(|scratch, list, has_name| {
        flip(scratch, SCAN, 100);
        let audit = scratch.run(&format!("restore in --dry-run --json --against {list}"), 1);
        assert_eq!(audit.summary()["ok"], 0);
        if has_name {
            assert_eq!(scratch.run(RECOMPRESS, 1).files()[0]["code"], "checksum-mismatch");
        }
    });
}

#[test]
fn of_two_files_that_were_alike_the_sound_one_does_not_answer_for_the_other() {
    let scratch = Scratch::new();
    let sum = digest(&grey_tiff(64, 0));
    scratch.write("in/1/a.tif", grey_tiff(64, 0));
    scratch.write("in/2/a.tif", grey_tiff(64, 0));
    scratch.write("in/all.sha256", format!("{sum}  E:\\x\\1\\a.tif\n{sum}  E:\\x\\2\\a.tif\n"));
    flip(&scratch, "in/1/a.tif", 100);
    let audit = scratch.run("restore --dry-run --json --against in/all.sha256", 1);
    assert_eq!(audit.statuses(), ["in/2/a.tif ok", "in/1/a.tif failed"]);
}

#[test]
fn sha_3_is_not_taken_for_rot_and_finds_it() {
    for list in ["in/manifest-sha3256.txt", "in/a.tif.sha3-256", "in/SHA3-256SUMS"] {
        let scratch = Scratch::new();
        scratch.write("in/a.tif", grey_tiff(64, 0));
        let sum = hex::encode(sha3::Sha3_256::digest(grey_tiff(64, 0)));
        scratch.write(list, format!("{sum}  a.tif\n"));
        let run = scratch.run("recompress in --in-place --no-undo --dry-run --json", 0);
        assert!(run.files()[0]["undo_bytes"].is_u64(), "{list}");
        flip(&scratch, "in/a.tif", 100);
        assert!(scratch.run("recompress in --in-place", 1).stderr.contains("the SHA3-256 is"));
    }
}

/// bagit.py leaves `%` as it is, and no program that makes bags means a space by `%20`.
#[test]
fn a_bag_escapes_only_line_ends_and_percent() {
    let scratch = Scratch::new();
    let names = ["a%20b.tif", "a b.tif", "5%25.tif", "5%.tif"];
    let mut manifest = String::new();
    for (seed, name) in (0..).zip(names) {
        scratch.write(format!("bag/data/{name}"), grey_tiff(64, seed));
        manifest += &format!("{}  data/{name}\n", digest(&grey_tiff(64, seed)));
    }
    scratch.write("bag/manifest-sha256.txt", manifest);
    assert_eq!(scratch.run("recompress bag --in-place --json", 0).summary()["rewritten"], 4);
    assert_eq!(scratch.run("restore --dry-run --against bag --json", 0).summary()["ok"], 4);
}

#[test]
fn a_list_covers_a_copy_only_if_it_is_copied_too_and_a_backup_changes_nothing() {
    for (list, flags, is_covered) in [
        ("in/box/a.sha256", "in -o out", true),
        ("in/box/a.tif.sha256", "in/box/a.tif -o out", true),
        ("in/box/a.sha256", "in --dry-run", true),
        ("in/SHA256SUMS", "in -o out", false),
        ("in/SHA256SUMS", "in -o out --copy-all", true),
        ("in/SHA256SUMS", "in/box -o out --copy-all", false),
        ("in/SHA256SUMS", "in/box --in-place --backup old", true),
        ("in/SHA256SUMS", "in/box --in-place --drop-unused", true),
        ("in/notes.txt", "in --in-place --no-undo", false),
    ] {
        let scratch = Scratch::new();
        scratch.write("in/box/a.tif", grey_tiff(64, 0));
        scratch.write(list, digest(&grey_tiff(64, 0)));
        let run = scratch.run(&format!("recompress {flags} --json"), 0);
        assert_eq!(run.files()[0]["undo_bytes"].is_u64(), is_covered, "{list}, {flags}");
    }
}

#[test]
fn a_pdf_whose_digest_is_listed_stays() {
    let scratch = Scratch::new();
    scratch.add("in/old.pdf", "pdf/ghostscript-text.pdf");
    scratch
        .write("in/metadata/premis.xml", format!("<a>{}</a>", digest(&scratch.read("in/old.pdf"))));
    for flags in ["--in-place", "-o out --copy-all"] {
        let run = scratch.run(&format!("to-flate in {flags} --json"), 0);
        assert_eq!(run.files()[0]["code"], "listed-no-way-back");
    }
}

#[test]
fn restoring_against_one_list_heeds_the_others() {
    let scratch = super::listed();
    scratch.run("recompress in --in-place", 0);
    scratch.write("in/fixity.csv", format!("7;{}", digest(&scratch.read("in/box/a.tif"))));
    let run = scratch.run("restore in --in-place --against in/SHA256SUMS --json", 0);
    assert_eq!(run.statuses(), ["in/box/a.tif skipped", "in/box/b.tif rewritten"]);

    // With the original's digest beside it, the list is a history.
    let history = [scratch.read("in/fixity.csv"), format!(";{}", digest(&grey_tiff(64, 0))).into()];
    scratch.write("in/fixity.csv", history.concat());
    assert_eq!(scratch.run("restore in --in-place --json", 0).summary()["rewritten"], 1);
}
