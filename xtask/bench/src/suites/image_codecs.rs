//! Group 4, WebP and `--codec best` beside `tiffcp`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use lzwkit_tiff::{Image, Tiff};

use super::archive::archive;
use crate::libtiff::Libtiff;
use crate::program;
use crate::race::{race, race_peer};
use crate::setup::Bench;
use crate::table::{self, speed, times};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let mut originals = Vec::new();
    for path in archive(bench)? {
        originals.extend(Original::of(bench, &path)?);
    }
    let bilevel: Vec<&Original> = originals.iter().filter(|it| it.kind == Kind::Bilevel).collect();
    let photos: Vec<&Original> = originals.iter().filter(|it| it.is_photograph()).collect();
    ensure!(!bilevel.is_empty() && !photos.is_empty(), "it takes bilevel and colour images");

    let (best, smallest) = (["--codec", "best"], ["--codec", "best", "--readers", "libtiff"]);
    let (pages, photos_in) =
        (uncompressed(bench, "pages", &bilevel)?, uncompressed(bench, "photos", &photos)?);
    let (all, all_in): (Vec<&Original>, _) =
        (originals.iter().collect(), bench.scratch.join("all"));
    fs::create_dir(&all_in)?;
    for (number, original) in all.iter().enumerate() {
        fs::copy(&original.path, all_in.join(name(number)))?;
    }
    let rows = [
        sizes(bench, ("Bilevel", &bilevel, &pages), &best, ("-c g4, one strip", |it| it.in_g4))?,
        sizes(
            bench,
            ("Photographs", &photos, &photos_in),
            &smallest,
            ("-c zip:2", |it| it.in_zip),
        )?,
        sizes(
            bench,
            ("All", &all, &all_in),
            &best,
            ("best, without ZSTD", Original::least_common),
        )?,
        sizes(bench, ("All", &all, &all_in), &smallest, ("best", Original::least))?,
    ];
    let header =
        ["Files", "lzwkit", "tiffcp", "MB before", "MB, tiffcp", "MB, lzwkit", "Ratio", "Larger"];
    table::print("Codecs: the size of the pixel data", &header, &rows);
    speeds(bench, (&bilevel, &pages), (&photos, &photos_in))
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bilevel,
    Colour,
    Other,
}

/// A sound, lossless file that `tiffcp` reads, and the pixel data that it makes of it.
struct Original {
    path: PathBuf,
    kind: Kind,
    decoded: u64,
    stored: u64,
    in_zip: u64,
    /// `u64::MAX` where the codec does not fit.
    in_g4: u64,
    in_zstd: u64,
}

/// The decoded bytes of the pages that are joined for timing.
const BOOK_LEN: u64 = 60_000_000;
const ONE_STRIP: [&str; 3] = ["-s", "-r", "1000000"];

impl Original {
    fn of(bench: &Bench, path: &Path) -> Result<Option<Self>> {
        let file = File::open(path)?;
        let Ok(tiff) = Tiff::open(&file) else { return Ok(None) };
        let decoded = tiff.images().iter().map(Image::decoded_len).sum::<Option<u64>>();
        let is_sound = tiff.check().is_ok_and(|check| check.damaged_places() == 0);
        // tiffcp drops the images in SubIFDs.
        let is_usual =
            is_sound && tiff.images().len() == tiff.page_count() && tiff.hazard()?.is_none();
        let Some(decoded) = decoded.filter(|_| is_usual) else { return Ok(None) };
        let are_all = |bits: &[u16], photometrics: &[u16]| {
            let fits = |it: &Image| it.photometric().is_some_and(|it| photometrics.contains(&it));
            tiff.images()
                .iter()
                .all(|it| it.bits_per_sample() == bits && !it.is_planar() && fits(it))
        };
        let kind = match (are_all(&[1], &[0, 1]), are_all(&[8; 3], &[2])) {
            (true, _) => Kind::Bilevel,
            (_, true) => Kind::Colour,
            _ => Kind::Other,
        };
        let copy = bench.scratch.join("copy.tif");
        let size = |flags: &[&str]| {
            tiffcp(bench, flags, path, &copy).and_then(|()| pixel_data(&copy)).ok()
        };
        let predicted = |codec: &str| {
            size(&["-c", &format!("{codec}:2")]).or_else(|| size(&["-c", &format!("{codec}:1")]))
        };
        let in_g4 = if kind == Kind::Bilevel {
            size(&[&["-c", "g4"], &ONE_STRIP[..]].concat())
        } else {
            Some(u64::MAX)
        };
        let (Some(in_zip), Some(in_zstd), Some(in_g4)) =
            (predicted("zip"), predicted("zstd"), in_g4)
        else {
            return Ok(None);
        };
        Ok(Some(Self {
            path: path.into(),
            kind,
            decoded,
            stored: pixel_data(path)?,
            in_zip,
            in_g4,
            in_zstd,
        }))
    }

    /// Drawings and test patterns shrink much further.
    fn is_photograph(&self) -> bool {
        self.kind == Kind::Colour && self.decoded >= 100_000 && self.in_zip > self.decoded / 5
    }

    fn least_common(&self) -> u64 {
        self.stored.min(self.in_zip).min(self.in_g4)
    }

    fn least(&self) -> u64 {
        self.least_common().min(self.in_zstd)
    }
}

