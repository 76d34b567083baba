//! The cost of undo records, and the memory of `recompress --reversible` and `restore`.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use anyhow::{Result, ensure};
use lzwkit_tiff::{Settings, Tiff};

use super::archive::archive;
use super::scale::{Cost, Grey};
use crate::setup::Bench;
use crate::table;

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
            run("recompress huge.tif --in-place --keep-layout --no-undo")?;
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

pub(super) fn run(bench: &Bench) -> Result<()> {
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

pub(super) fn require_same(one: &Path, other: &Path) -> Result<()> {
    let [first, second] = [one, other].map(|path| File::open(path).map(BufReader::new));
    ensure!(
        lzwkit_io::same_bytes(first?, second?)?,
        "{} is not {}",
        other.display(),
        one.display()
    );
    Ok(())
}
