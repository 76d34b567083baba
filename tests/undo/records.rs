//! Records that are sound, damaged, forged or from the future, put together as the format's page says.

use sha2::{Digest, Sha256};

use super::{assert_refused, original, says, with_reversible_scan};
use crate::scratch::Scratch;

const MARK: &[u8] = b"\x89lzwkit undo";

#[derive(Clone)]
struct Reversible {
    tiff: Vec<u8>,
    version: u16,
    frozen: Vec<u8>,
    body: Vec<u8>,
    original_size: u64,
    sha256: Vec<u8>,
}

impl Reversible {
    fn parse(file: &[u8]) -> Self {
        let from_end = |at: usize| &file[file.len() - at..];
        let integer = |at| u64::from_le_bytes(*from_end(at).first_chunk().unwrap());
        let (tiff, record) = file.split_at(file.len() - integer(24) as usize);
        let (frozen, body) = record[18..record.len() - 64].split_at(record[14].into());
        let [tiff, frozen, body, sha256] = [tiff, frozen, body, &from_end(56)[..32]].map(Vec::from);
        Self { tiff, version: record[12].into(), frozen, body, original_size: integer(64), sha256 }
    }

    fn bytes(&self) -> Vec<u8> {
        let (version, frozen_len) = (self.version.to_le_bytes(), self.frozen.len() as u32);
        let front = [MARK, &version, &frozen_len.to_le_bytes(), &self.frozen, &self.body].concat();
        let sizes = [self.original_size, front.len() as u64 + 64].map(u64::to_le_bytes);
        let covered = [&front[..], &sizes[0], &self.sha256, &sizes[1]].concat();
        [&self.tiff[..], &covered, &crc32(&covered).to_le_bytes(), MARK].concat()
    }
}

fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| crc >> 1 ^ ((crc & 1) * 0xEDB8_8320);
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

/// One block of Deflate that holds the bytes as they are.
fn deflated(bytes: &[u8]) -> Vec<u8> {
    let len = bytes.len() as u16;
    [&[1][..], &len.to_le_bytes(), &(!len).to_le_bytes(), bytes].concat()
}

fn numbers(numbers: &[u64]) -> Vec<u8> {
    let spell = |&number: &u64| {
        let shifts = (0..=number.max(1).ilog2()).step_by(7);
        shifts.map(move |at| (number >> at) as u8 & 127 | u8::from(number >> at > 127) << 7)
    };
    numbers.iter().flat_map(spell).collect()
}

#[test]
fn inspect_shows_the_record_verify_tries_it_and_compare_overlooks_it() {
    let scratch = with_reversible_scan("");
    scratch.write("original.tif", original());
    let commands = [
        "inspect in",
        "verify in",
        "compare original.tif in/scan.tif",
        "compare in/scan.tif original.tif",
    ];
    insta::assert_snapshot!(scratch.transcript(&commands));
    let sha256 = hex::encode(Sha256::digest(original()));
    assert_eq!(scratch.run("inspect in --json", 0).files()[0]["undo"]["original_sha256"], *sha256);
    for command in ["verify in --json", "restore in --dry-run --json"] {
        assert_eq!(scratch.run(command, 0).files()[0]["sha256_original"], *sha256);
    }
}

#[test]
fn damage_to_any_byte_of_a_record_is_an_error_and_so_is_a_cut() {
    let scratch = with_reversible_scan("");
    let file = scratch.read("in/scan.tif");
    let start = Reversible::parse(&file).tiff.len();
    for at in start..file.len() {
        let mut flipped = file.clone();
        flipped[at] ^= 1 << (at % 8);
        scratch.write(format!("bad/flipped-{at}.tif"), flipped);
        scratch.write(format!("bad/cut-{at}.tif"), &file[..at.max(start + MARK.len())]);
    }
    let before = scratch.contents("");
    for command in ["restore -o out", "recompress --in-place --force", "verify", "inspect"] {
        let files = scratch.run(&format!("{command} bad --json"), 1).files();
        assert_eq!(files.len(), 2 * (file.len() - start));
        for file in files {
            assert!(file["status"] == "failed" && says(&file["reason"], "undo record"), "{file}");
        }
    }
    assert!(scratch.contents("") == before);
}

