//! `.Z` files beside ncompress, from file to file. Each program also reads what the other wrote.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::data::Workload;
use crate::program;
use crate::race::{geometric_mean, race};
use crate::setup::Bench;
use crate::table::{self, speed, times};

/// Long enough that starting a program takes no part. A table is too small to notice the repeats.
const LENGTH: usize = 16_000_000;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (mut rows, mut ratios) = (Vec::new(), [const { Vec::new() }; 2]);
    for workload in &bench.workloads {
        let ([encode, decode], size) = compare(bench, workload)?;
        let mut row = vec![workload.name.clone()];
        for (ratios, [theirs, ours]) in ratios.iter_mut().zip([encode, decode]) {
            ratios.push(theirs / ours);
            row.push(times(theirs / ours));
        }
        row.extend([encode, decode].map(|[_, ours]| speed(LENGTH as u64, ours)));
        row.push(format!("{size:.3}"));
        rows.push(row);
    }
    let [encode, decode] = ratios.map(|ratios| times(geometric_mean(&ratios)));
    rows.push(vec!["**Geometric mean**".into(), encode, decode]);
    let header = ["16 MB of", "Encode", "Decode", "MB/s encode", "MB/s decode", "Size"];
    table::print(".Z files: speed and size against ncompress", &header, &rows);
    Ok(())
}

/// Their seconds and ours, each way; and our size against theirs.
fn compare(bench: &Bench, workload: &Workload) -> Result<([[f64; 2]; 2], f64)> {
    let [plain, their_z, our_z, their_plain, our_plain] =
        ["plain", "theirs.Z", "ours.Z", "theirs", "ours"].map(|name| bench.scratch.join(name));
    let data: Vec<u8> = workload.bytes().into_iter().cycle().take(LENGTH).collect();
    fs::write(&plain, &data)?;
    let theirs =
        |flags, from: &Path, to: &Path| pipe(Command::new("compress").arg(flags), from, to);
    let ours = |command, from: &Path, to: &Path| {
        pipe(Command::new(&bench.lzwkit).args([command, "--dialect", "compress"]), from, to)
    };

    let encode = race(
        bench.rounds,
        [&mut || theirs("-cf", &plain, &their_z), &mut || ours("encode", &plain, &our_z)],
    )?;
    let decode = race(
        bench.rounds,
        [&mut || theirs("-dc", &their_z, &their_plain), &mut || {
            ours("decode", &their_z, &our_plain)
        }],
    )?;
    theirs("-dc", &our_z, &their_plain)?;
    ensure!(fs::read(&our_plain)? == data, "we misread their {}", workload.name);
    ensure!(fs::read(&their_plain)? == data, "they misread our {}", workload.name);
    let size = fs::metadata(&our_z)?.len() as f64 / fs::metadata(&their_z)?.len() as f64;
    Ok(([encode, decode], size))
}

fn pipe(command: &mut Command, from: &Path, to: &Path) -> Result<()> {
    // Some file systems write a truncated file to disk when it is closed, but not a new one.
    let _ = fs::remove_file(to);
    program::run(command.stdin(File::open(from)?).stdout(File::create(to)?)).map(drop)
}
