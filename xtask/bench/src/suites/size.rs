//! The bytes of pixel data at each effort, beside `tiffcp -c lzw:2`.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use lzwkit_tiff::{Image, Tiff};

use super::archive::{archive, recompress};
use crate::race::race;
use crate::setup::Bench;
use crate::{program, table};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let [input, theirs] = ["input", "theirs"].map(|name| bench.scratch.join(name));
    [&input, &theirs].into_iter().try_for_each(fs::create_dir)?;
    let mut decoded = 0;
    for (number, file) in archive(bench)?.iter().enumerate() {
        let name = format!("{number}.tif");
        let copy = theirs.join(&name);
        let Some(length) = decoded_len(file) else { continue };
        let tiffcp = |codec| bench.libtiffs[0].copy(codec, file, &copy);
        if tiffcp("lzw:2").or_else(|_| tiffcp("lzw:1")).is_ok() {
            fs::copy(file, input.join(name))?;
            decoded += length;
        } else if copy.exists() {
            fs::remove_file(copy)?;
        }
    }

    let reference = pixel_data(&theirs)?;
    let row = |name: &str, size: u64| {
        vec![
            name.into(),
            format!("{:.2}", size as f64 / 1e6),
            format!("{:.3}", size as f64 / reference as f64),
        ]
    };
    let mut rows = vec![row("as they are", pixel_data(&input)?), row("tiffcp -c lzw:2", reference)];
    for effort in ["fast", "normal", "max"] {
        let ours = bench.scratch.join(effort);
        let [seconds] =
            race(1, [&mut || recompress(bench, &input, &ours, &["--effort", effort, "-j", "1"])])?;
        program::run(Command::new(&bench.lzwkit).arg("compare").args([&input, &ours]))?;
        let mut row = row(&format!("lzwkit --effort {effort}"), pixel_data(&ours)?);
        row.push(table::speed(decoded, seconds));
        rows.push(row);
    }
    let title = format!("Size: the pixel data of {} files", input.read_dir()?.count());
    table::print(&title, &["Written by", "MB", "Against tiffcp", "MB/s, one thread"], &rows);
    Ok(())
}

/// `None` unless the file is sound and all in no codec, LZW, Deflate or PackBits.
fn decoded_len(path: &Path) -> Option<u64> {
    let file = File::open(path).ok()?;
    let tiff = Tiff::open(&file).ok()?;
    let is_usual = |image: &Image| [1, 5, 8, 32773, 32946].contains(&image.compression());
    tiff.pixel_sha256().ok()?;
    tiff.images().iter().map(|image| image.decoded_len().filter(|_| is_usual(image))).sum()
}

/// Pages only, since `tiffcp` drops the images in SubIFDs.
fn pixel_data(folder: &Path) -> Result<u64> {
    let of_file = |entry: std::io::Result<fs::DirEntry>| {
        let file = File::open(entry?.path())?;
        let tiff = Tiff::open(&file)?;
        let pages = tiff.images().iter().filter(|image| !image.place().contains(','));
        anyhow::Ok(pages.map(Image::stored_len).sum::<u64>())
    };
    folder.read_dir()?.map(of_file).sum()
}
