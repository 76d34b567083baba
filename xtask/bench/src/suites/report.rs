//! Memory and time of `report` on long logs. It needs Linux, and 6 GB in the temporary folder.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::scale::{Cost, Grey};
use crate::setup::Bench;
use crate::{program, table};

const SHARDS: u64 = 4;
/// One file in this many failed first, and so has two records.
const RETRIED: u64 = 100;
const FORMS: [&str; 5] = [
    "",
    " --report run.html",
    " --report run.csv",
    " --report run.xml",
    " --report run.html --report run.csv --report run.xml",
];

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (record, summary) = real_lines(bench)?;
    let logs: String = (1..=SHARDS).map(|shard| format!(" {shard}.jsonl")).collect();
    let mut rows = Vec::new();
    for (files, forms) in [(100_000, &FORMS[4..]), (1_000_000, &FORMS[..])] {
        for shard in 1..=SHARDS {
            write_log(bench, shard, files, record.clone(), summary.clone())?;
        }
        for form in forms {
            let arguments = format!("report{logs}{form}");
            let cost = Cost::of_command(bench, &arguments, ("rewritten", files))?;
            rows.push(cost.row(&format!("{files} files: `report{form}`")));
            for name in form.split(" --report ").skip(1) {
                fs::remove_file(bench.scratch.join(name))?;
            }
        }
    }
    table::print("Reports on the logs of four shards, with checksums", &Cost::HEADER, &rows);
    Ok(())
}

/// The record and the summary of a run on one file, so that the logs have every field.
fn real_lines(bench: &Bench) -> Result<(Value, Value)> {
    Grey { width: 512, height: 512, strip_rows: 64 }.write(&bench.scratch.join("scan.tif"))?;
    let mut command = Command::new(&bench.lzwkit);
    command.args(["recompress", "scan.tif", "--in-place", "--json", "--checksums"]);
    let log = String::from_utf8(program::run(command.current_dir(&bench.scratch))?)?;
    let (record, summary) = log.split_once('\n').context("the run logged nothing")?;
    Ok((serde_json::from_str(record)?, serde_json::from_str(summary)?))
}

fn write_log(
    bench: &Bench,
    shard: u64,
    files: u64,
    mut record: Value,
    mut summary: Value,
) -> Result<()> {
    let mut log = BufWriter::new(File::create(bench.scratch.join(format!("{shard}.jsonl")))?);
    let numbers = || (shard - 1..files).step_by(SHARDS as usize);
    let failures =
        numbers().filter(|number| number % RETRIED == 0).map(|number| (number, "failed"));
    for (number, status) in failures.chain(numbers().map(|number| (number, "rewritten"))) {
        let path = format!("archive/scans/box-{:04}/scan-{number:07}.tif", number / 500);
        (record["path"], record["output"], record["status"]) =
            (json!(path), json!(path), json!(status));
        writeln!(log, "{record}")?;
    }
    summary["summary"]["shard"] = json!(format!("{shard}/{SHARDS}"));
    writeln!(log, "{summary}")?;
    Ok(log.flush()?)
}
