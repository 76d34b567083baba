//! The Python package beside imagecodecs, pypdf and pdfminer. `python.py` does the timing, with the
//! `python3` on the path and the lzwkit that is installed for it.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::program;
use crate::race::geometric_mean;
use crate::setup::Bench;
use crate::table::{self, times};

/// The name of each ratio in the script's output, and its column.
const RATIOS: [(&str, &str); 9] = [
    ("decode", "Decode"),
    ("decode_unsized", "Size unknown"),
    ("encode", "Encode"),
    ("tifffile", "imread"),
    ("pypdf", "pypdf"),
    ("pdfminer", "pdfminer"),
    ("encode_threads", "Two threads: encode"),
    ("decode_threads", "decode"),
    ("decode_threads_long", "decode 1 MiB"),
];

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (mut rows, mut columns) = (Vec::new(), [const { Vec::new() }; RATIOS.len()]);
    let plain = bench.scratch.join("plain");
    for workload in &bench.workloads {
        fs::write(&plain, workload.bytes())?;
        let mut python = Command::new("python3");
        python.args(["-c", include_str!("python.py")]).arg(&plain).arg(bench.rounds.to_string());
        let output = program::run(&mut python).context("see docs/performance.md for its needs")?;
        let ratios: BTreeMap<String, f64> = serde_json::from_slice(&output)?;
        let mut row = vec![workload.name.clone()];
        for (column, (name, _)) in columns.iter_mut().zip(RATIOS) {
            column.push(ratios[name]);
            row.push(times(ratios[name]));
        }
        rows.push(row);
    }
    let means = columns.iter().map(|ratios| times(geometric_mean(ratios)));
    rows.push(["**Geometric mean**".into()].into_iter().chain(means).collect());
    let header: Vec<_> = ["Workload"].into_iter().chain(RATIOS.map(|(_, title)| title)).collect();
    table::print(
        "Python: against imagecodecs, the libraries' own filters, and one thread",
        &header,
        &rows,
    );
    Ok(())
}
