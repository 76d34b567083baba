//! What the suites share that work on a whole archive.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::data::documents;
use crate::program;
use crate::setup::Bench;

/// The TIFFs of the folders given, or else a folder of the workloads' pictures in many sizes.
pub(super) fn archive(bench: &Bench) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for folder in &bench.folders {
        files.extend(documents(folder, &["tif", "tiff"])?);
    }
    if files.is_empty() {
        let pictures = bench.workloads.iter().flat_map(|workload| &workload.pictures);
        for (number, picture) in pictures.cycle().take(200).enumerate() {
            let path = bench.scratch.join(format!("{number}.tif"));
            fs::write(&path, picture.repeated_to(8 << (10 + number % 9)).to_tiff())?;
            files.push(path);
        }
    }
    Ok(files)
}

/// `tiffcp` heeds no reader but itself, and so neither do we.
pub(super) fn recompress(bench: &Bench, from: &Path, to: &Path, flags: &[&str]) -> Result<()> {
    program::run(
        Command::new(&bench.lzwkit)
            .arg("recompress")
            .arg(from)
            .arg("-o")
            .arg(to)
            .args(["--readers", "libtiff"])
            .args(flags),
    )
    .map(drop)
}