#[test]
fn a_forged_record_is_refused_before_it_can_do_harm() {
    const HUGE: u64 = 1 << 60;
    let scratch = with_reversible_scan("");
    let sound = Reversible::parse(&scratch.read("in/scan.tif"));
    let with_body = |body: &[u64]| Reversible { body: deflated(&numbers(body)), ..sound.clone() };
    let all_pixels = |skip| [5, 0, skip, 64 * 256, 256, 1, 1, 1, 0, 0];
    let forgeries = [
        (Reversible { original_size: HUGE, ..sound.clone() }, "past the limit"),
        (Reversible { original_size: 9, ..sound.clone() }, "recorded size"),
        (Reversible { sha256: vec![0; 32], ..sound.clone() }, "recorded SHA-256"),
        (Reversible { frozen: vec![1], ..sound.clone() }, "list of images is wrong"),
        (Reversible { body: vec![255; 20], ..sound.clone() }, "does not inflate"),
        (Reversible { body: deflated(&[255; 20]), ..sound.clone() }, "more than 64 bits"),
        (with_body(&[]), "recorded size"),
        (with_body(&[7]), "7 is not a kind of part"),
        (with_body(&[1, HUGE]), "ends too soon"),
        (with_body(&[2, 4, 0, HUGE]), "ends too soon"),
        (with_body(&[2, 9, 0, 1, 1]), "9 is not possible"),
        (with_body(&[[3, 700, HUGE].as_slice(), &[0; 32]].concat()), "changed or removed"),
        (with_body(&[4, u64::MAX, 0, 1]), "the file has 1"),
        (with_body(&[5, 0, 0, HUGE, 256, 1, 1, 1, 0, 0]), "not of the size"),
        (with_body(&[5, 0, 1, 256, 256, 1, 1, 1, 0, 0]), "not of the size"),
        (with_body(&[5, 0, 2, 256, 256, 1, 1, 1, 0, 0]), "not of the size"),
        (with_body(&[5, 0, 0, 256, HUGE, 1, 1, 1, 0, 0]), "not of the size"),
        (with_body(&[all_pixels(0), all_pixels(2 * 64 * 256 - 1)].concat()), "not of the size"),
        (with_body(&[5, 0, 0, 256, 256, 3, 1, 2, 0, 0]), "predictor 2 does not fit"),
        (with_body(&[5, 0, 0, 256, 256, 1, 1, 1, 0, 1, HUGE, 4095]), "ends too soon"),
        (with_body(&[5, 0, 0, 256, 256, 1, 1, 1, 0, 3, 0, 128, 0, 0, 4097]), "not an action"),
    ];
    for (forgery, reason) in forgeries {
        scratch.write("in/scan.tif", forgery.bytes());
        assert_refused(&scratch, reason);
    }
    scratch.write("in/scan.tif", sound.bytes());
    scratch.run("restore in --in-place", 0);
    assert!(scratch.read("in/scan.tif") == original());
}

#[test]
fn a_later_version_is_an_error_and_is_carried_along_with_its_frozen_images() {
    let scratch = Scratch::new();
    scratch.add("original.tif", "tiff/pages-in-every-codec.tif");
    scratch.run("recompress original.tif -o first --reversible", 0);
    let known = Reversible::parse(&scratch.read("first/original.tif"));
    let later = Reversible { version: 3, body: b"who knows".into(), ..known.clone() };
    scratch.write("in/pages.tif", later.bytes());
    assert_refused(&scratch, "its version is 3");
    scratch.run("verify in", 1);
    assert!(scratch.run("inspect in", 0).stdout.contains("version 3, which takes a newer lzwkit"));

    let file =
        &scratch.run("recompress in --in-place --codec zstd --reversible --json", 0).files()[0];
    assert!(file["status"] == "rewritten" && says(&file["notes"], "untried"), "{file}");
    let carried = scratch.read("in/pages.tif");
    let tiff = Reversible::parse(&carried).tiff;
    assert!(carried == Reversible { tiff: tiff.clone(), ..later }.bytes());

    scratch.write("in/pages.tif", Reversible { tiff, ..known }.bytes());
    scratch.run("restore in --in-place", 0);
    assert!(scratch.read("in/pages.tif") == scratch.read("original.tif"));
}

#[test]
fn a_record_among_the_pixels_is_not_the_files_own() {
    let inner = with_reversible_scan("").read("in/scan.tif");
    let (scratch, mut outer) = (Scratch::new(), original());
    outer[8..][..inner.len()].copy_from_slice(&inner);
    scratch.write("in/outer.tif", &outer);
    assert_eq!(scratch.run("restore in --dry-run --json", 0).statuses(), ["in/outer.tif kept"]);
    scratch.run("recompress in --in-place --reversible --codec none", 0);
    scratch.run("restore in --in-place", 0);
    assert!(scratch.read("in/outer.tif") == outer);
}
