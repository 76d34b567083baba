//! How time grows with the number of checksum lists: one beside each scan, all in one folder.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;
use sha2::{Digest, Sha256};
use tiff::encoder::TiffEncoder;
use tiff::encoder::colortype::Gray8;

use crate::race::race;
use crate::setup::Bench;
use crate::{program, table};

const FEW: usize = 400;
const MOST_GROWTH: f64 = 12.0;

/// What a list says, where `DIGEST` is the digest and `NAME` the scan's name.
const FORMS: [(&str, &str); 3] = [
    ("Digest and name", "DIGEST  NAME\n"),
    ("Digest alone", "DIGEST\n"),
    ("Name from another drive", "DIGEST  D:\\old\\NAME\r\n"),
];

pub(super) fn run(bench: &Bench) -> Result<()> {
    let mut rows = Vec::new();
    for (name, form) in FORMS {
        for (folder, count) in [("few", FEW), ("many", 10 * FEW)] {
            write_scans(bench, folder, count, form)?;
        }
        // Rehearsals leave the files as they are, so that every round does the same.
        let recompress = |folder, count| {
            lzwkit(bench, &["recompress", folder, "--in-place", "--no-undo"], "restorable", count)
        };
        let update = |folder, count| lzwkit(bench, &["update-checksums", folder], "kept", count);
        let seconds = race(
            bench.rounds,
            [
                &mut || recompress("few", FEW),
                &mut || recompress("many", 10 * FEW),
                &mut || update("few", FEW),
                &mut || update("many", 10 * FEW),
            ],
        )?;
        let cells = seconds.chunks(2).flat_map(|pair| {
            let growth = pair[1] / pair[0];
            let verdict = if growth > MOST_GROWTH { " (too much)" } else { "" };
            let milliseconds = pair.iter().map(|seconds| format!("{:.0}", 1e3 * seconds));
            milliseconds.chain([table::times(growth) + verdict])
        });
        rows.push([name.into()].into_iter().chain(cells).collect());
    }
    let header = [
        "Each list has",
        "`recompress` ms",
        "Ten times",
        "Growth",
        "`update-checksums` ms",
        "Ten times",
        "Growth",
    ];
    table::print(&format!("{FEW} scans with a list each, and ten times as many"), &header, &rows);
    Ok(())
}

fn write_scans(bench: &Bench, folder: &str, count: usize, form: &str) -> Result<()> {
    let folder = bench.scratch.join(folder);
    fs::create_dir_all(&folder)?;
    for number in 0..count {
        let mut pixels = [200; 64 * 64];
        pixels[..size_of::<usize>()].copy_from_slice(&number.to_le_bytes());
        let mut scan = std::io::Cursor::new(Vec::new());
        TiffEncoder::new(&mut scan)?.write_image::<Gray8>(64, 64, &pixels)?;
        let (name, digest) = (format!("{number}.tif"), hex::encode(Sha256::digest(scan.get_ref())));
        let list = form.replace("DIGEST", &digest).replace("NAME", &name);
        fs::write(folder.join(format!("{number}.sha256")), list)?;
        fs::write(folder.join(name), scan.into_inner())?;
    }
    Ok(())
}

/// Runs a dry run, whose summary must have `count` under `key`.
fn lzwkit(bench: &Bench, arguments: &[&str], key: &str, count: usize) -> Result<()> {
    let mut command = Command::new(&bench.lzwkit);
    command.args(arguments).args(["--dry-run", "--json", "-q"]).current_dir(&bench.scratch);
    let log = program::run(&mut command)?;
    let last = log.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let last: Value = serde_json::from_slice(last)?;
    ensure!(last["summary"][key] == count, "lzwkit {arguments:?}: {last}");
    Ok(())
}
