//! `update-checksums`: lists of every form.

mod bags;

use sha2::{Digest, Sha256};

use crate::manifests::{flip, line, listed};
use crate::scratch::{Scratch, grey_tiff};

const SCAN: &str = "in/objects/a b.tif";
const UPDATE: &str = "update-checksums in --json";

/// A list's path and text. `@` is the digest, `^` the same in upper case, and `~` the size.
const FORMS: [(&str, &str); 11] = [
    ("in/SHA256SUMS", "# Box 7\n@  objects/a b.tif"),
    ("in/all.sha256", "\u{feff}^ *.\\OBJECTS\\A B.TIF\r\n\r\n"),
    ("in/all.sha256", "SHA256 (objects/a b.tif) = @\n"),
    ("in/all.sha256", "@  E:\\1999\\a b.tif\r\n"),
    ("in/objects/a b.sha256", "@\n"),
    ("in/objects/a b.tif.sha256", "SHA256 hash of a b.tif:\r\n@\r\nCertUtil: done.\r\n"),
    ("in/metadata/checksum.sha256", "@  a b.tif\n"),
    ("in/hashdeep.txt", "%%%% HASHDEEP-1.0\n%%%% size,sha256,filename\n~,@,./objects/a b.tif\n"),
    ("in/hashes.txt", "Algorithm Hash Path\r\n--------- ---- ----\r\nSHA256    ^ C:\\a b.tif\r\n"),
    (
        "in/mets.xml",
        "<m:mets>\r\n<!-- Z\u{fc}rich -->\r\n<m:file SIZE = '~' CHECKSUM='^'\r\n><m:FLocat xlink:href='file://./objects/a%20b.tif'/></m:file></m:mets>",
    ),
    (
        "in/metadata/METS.xml",
        "<mets><file CHECKSUM=\"@\" SIZE=\"~\"><FLocat href=\"objects/a b.tif\"/></file></mets>",
    ),
];

type Encoding = fn(&str) -> Vec<u8>;

