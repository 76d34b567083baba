//! `cargo xtask verify-corpus`: the options and the table. The checks are in [`xtask::verify`].

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use xtask::manifest::{self, Manifest, Outcome};
use xtask::verify::{self, Findings, Readers, Report};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also have libtiff (tiffinfo) and qpdf read every document and every result
    #[arg(long)]
    peers: bool,

    /// Check the TIFFs and PDFs in this folder instead, with no manifest and no snapshots
    ///
    /// Damaged documents are listed. Only a disagreement or a loss fails.
    #[arg(long, value_name = "PATH")]
    dir: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let readers = if args.peers { Readers::CratesAndPrograms } else { Readers::Crates };
    let report = if let Some(dir) = &args.dir {
        ensure!(dir.is_dir(), "{} is not a folder", dir.display());
        let report = verify::folder(dir, readers)?;
        ensure!(!report.is_empty(), "there is no TIFF or PDF in {}", dir.display());
        print_refusals(&report);
        report
    } else {
        let mut report = verify::corpus(&Manifest::load(&manifest::corpus_dir())?, readers)?;
        verify::compare_snapshots(&verify::snapshot_dir(), &mut report)?;
        report
    };
    for (name, findings) in &report {
        findings.faults.iter().for_each(|fault| println!("FAULT    {name}: {fault}"));
    }
    print_table(&report);
    let faulty = report.values().filter(|findings| !findings.faults.is_empty()).count();
    ensure!(faulty == 0, "faults in {faulty} of {} documents", report.len());
    Ok(())
}

type Column = (&'static str, fn(&Findings) -> usize);

const COLUMNS: [Column; 7] = [
    ("documents", |_| 1),
    ("LZW streams", |findings| findings.streams),
    ("rewrites", |findings| findings.rewrites),
    ("skipped", |findings| matches!(findings.refusal, Some((Outcome::Untouched, _))).into()),
    ("damaged", |findings| matches!(findings.refusal, Some((Outcome::Failed, _))).into()),
    ("beyond a peer", |findings| (!findings.unread.is_empty()).into()),
    ("faults", |findings| findings.faults.len()),
];

fn print_refusals(report: &Report) {
    for (name, findings) in report {
        if let Some((outcome, why)) = &findings.refusal {
            let word = if *outcome == Outcome::Failed { "damaged" } else { "skipped" };
            println!("{word}  {name}: {why}");
        }
    }
}

/// A row for each folder at the top.
fn print_table(report: &Report) {
    let mut folders = BTreeMap::<&str, Vec<&Findings>>::new();
    for (name, findings) in report {
        let folder = name.split_once('/').map_or(".", |(folder, _)| folder);
        folders.entry(folder).or_default().push(findings);
    }
    let width = folders.keys().map(|folder| folder.chars().count()).fold("total".len(), usize::max);
    println!("{:width$}  {}", "", COLUMNS.map(|(title, _)| title).join("  "));
    for (folder, documents) in folders.into_iter().chain([("total", report.values().collect())]) {
        let cells = COLUMNS.map(|(title, figure)| {
            format!("{:1$}", documents.iter().copied().map(figure).sum::<usize>(), title.len())
        });
        println!("{folder:width$}  {}", cells.join("  "));
    }
}
