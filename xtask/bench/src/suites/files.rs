//! `recompress` beside `tiffcp`, from file to file, with our verification and predictor trial.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use lzwkit_tiff::Tiff;

use crate::data::{Workload, documents};
use crate::race::{geometric_mean, race_after};
use crate::table::{self, speed, times};
use crate::{Bench, program};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let mut rows = Vec::new();
    let mut ratios = [const { Vec::new() }; 5];
    for workload in pictured(bench) {
        let (row, own) = large_file(bench, workload)?;
        ratios.iter_mut().zip(own).for_each(|(all, ratio)| all.push(ratio));
        rows.push(row);
    }
    let means = ratios.map(|ratios| times(geometric_mean(&ratios)));
    rows.push(["**Geometric mean**".into()].into_iter().chain(means).collect());
    let header = [
        "60 MB of",
        "To LZW",
        "From LZW",
        "LZW to Deflate",
        "LZW to ZSTD",
        "Two threads",
        "MB/s to LZW",
        "MB/s from LZW",
        "Size: LZW",
        "Deflate",
        "ZSTD",
    ];
    table::print(
        "Files: speed and size on one thread against tiffcp, and two threads against one",
        &header,
        &rows,
    );
    many_files(bench)
}

/// We choose the predictor ourselves, so one picture under two predictors is one case here.
pub(super) fn pictured(bench: &Bench) -> Vec<&Workload> {
    let mut pictured: Vec<&Workload> =
        bench.workloads.iter().filter(|load| !load.pictures.is_empty()).collect();
    pictured.dedup_by(|later, first| {
        first.pictures.iter().any(|one| one.pixels == later.pictures[0].pixels)
    });
    pictured
}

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

pub(super) fn tiffcp(codec: &str, from: &Path, to: &Path) -> Result<()> {
    program::run(Command::new("tiffcp").args(["-c", codec]).args([from, to])).map(drop)
}

pub(super) fn recompress(bench: &Bench, from: &Path, to: &Path, flags: &[&str]) -> Result<()> {
    program::run(
        Command::new(&bench.lzwkit).arg("recompress").arg(from).arg("-o").arg(to).args(flags),
    )
    .map(drop)
}

pub(super) const LARGE: usize = 60_000_000;

fn large_file(bench: &Bench, workload: &Workload) -> Result<(Vec<String>, [f64; 5])> {
    let path = |name: &str| bench.scratch.join(name);
    fs::write(path("plain.tif"), workload.pictures[0].repeated_to(LARGE).to_tiff())?;
    let theirs = |codec: &str| format!("{codec}:{}", workload.predictor);
    tiffcp(&theirs("lzw"), &path("plain.tif"), &path("lzw.tif"))?;
    let pixels = pixel_hash(&path("plain.tif"))?;

    // The seconds of tiffcp, of ours on one thread and on two; and our size against theirs.
    let compare = |rounds: usize, input: &str, their_codec: &str, codec: &str| {
        let (from, outputs) =
            (path(input), [path("theirs.tif"), path("one").join(input), path("two").join(input)]);
        let ours = |folder, jobs| {
            recompress(bench, &from, &path(folder), &["--force", "--codec", codec, "-j", jobs])
        };
        // Freeing an earlier result's blocks is no part of the work.
        let remove_outputs = || {
            outputs.iter().for_each(|output| drop(fs::remove_file(output)));
            Ok(())
        };
        let best = race_after(
            remove_outputs,
            rounds,
            [
                &mut || tiffcp(their_codec, &from, &outputs[0]),
                &mut || ours("one", "1"),
                &mut || ours("two", "2"),
            ],
        )?;
        for output in &outputs {
            ensure!(pixel_hash(output)? == pixels, "{} has other pixels", output.display());
        }
        Ok((
            best,
            fs::metadata(&outputs[1])?.len() as f64 / fs::metadata(&outputs[0])?.len() as f64,
        ))
    };
    let runs = [
        compare(bench.rounds, "plain.tif", &theirs("lzw"), "lzw")?,
        compare(bench.rounds, "lzw.tif", "none", "none")?,
        compare(bench.rounds.div_ceil(4), "lzw.tif", &theirs("zip"), "deflate")?,
        compare(bench.rounds.div_ceil(4), "lzw.tif", &theirs("zstd"), "zstd")?,
    ];
    let [to, from, deflate, zstd] = runs.map(|([theirs, ours, _], _)| theirs / ours);
    let ratios = [to, from, deflate, zstd, runs[0].0[1] / runs[0].0[2]];
    let mut row = vec![workload.name.clone()];
    row.extend(ratios.map(times));
    row.extend([0, 1].map(|run| speed(LARGE as u64, runs[run].0[1])));
    row.extend([0, 2, 3].map(|run| format!("{:.3}", runs[run].1)));
    Ok((row, ratios))
}

fn many_files(bench: &Bench) -> Result<()> {
    let [plain, theirs, ours] = ["plain", "theirs", "ours"].map(|name| bench.scratch.join(name));
    fs::create_dir(&plain)?;
    let mut names = Vec::new();
    for (number, file) in archive(bench)?.iter().enumerate() {
        let name = format!("{number}.tif");
        let copy = plain.join(&name);
        let is_usable = tiffcp("none", file, &copy)
            .and_then(|()| tiffcp("lzw", &copy, &theirs.with_extension("tif")));
        if is_usable.is_ok() && pixel_hash(&copy).is_ok() {
            names.push(name);
        } else if copy.exists() {
            fs::remove_file(copy)?;
        }
    }
    let list = bench.scratch.join("names.txt");
    fs::write(&list, names.join("\n"))?;

    let empty_outputs = || {
        [&theirs, &ours].into_iter().for_each(|folder| drop(fs::remove_dir_all(folder)));
        Ok(fs::create_dir(&theirs)?)
    };
    let mut xargs = Command::new("xargs");
    xargs
        .args(["-P2", "-I{}", "tiffcp", "-c", "lzw", "plain/{}", "theirs/{}"])
        .current_dir(&bench.scratch);
    let mut by_tiffcp = || program::run(xargs.stdin(File::open(&list)?)).map(drop);
    let mut by_us = || recompress(bench, &plain, &ours, &["-j", "2"]);
    let best = race_after(empty_outputs, bench.rounds, [&mut by_tiffcp, &mut by_us])?;
    program::run(Command::new(&bench.lzwkit).arg("compare").args([&plain, &ours]))?;
    let row = vec![
        names.len().to_string(),
        format!("{:.2}", best[0]),
        format!("{:.2}", best[1]),
        times(best[0] / best[1]),
    ];
    let header = ["Uncompressed files", "xargs -P2 tiffcp -c lzw", "lzwkit -j 2", "Ratio"];
    table::print("An archive on two threads: seconds", &header, &[row]);
    Ok(())
}

fn pixel_hash(path: &Path) -> Result<Option<[u8; 32]>> {
    Ok(Tiff::open(&File::open(path)?)?.pixel_sha256()?)
}