const ENCODINGS: [Encoding; 4] = [
    |text| text.into(),
    |text| text.chars().filter_map(|c| u8::try_from(c).ok()).collect(),
    |text| {
        format!("\u{feff}{text}")
            .replace("\u{feff}\u{feff}", "\u{feff}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    },
    |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
];

fn fill(template: &str, file: &[u8]) -> String {
    let digest = hex::encode(Sha256::digest(file));
    let text = template.replace('@', &digest).replace('^', &digest.to_uppercase());
    text.replace('~', &file.len().to_string())
}

fn codes(scratch: &Scratch, command: &str, exit: i32) -> Vec<String> {
    let files = scratch.run(command, exit).files();
    let text = |file: &serde_json::Value, key: &str| file[key].as_str().unwrap_or("-").to_owned();
    files.iter().map(|it| ["path", "status", "code"].map(|key| text(it, key)).join(" ")).collect()
}

#[test]
fn only_the_numbers_change_and_the_list_comes_back() {
    for (number, (list, template)) in FORMS.into_iter().enumerate() {
        for encode in [ENCODINGS[0], ENCODINGS[1 + number % 3], ENCODINGS[1 + (number + 1) % 3]] {
            let scratch = Scratch::new();
            let expected = || encode(&fill(template, &scratch.read(SCAN)));
            scratch.write(SCAN, grey_tiff(64, 0));
            scratch.write(list, expected());
            let before = scratch.contents("in");
            for flags in ["", "--codec deflate --force"] {
                scratch.run(&format!("recompress in --in-place {flags}"), 0);
                assert_eq!(codes(&scratch, UPDATE, 0), [format!("{list} rewritten -")]);
                assert_eq!(scratch.read(list), expected(), "{template}");
            }
            let audit = format!("restore in --dry-run --json --against {list}.before-lzwkit");
            if !list.contains(' ') {
                assert_eq!(scratch.run(&audit, 0).summary()["ok"], 1);
            }
            assert_eq!(scratch.run("restore in --in-place --json", 0).summary()["rewritten"], 1);
            scratch.run(UPDATE, 0);
            assert!(scratch.contents("in") == before, "{template}");
        }
    }
}

#[test]
fn a_dry_run_tells_the_same_and_writes_nothing() {
    let scratch = listed();
    scratch.run("recompress in --in-place", 0);
    let before = scratch.contents("in");
    let forecast = scratch.run("update-checksums in --dry-run --json", 0);
    assert!(scratch.contents("in") == before && forecast.summary()["dry_run"] == true);
    assert_eq!(forecast.summary()["entries_updated"], 2);
    insta::assert_snapshot!(scratch.transcript(&[
        "update-checksums in --dry-run",
        "update-checksums in -v",
        "update-checksums in/SHA256SUMS -v",
        "update-checksums in/box",
        "update-checksums in/box/a.tif in/notes.txt",
    ]));
}

#[test]
fn rot_is_never_given_a_new_entry() {
    fn change_a_tag(scratch: &Scratch) {
        let file = scratch.read("in/box/a.tif");
        let photometric = [6, 1, 3, 0, 1, 0, 0, 0, 1, 0];
        flip(
            scratch,
            "in/box/a.tif",
            file.windows(10).position(|it| it == photometric).unwrap() + 8,
        );
    }
    let change_a_pixel: fn(&Scratch) = |scratch| flip(scratch, "in/box/a.tif", 200);
    let rewrite = |flags| format!("recompress in/box/a.tif --in-place --ignore-manifests {flags}");
    let nothing: fn(&Scratch) = |_| ();
    for (before, flags, after, code) in [
        (change_a_pixel, "", nothing, "checksum-mismatch"),
        (nothing, "--no-undo", nothing, "checksum-mismatch"),
        (nothing, "", change_a_pixel, "checksum-mismatch"),
        (nothing, "", change_a_tag, "changed-since-rewrite"),
    ] {
        let scratch = listed();
        let entry = line(&scratch, "in/box/a.tif", "box/a.tif");
        before(&scratch);
        scratch.run(&rewrite(flags), 0);
        after(&scratch);
        scratch.run("recompress in/box/b.tif --in-place", 0);
        assert_eq!(codes(&scratch, UPDATE, 1)[1..], [format!("in/box/a.tif failed {code}")]);
        assert_eq!(codes(&scratch, UPDATE, 1)[0], "in/SHA256SUMS kept up-to-date");
        let expected = entry + &line(&scratch, "in/box/b.tif", "box/b.tif");
        assert!(scratch.read("in/SHA256SUMS").starts_with(expected.as_bytes()));
    }
}

#[test]
fn a_list_that_cannot_be_updated_stays_whole() {
    let signed = "-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\n@  objects/a b.tif\n\
                  -----BEGIN PGP SIGNATURE-----\n\niHUE\n-----END PGP SIGNATURE-----\n";
    let mets = "<mets><file CHECKSUM='@'><FLocat href='objects/a b.tif'/></file>";
    for (list, template, beside, outcome) in [
        ("in/SHA256SUMS.asc", signed, None, "skipped list-signed"),
        ("in/SHA256SUMS", "@  objects/a b.tif", Some("SHA256SUMS.gpg"), "skipped list-signed"),
        ("in/mets.xml", &format!("{mets}<ds:SignatureValue/></mets>"), None, "skipped list-signed"),
        ("in/mets.xml", mets, None, "failed list-damaged"),
        ("in/premis.xml", "<messageDigest>@</messageDigest>", None, "skipped list-not-updatable"),
        ("in/B3SUMS", "@  objects/a b.tif", None, "skipped unknown-checksum"),
        ("in/all.sha256", "@  objects/a b.tif", Some("0=ocfl_object_1.0"), "skipped ocfl-object"),
    ] {
        let scratch = Scratch::new();
        scratch.write(SCAN, grey_tiff(64, 0));
        scratch.run("recompress in --in-place", 0);
        scratch.write(list, fill(template, &grey_tiff(64, 0)));
        beside.into_iter().for_each(|name| scratch.write(format!("in/{name}"), "x"));
        let before = scratch.contents("in");
        let exit = i32::from(outcome.starts_with("failed"));
        assert_eq!(codes(&scratch, UPDATE, exit), [format!("{list} {outcome}")]);
        assert!(scratch.contents("in") == before, "{list}");
    }
}

#[test]
fn a_list_that_has_grown_since_its_update_still_leads_back() {
    let scratch = listed();
    let first = scratch.read("in/SHA256SUMS");
    scratch.run("recompress in --in-place", 0);
    scratch.run(UPDATE, 0);
    scratch.write("in/c.tif", grey_tiff(64, 2));
    let added = line(&scratch, "in/c.tif", "c.tif").into_bytes();
    scratch.write("in/SHA256SUMS", [scratch.read("in/SHA256SUMS"), added.clone()].concat());
    scratch.run("recompress in --in-place", 0);
    assert_eq!(scratch.run(UPDATE, 0).summary()["entries_updated"], 1);
    assert_eq!(scratch.run("restore in --in-place --json", 0).summary()["rewritten"], 3);
    scratch.run(UPDATE, 0);
    assert_eq!(scratch.read("in/SHA256SUMS.before-lzwkit"), first);
    assert_eq!(scratch.read("in/SHA256SUMS"), [first, added].concat());
}

#[test]
fn lists_of_lists_are_updated_in_order_and_in_one_shard() {
    let scratch = listed();
    let lists = [("in/A.sha256", "B.sha256"), ("in/B.sha256", "SHA256SUMS")];
    let entry = |name: &str| line(&scratch, &format!("in/{name}"), name);
    lists.iter().rev().for_each(|(list, name)| scratch.write(list, entry(name)));
    scratch.run("recompress in --in-place", 0);
    let shard = |k| scratch.run(&format!("{UPDATE} --shard {k}/4"), 0).files().len();
    let mut counts = [1, 2, 3, 4].map(shard);
    counts.sort_unstable();
    assert_eq!(counts, [0, 0, 0, 3]);
    for (list, name) in lists {
        assert_eq!(scratch.read(list), entry(name).as_bytes());
    }
}
