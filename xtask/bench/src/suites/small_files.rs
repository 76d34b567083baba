//! Many small files, where the time goes to the file system.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use lzwkit_tiff::Tiff;

use super::archive::{archive, recompress};
use crate::libtiff::Libtiff;
use crate::program;
use crate::race::{race_each, race_peer};
use crate::setup::Bench;
use crate::table::{self, times};

pub(super) fn run(bench: &Bench) -> Result<()> {
    in_place(bench)?;
    beside_tiffcp(bench)
}

const COUNT: usize = 3000;

/// The originals are on the disk before each run, since freeing their blocks is part of the work.
fn in_place(bench: &Bench) -> Result<()> {
    let mut pictures = bench.workloads.iter().flat_map(|workload| &workload.pictures);
    let picture = pictures.next().context("no workload has a picture")?;
    let files = [16, 24, 32, 48].map(|kib| picture.repeated_to(kib << 10).to_tiff());
    let prepare = |_: &(PathBuf, &str)| {
        let folder = bench.scratch.join("small");
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(folder.join("in"))?;
        for (number, file) in files.iter().cycle().take(COUNT).enumerate() {
            fs::write(folder.join(format!("in/{number}.tif")), file)?;
        }
        program::run(&mut Command::new("sync")).map(drop)
    };
    let rewrite = |(build, destination): &(PathBuf, &str)| {
        let mut command = Command::new(build);
        command.args(["recompress", "in", destination, "--force", "--json", "-j", "1"]);
        let log = program::run(command.current_dir(bench.scratch.join("small")))?;
        let rewritten = String::from_utf8(log)?.matches(r#""status":"rewritten""#).count();
        ensure!(rewritten == COUNT, "only {rewritten} files were rewritten");
        Ok(())
    };
    let builds = bench.builds().into_iter();
    let runs: Vec<_> = builds.flat_map(|it| [(it.clone(), "-oout"), (it, "--in-place")]).collect();
    let seconds = race_each(bench.rounds.div_ceil(3), &runs, prepare, rewrite)?;
    let row = |(name, &[copied, replaced]): (&str, &[f64; 2])| {
        let [one, other] = [copied, replaced].map(|seconds| format!("{seconds:.2}"));
        vec![name.into(), one, other, times(replaced / copied)]
    };
    let rows: Vec<_> =
        ["lzwkit", "baseline"].into_iter().zip(seconds.as_chunks().0).map(row).collect();
    let title = format!("{COUNT} files of 16 to 48 KiB on one thread: seconds");
    table::print(&title, &["Build", "`-o`", "`--in-place`", "Multiple"], &rows);
    Ok(())
}

fn beside_tiffcp(bench: &Bench) -> Result<()> {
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
