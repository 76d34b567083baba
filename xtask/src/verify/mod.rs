//! What `cargo xtask verify-corpus` and the corpus test do: every document is decoded, rewritten
//! and shown to other implementations, and the result is held against what is on record.

mod libtiff;
mod pdf;
mod programs;
mod qpdf;
mod records;
mod tags;
mod tiff;

use std::collections::BTreeMap;
use std::fmt::{Display, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use lzwkit_batch::{Batch, Done, Job, Status, Stop, Task};
use lzwkit_filter::Oddities;

use crate::manifest::{self, Decoded, Manifest, Outcome, Peer};
pub use records::{compare_snapshots, snapshot_dir};

/// The findings on each document, by its path below the folder that was examined.
pub type Report = BTreeMap<String, Findings>;

/// Who gives a second opinion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readers {
    /// weezl, `tiff` and `lopdf`.
    Crates,
    /// Those, and libtiff's `tiffinfo` and `qpdf`.
    CratesAndPrograms,
}

/// What came of one document.
#[derive(Debug, Default)]
pub struct Findings {
    /// The text of its snapshot.
    pub story: String,
    /// Disagreements and losses. Any of them fails the run.
    pub faults: Vec<String>,
    /// Why it was not rewritten, if it was not.
    pub refusal: Option<(Outcome, String)>,
    /// The peers that could not read it or a rewrite of it, each with its first complaint.
    pub unread: BTreeMap<Peer, String>,
    /// The LZW streams that weezl decoded to the same bytes.
    pub streams: usize,
    /// The rewrites that were made and verified.
    pub rewrites: usize,
    decoded: Vec<Decoded>,
}

/// Examines the documents of a corpus, and holds them against its manifest.
pub fn corpus(manifest: &Manifest, readers: Readers) -> Result<Report> {
    let folders = manifest::FOLDERS.map(|folder| manifest.dir.join(folder));
    let mut report =
        Examiner { root: &manifest.dir, manifest: Some(manifest), readers }.run(&folders)?;
    records::compare_manifest(manifest, &mut report);
    Ok(report)
}

/// Examines the TIFFs and PDFs below any folder.
pub fn folder(root: &Path, readers: Readers) -> Result<Report> {
    Examiner { root, manifest: None, readers }.run(&[root.to_owned()])
}

struct Examiner<'a> {
    root: &'a Path,
    manifest: Option<&'a Manifest>,
    readers: Readers,
}

impl Examiner<'_> {
    fn run(&self, paths: &[PathBuf]) -> Result<Report> {
        if self.readers == Readers::CratesAndPrograms {
            programs::require(&[libtiff::PROGRAM, qpdf::PROGRAM])?;
        }
        let mut report = Report::new();
        Batch::new(paths).run(self, |outcome| {
            let mut findings = outcome.detail;
            if outcome.status != Status::Ok {
                findings.faults.extend(outcome.reason);
            }
            report.insert(self.name(&outcome.path), findings);
        })?;
        Ok(report)
    }

    fn name(&self, path: &Path) -> String {
        let below = path.strip_prefix(self.root).unwrap_or(path);
        below.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }
}

impl Job for Examiner<'_> {
    type Detail = Findings;

    fn kind(&self) -> &str {
        "a TIFF or a PDF"
    }

    /// In a corpus, a stray file is a fault.
    fn accepts(&self, head: &[u8]) -> bool {
        self.manifest.is_some() || lzwkit_tiff::is_tiff(head) || lzwkit_pdf::is_pdf(head)
    }

    fn run(&self, task: &Task<'_>, findings: &mut Findings) -> Result<Done, Stop> {
        let examined = if lzwkit_tiff::is_tiff(task.head()) {
            tiff::examine(task, self.readers, findings)
        } else {
            let entry = self.manifest.and_then(|all| all.documents.get(&self.name(task.path())));
            let password = entry.and_then(|entry| entry.password.as_deref());
            pdf::examine(task, password, self.readers, findings)
        };
        examined.map(|()| Done::Ok).map_err(|error| Stop::fail(format!("{error:#}")))
    }
}

impl Findings {
    fn say(&mut self, line: impl Display) {
        writeln!(self.story, "{line}").expect("a string takes any text");
    }

    /// Says `label: a, b`, unless there are no names.
    fn say_names<'a>(&mut self, label: &str, names: impl IntoIterator<Item = &'a str>) {
        let names: Vec<&str> = names.into_iter().collect();
        if !names.is_empty() {
            self.say(format!("{label}: {}", names.join(", ")));
        }
    }

    fn say_oddities(&mut self, oddities: Oddities) {
        self.say_names("  oddities", oddities.iter().map(|oddity| oddity.name()));
    }

    fn refuse(&mut self, outcome: Outcome, why: impl Display) {
        let word = if outcome == Outcome::Failed { "failed" } else { "skipped" };
        self.say(format!("\n{word}: {why}"));
        self.refusal = Some((outcome, why.to_string()));
    }

    fn note_unread(&mut self, peer: Peer, why: impl Display) {
        self.unread.entry(peer).or_insert_with(|| why.to_string());
    }
}

/// `1 page`, `2 pages`.
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
