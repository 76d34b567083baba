//! `recompress` beside `tiffcp`, from file to file, with our verification and predictor trial.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use lzwkit_tiff::Tiff;

use crate::data::{Workload, documents};
use crate::libtiff::Libtiff;
use crate::program;
use crate::race::{geometric_mean, race_peer};
use crate::setup::Bench;
use crate::table::{self, speed, times};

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
        &format!(
            "Files: one thread against tiffcp ({}), and two against one",
            bench.libtiff_versions()
        ),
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

pub(super) const LARGE: usize = 60_000_000;

fn large_file(bench: &Bench, workload: &Workload) -> Result<(Vec<String>, [f64; 5])> {
    let path = |name: &str| bench.scratch.join(name);
    fs::write(path("plain.tif"), workload.pictures[0].repeated_to(LARGE).to_tiff())?;
    let theirs = |codec: &str| format!("{codec}:{}", workload.predictor);
    bench.libtiffs[0].copy(&theirs("lzw"), &path("plain.tif"), &path("lzw.tif"))?;
    let pixels = pixel_hash(&path("plain.tif"))?;

    let conversion =
        |input, their_codec, codec| Conversion { bench, input, their_codec, codec, pixels };
    let to_lzw = conversion("plain.tif", theirs("lzw"), "lzw");
    let runs = [
        to_lzw.race(bench.rounds)?,
        conversion("lzw.tif", "none".into(), "none").race(bench.rounds)?,
        conversion("lzw.tif", theirs("zip"), "deflate").race(bench.rounds.div_ceil(4))?,
        conversion("lzw.tif", theirs("zstd"), "zstd").race(bench.rounds.div_ceil(4))?,
    ];
    let [to, from, deflate, zstd] = runs.map(|run| run.theirs / run.ours);
    let ratios = [to, from, deflate, zstd, to_lzw.gain_of_two_threads()?];
    let mut row = vec![workload.name.clone()];
    row.extend(ratios.map(times));
    row.extend([0, 1].map(|run| speed(LARGE as u64, runs[run].ours)));
    row.extend([0, 2, 3].map(|run| format!("{:.3}", runs[run].size)));
    Ok((row, ratios))
}

struct Conversion<'a> {
    bench: &'a Bench,
    input: &'a str,
    their_codec: String,
    codec: &'a str,
    pixels: Option<[u8; 32]>,
}

/// Seconds, and our size over the smallest of theirs.
#[derive(Clone, Copy)]
struct Run {
    theirs: f64,
    ours: f64,
    size: f64,
}

impl Conversion<'_> {
    fn race(&self, rounds: usize) -> Result<Run> {
        let [from, by_them] = [self.input, "theirs.tif"].map(|name| self.bench.scratch.join(name));
        let mut smallest = u64::MAX;
        let tiffcp = |libtiff: &Libtiff| {
            libtiff.copy(&self.their_codec, &from, &by_them)?;
            smallest = smallest.min(fs::metadata(&by_them)?.len());
            Ok(())
        };
        let by_us = self.output("1");
        let (theirs, [ours]) = race_peer(
            || remove(&[&by_them, &by_us]),
            rounds,
            (&self.bench.libtiffs, tiffcp),
            [&mut || self.convert("1")],
        )?;
        self.require_pixels(&by_them)?;
        self.require_pixels(&by_us)?;
        Ok(Run { theirs, ours, size: fs::metadata(by_us)?.len() as f64 / smallest as f64 })
    }

    fn gain_of_two_threads(&self) -> Result<f64> {
        let (one, [two]) = race_peer(
            || remove(&[&self.output("1"), &self.output("2")]),
            self.bench.rounds,
            (&["1"], |jobs: &&str| self.convert(jobs)),
            [&mut || self.convert("2")],
        )?;
        self.require_pixels(&self.output("2"))?;
        Ok(one / two)
    }

    fn convert(&self, jobs: &str) -> Result<()> {
        let [from, folder] = [self.input, jobs].map(|name| self.bench.scratch.join(name));
        recompress(self.bench, &from, &folder, &["--force", "--codec", self.codec, "-j", jobs])
    }

    fn output(&self, jobs: &str) -> PathBuf {
        self.bench.scratch.join(jobs).join(self.input)
    }

    fn require_pixels(&self, output: &Path) -> Result<()> {
        ensure!(pixel_hash(output)? == self.pixels, "{} has other pixels", output.display());
        Ok(())
    }
}

/// Freeing an earlier result's blocks is no part of the work.
pub(super) fn remove(outputs: &[&Path]) -> Result<()> {
    Ok(outputs.iter().filter(|path| path.exists()).try_for_each(fs::remove_file)?)
}

fn many_files(bench: &Bench) -> Result<()> {
    let [plain, theirs, ours] = ["plain", "theirs", "ours"].map(|name| bench.scratch.join(name));
    fs::create_dir(&plain)?;
    let mut names = Vec::new();
    for (number, file) in archive(bench)?.iter().enumerate() {
        let name = format!("{number}.tif");
        let copy = plain.join(&name);
        let converts =
            |libtiff: &Libtiff| libtiff.copy("lzw", &copy, &theirs.with_extension("tif")).is_ok();
        if bench.libtiffs[0].copy("none", file, &copy).is_ok()
            && bench.libtiffs.iter().all(converts)
            && pixel_hash(&copy).is_ok()
        {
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
    let by_tiffcp = |libtiff: &Libtiff| {
        let mut xargs = Command::new("xargs");
        xargs.args(["-P2", "-I{}"]).arg(&libtiff.tiffcp).args([
            "-c",
            "lzw",
            "plain/{}",
            "theirs/{}",
        ]);
        program::run(xargs.current_dir(&bench.scratch).stdin(File::open(&list)?)).map(drop)
    };
    let mut by_us = || recompress(bench, &plain, &ours, &["-j", "2"]);
    let (peer, [own]) =
        race_peer(empty_outputs, bench.rounds, (&bench.libtiffs, by_tiffcp), [&mut by_us])?;
    program::run(Command::new(&bench.lzwkit).arg("compare").args([&plain, &ours]))?;
    let row =
        vec![names.len().to_string(), format!("{peer:.2}"), format!("{own:.2}"), times(peer / own)];
    let header = ["Uncompressed files", "xargs -P2 tiffcp -c lzw", "lzwkit -j 2", "Ratio"];
    table::print("An archive on two threads: seconds", &header, &[row]);
    Ok(())
}

fn pixel_hash(path: &Path) -> Result<Option<[u8; 32]>> {
    Ok(Tiff::open(&File::open(path)?)?.pixel_sha256()?)
}
