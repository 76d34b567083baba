//! `recompress --reversible` and `restore`: speed beside `tiffcp`, the record's cost, and memory.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use lzwkit_tiff::{Settings, Tiff};

use super::files::{LARGE, archive, pictured, recompress, remove};
use super::scale::{Cost, Grey};
use crate::data::Workload;
use crate::libtiff::Libtiff;
use crate::program;
use crate::race::{geometric_mean, race_peer};
use crate::setup::Bench;
use crate::table::{self, speed, times};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (mut rows, mut ratios) = (Vec::new(), [const { Vec::new() }; 2]);
    for workload in pictured(bench) {
        let [their_lzw, reversible, their_none, restore] = race_both_ways(bench, workload)?;
        let own = [their_lzw / reversible, their_none / restore];
        ratios.iter_mut().zip(own).for_each(|(all, ratio)| all.push(ratio));
        let speeds = [reversible, restore].map(|seconds| speed(LARGE as u64, seconds));
        rows.push([[workload.name.clone()].as_slice(), &own.map(times), &speeds].concat());
    }
    let means = ratios.map(|ratios| times(geometric_mean(&ratios)));
    rows.push(["**Geometric mean**".into()].into_iter().chain(means).collect());
    let header =
        ["60 MB of", "`--reversible`", "`restore`", "MB/s `--reversible`", "MB/s `restore`"];
    table::print("Undo: one thread against tiffcp -c lzw:2 and tiffcp -c none", &header, &rows);
    record_sizes(bench)
}

/// It needs Linux, and 4 GB in the temporary folder.
pub(super) fn run_huge(bench: &Bench) -> Result<()> {
    const SIDE: u64 = 1 << 15;
    let path = |name: &str| bench.scratch.join(name);
    let run = |arguments: &str| Cost::of(bench, arguments, ("rewritten", 1));
    let mut rows = Vec::new();
    for (name, strip_rows, is_lzw) in
        [("strips of a row", 1, false), ("one strip", SIDE, false), ("one LZW strip", SIDE, true)]
    {
        Grey { width: SIDE, height: SIDE, strip_rows }.write(&path("huge.tif"))?;
        if is_lzw {
            run("recompress huge.tif --in-place --keep-layout")?;
        }
        let forth = run("recompress huge.tif -o out --reversible --force")?;
        let back = run("restore out/huge.tif -o back")?;
        require_same(&path("huge.tif"), &path("back/huge.tif"))?;
        rows.push(forth.row(&format!("{name}: `--reversible`")));
        rows.push(back.row(&format!("{name}: `restore`")));
    }
    table::print("Undo: 1 GiB of pixels, on two threads", &Cost::HEADER, &rows);
    Ok(())
}

/// The seconds of `tiffcp` and of lzwkit to LZW, and of each from our result back.
fn race_both_ways(bench: &Bench, workload: &Workload) -> Result<[f64; 4]> {
    let [plain, their_lzw, smaller, their_plain, restored] =
        ["plain.tif", "lzw.tif", "out/plain.tif", "none.tif", "back/plain.tif"]
            .map(|name| bench.scratch.join(name));
    let picture = workload.pictures[0].repeated_to(LARGE);
    fs::write(&plain, picture.to_tiff())?;
    // libtiff has no predictor for samples of less than a byte.
    let their_codec = if picture.bits < 8 { "lzw" } else { "lzw:2" };
    let mut restore = Command::new(&bench.lzwkit);
    restore.args(["restore", "out/plain.tif", "-o", "back", "-j", "1"]).current_dir(&bench.scratch);
    let flags = ["--reversible", "--force", "-j", "1"];
    let (to_lzw, [reversible]) = race_peer(
        || remove(&[&their_lzw, &smaller]),
        bench.rounds,
        (&bench.libtiffs, |it: &Libtiff| it.copy(their_codec, &plain, &their_lzw)),
        [&mut || recompress(bench, &plain, &bench.scratch.join("out"), &flags)],
    )?;
    let (to_plain, [back]) = race_peer(
        || remove(&[&their_plain, &restored]),
        bench.rounds,
        (&bench.libtiffs, |it: &Libtiff| it.copy("none", &smaller, &their_plain)),
        [&mut || program::run(&mut restore).map(drop)],
    )?;
    require_same(&plain, &restored)?;
    Ok([to_lzw, reversible, to_plain, back])
}

fn record_sizes(bench: &Bench) -> Result<()> {
    let (mut records, mut plain_saving, mut saving) = (Vec::new(), 0, 0);
    for path in archive(bench)? {
        if let Some([before, plain, record]) = sizes(&fs::read(path)?) {
            plain_saving += before.saturating_sub(plain);
            saving += before.saturating_sub(plain + record);
            records.push(record);
        }
    }
    ensure!(plain_saving > 0, "no file shrinks");
    records.sort_unstable();
    let decile = |tenths: usize| records[records.len() * tenths / 10].to_string();
    let share = format!("{:.1}%", 100.0 * saving as f64 / plain_saving as f64);
    let header = ["Files", "Share of the plain saving", "Median record", "Ninth decile"];
    let row = vec![records.len().to_string(), share, decile(5), decile(9)];
    table::print("Undo: uncompressed, PackBits and LZW files; bytes", &header, &[row]);
    Ok(())
}

/// The sizes of a file that has nothing but those codecs, of its plain rewrite and of its record.
fn sizes(file: &[u8]) -> Option<[u64; 3]> {
    let tiff = Tiff::open(&file).ok()?;
    let codecs = ["none", "PackBits", "LZW"];
    tiff.images().iter().all(|image| codecs.contains(&&*image.codec_name())).then_some(())?;
    let mut settings = Settings::default();
    let plain = tiff.measure(&settings).ok()?.size;
    settings.reversible = true;
    Some([file.len() as u64, plain, tiff.measure(&settings).ok()?.size - plain])
}

fn require_same(original: &Path, restored: &Path) -> Result<()> {
    let [original, restored] =
        [original, restored].map(|path| File::open(path).map(BufReader::new));
    ensure!(lzwkit_io::same_bytes(original?, restored?)?, "the restored file is not the original");
    Ok(())
}