fn name(number: usize) -> String {
    format!("{number}.tif")
}

fn uncompressed(bench: &Bench, folder: &str, originals: &[&Original]) -> Result<PathBuf> {
    let folder = bench.scratch.join(folder);
    fs::create_dir(&folder)?;
    for (number, original) in originals.iter().enumerate() {
        tiffcp(bench, &["-c", "none", "-s"], &original.path, &folder.join(name(number)))?;
    }
    Ok(folder)
}

fn sizes(
    bench: &Bench,
    (title, originals, input): (&str, &[&Original], &Path),
    flags: &[&str],
    (peer, theirs): (&str, fn(&Original) -> u64),
) -> Result<Vec<String>> {
    let output = tempfile::tempdir_in(&bench.scratch)?;
    recompress(bench, input, output.path(), flags)?;
    compare(bench, input, output.path())?;
    let (mut totals, mut larger) = ([0; 3], 0);
    for (number, original) in originals.iter().enumerate() {
        let [before, ours] =
            [input, output.path()].map(|folder| pixel_data(&folder.join(name(number))));
        let sizes = [before?, theirs(original), ours?];
        totals.iter_mut().zip(sizes).for_each(|(total, size)| *total += size);
        larger += usize::from(sizes[2] > sizes[1]);
    }
    let mut row = vec![format!("{title}, {}", originals.len()), flags.join(" "), peer.into()];
    row.extend(totals.map(|bytes| format!("{:.2}", bytes as f64 / 1e6)));
    row.extend([format!("{:.3}", totals[2] as f64 / totals[1] as f64), larger.to_string()]);
    Ok(row)
}

fn speeds(
    bench: &Bench,
    (bilevel, pages): (&[&Original], &Path),
    (photos, photos_in): (&[&Original], &Path),
) -> Result<()> {
    let [book, in_g4, theirs, ours] =
        ["book.tif", "g4.tif", "theirs.tif", "ours"].map(|it| bench.scratch.join(it));
    let (mut join, mut decoded) = (Command::new(&bench.libtiffs[0].tiffcp), 0);
    let largest = bilevel.iter().map(|it| it.decoded).max().unwrap_or(0);
    for (number, page) in
        bilevel.iter().enumerate().filter(|it| it.1.decoded > largest / 16).cycle()
    {
        join.arg(pages.join(name(number)));
        decoded += page.decoded;
        if decoded >= BOOK_LEN {
            break;
        }
    }
    program::run(join.args(["-f", "msb2lsb"]).arg(&book))?;
    let to_g4 = [&["-c", "g4"], &ONE_STRIP[..]].concat();
    tiffcp(bench, &to_g4, &book, &in_g4)?;

    let mut rows = Vec::new();
    for (title, input, flags, codec) in
        [("To Group 4", &book, &to_g4[..], "g4"), ("From Group 4", &in_g4, &["-c", "none"], "none")]
    {
        let clear = || {
            // The first round finds nothing to remove.
            let _ = (fs::remove_file(&theirs), fs::remove_dir_all(&ours));
            Ok(())
        };
        let peer = |libtiff: &Libtiff| {
            program::run(Command::new(&libtiff.tiffcp).args(flags).args([input, &theirs])).map(drop)
        };
        let mut own = || recompress(bench, input, &ours, &["--codec", codec, "-j", "1"]);
        let (peers, [own]) = race_peer(clear, bench.rounds, (&bench.libtiffs, peer), [&mut own])?;
        compare(bench, &theirs, &ours.join(input.file_name().unwrap_or_default()))?;
        rows.push(vec![
            title.into(),
            speed(decoded, own),
            speed(decoded, peers),
            times(peers / own),
        ]);
    }
    let decoded = photos.iter().map(|it| it.decoded).sum();
    for (title, codec) in [("Photographs to WebP", "webp"), ("The same with `best`", "best")] {
        let flags = ["--codec", codec, "--readers", "libtiff", "-j", "1"];
        let mut own =
            || recompress(bench, photos_in, tempfile::tempdir_in(&bench.scratch)?.path(), &flags);
        rows.push(vec![
            title.into(),
            speed(decoded, race(bench.rounds.div_ceil(4), [&mut own])?[0]),
        ]);
    }
    let title = format!(
        "Codecs: one thread with verification, against tiffcp ({})",
        bench.libtiff_versions()
    );
    table::print(&title, &["Conversion", "MB/s", "MB/s, tiffcp", "Ratio"], &rows);
    Ok(())
}

fn tiffcp(bench: &Bench, flags: &[&str], from: &Path, to: &Path) -> Result<()> {
    program::run(Command::new(&bench.libtiffs[0].tiffcp).args(flags).args([from, to])).map(drop)
}

fn recompress(bench: &Bench, from: &Path, to: &Path, flags: &[&str]) -> Result<()> {
    let mut command = Command::new(&bench.lzwkit);
    program::run(command.arg("recompress").arg(from).arg("-o").arg(to).args(flags)).map(drop)
}

fn compare(bench: &Bench, one: &Path, other: &Path) -> Result<()> {
    program::run(Command::new(&bench.lzwkit).arg("compare").args([one, other])).map(drop)
}

fn pixel_data(path: &Path) -> Result<u64> {
    Ok(Tiff::open(&File::open(path)?)?.images().iter().map(Image::stored_len).sum())
}
