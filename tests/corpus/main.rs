//! Every document of the corpus against the manifest, other decoders and its snapshot.

use std::fs;
use std::panic::catch_unwind;

use tempfile::TempDir;
use xtask::manifest::{self, Manifest, Peer};
use xtask::verify::{self, Readers, Report};

#[test]
fn every_document_matches_the_manifest_and_its_snapshot() {
    let manifest = Manifest::load(&manifest::corpus_dir()).unwrap();
    let mut report = verify::corpus(&manifest, Readers::Crates).unwrap();
    // Going on past a difference leaves all of them for one `cargo insta review`.
    for (name, findings) in &report {
        let _ = catch_unwind(|| {
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(name.as_str(), findings.story.trim());
            });
        });
    }
    verify::compare_snapshots(&verify::snapshot_dir(), &mut report).unwrap();
    assert_eq!(faults(&report), "");
}

#[test]
fn a_flipped_byte_is_a_fault_of_that_document() {
    for name in [TIFF, PDF] {
        let (scratch, manifest) = small_corpus();
        let path = scratch.path().join(name);
        let mut file = fs::read(&path).unwrap();
        for place in [0, file.len() / 2, file.len() - 1] {
            file[place] ^= 0x10;
            fs::write(&path, &file).unwrap();
            file[place] ^= 0x10;
            let faults = faults(&verify::corpus(&manifest, Readers::Crates).unwrap());
            assert!(faults.starts_with(&format!("{name}: the file's hash")), "{faults}");
            assert!(faults.lines().all(|line| line.starts_with(name)), "{faults}");
        }
    }
}

#[test]
fn a_manifest_that_does_not_fit_is_a_fault() {
    let (scratch, mut manifest) = small_corpus();
    fs::write(scratch.path().join("damaged/stray.txt"), "not a document").unwrap();
    manifest.documents.get_mut(PDF).unwrap().decoded[0].size += 1;
    manifest.documents.get_mut(TIFF).unwrap().unreadable_by.insert(Peer::Weezl, "untrue".into());
    insta::assert_snapshot!(faults(&verify::corpus(&manifest, Readers::Crates).unwrap()), @r"
    damaged/stray.txt: it is not in the manifest
    pdf/early-change-0.pdf: the decoded data is not what the manifest says
    tiff/one-pixel.tif: the manifest has `unreadable_by.weezl`, but it reads it
    ");
}

#[test]
fn a_snapshot_that_differs_is_missing_or_is_left_over_is_a_fault() {
    let (scratch, manifest) = small_corpus();
    for name in ["tiff__one-pixel.tif.snap", "tiff__gone.tif.snap"] {
        fs::write(scratch.path().join(name), "---\nsource: here\n---\nGIF\n").unwrap();
    }
    let mut report = verify::corpus(&manifest, Readers::Crates).unwrap();
    report.get_mut(TIFF).unwrap().story = "GIF\nand more\n".into();
    verify::compare_snapshots(scratch.path(), &mut report).unwrap();
    insta::assert_snapshot!(faults(&report), @r"
    pdf/early-change-0.pdf: it has no snapshot
    tiff/gone.tif: there is a snapshot but no such document
    tiff/one-pixel.tif: its snapshot has `(the end)` where it now gives `and more`
    ");
}

#[test]
fn damage_in_a_folder_of_ones_own_is_listed_and_is_no_fault() {
    let report = verify::folder(&manifest::corpus_dir().join("damaged"), Readers::Crates).unwrap();
    assert!(report.len() > 5 && report.values().all(|findings| findings.refusal.is_some()));
    assert_eq!(faults(&report), "");
}

const TIFF: &str = "tiff/one-pixel.tif";
const PDF: &str = "pdf/early-change-0.pdf";

fn small_corpus() -> (TempDir, Manifest) {
    let scratch = tempfile::tempdir().unwrap();
    let Manifest { dir, mut documents } = Manifest::load(&manifest::corpus_dir()).unwrap();
    documents.retain(|name, _| [TIFF, PDF].contains(&name.as_str()));
    for folder in manifest::FOLDERS {
        fs::create_dir(scratch.path().join(folder)).unwrap();
    }
    for name in documents.keys() {
        fs::copy(dir.join(name), scratch.path().join(name)).unwrap();
    }
    let dir = scratch.path().to_owned();
    (scratch, Manifest { dir, documents })
}

fn faults(report: &Report) -> String {
    let lines = report.iter().flat_map(|(name, findings)| {
        findings.faults.iter().map(move |fault| format!("{name}: {fault}\n"))
    });
    lines.collect()
}
