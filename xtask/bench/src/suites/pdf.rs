//! `extract --as bytes` on one thread beside qpdf and mutool, and how it scales.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use lopdf::{Dictionary, Document, Object, Stream, dictionary};
use lzwkit_codec::{Dialect, Encoder};

use crate::data::{Picture, documents};
use crate::program;
use crate::race::race;
use crate::setup::Bench;
use crate::table::{self, speed, times};

/// The LZW bytes in the large document.
const LARGE: usize = 100_000_000;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let pictures: Vec<_> =
        bench.workloads.iter().filter_map(|load| load.pictures.first()).collect();
    ensure!(!pictures.is_empty(), "there are no pictures to put in a PDF");
    beside_peers(bench, &pictures)?;
    scaling(bench, pictures[0])
}

/// An image's LZW data, and what it must decode to.
struct Image {
    stored: Vec<u8>,
    pixels: Vec<u8>,
    row_len: usize,
}

fn beside_peers(bench: &Bench, pictures: &[&Picture]) -> Result<()> {
    let kinds: Vec<_> =
        pictures.iter().map(|picture| Image::new(picture, 4 << 20)).collect::<Result<_>>()?;
    let round: usize = kinds.iter().map(|image| image.stored.len()).sum();
    let images: Vec<_> = kinds.iter().cycle().take(kinds.len() * LARGE.div_ceil(round)).collect();
    let (file, out) = (bench.scratch.join("large.pdf"), bench.scratch.join("out"));
    let objects = write_pdf(&file, &images)?;
    let size = fs::metadata(&file)?.len();
    let decoded: u64 = images.iter().map(|image| image.pixels.len() as u64).sum();

    let mut qpdf = Command::new("qpdf");
    qpdf.arg("--stream-data=uncompress").arg(&file).arg(out.join("qpdf.pdf"));
    let mut mutool = Command::new("mutool");
    mutool.args(["show", "-b", "-o"]).arg(out.join("mutool.raw")).arg(&file).args(objects);
    let mut commands = [extract(bench, &file, &out), qpdf, mutool];
    let seconds = best_seconds(bench, &out, &mut commands)?;

    check_extracted(&out, &images)?;
    let expected = images.iter().flat_map(|image| &image.pixels);
    ensure!(fs::read(out.join("mutool.raw"))?.iter().eq(expected), "mutool decodes to other bytes");
    ensure!(fs::metadata(out.join("qpdf.pdf"))?.len() > decoded, "qpdf did not decode everything");

    let mut rows = Vec::new();
    for ((name, command), own) in ["lzwkit", "qpdf", "mutool"].iter().zip(&commands).zip(seconds) {
        let memory = peak_memory(bench, command)? as f64 / size as f64;
        rows.push(vec![
            name.to_string(),
            speed(decoded, own),
            times(own / seconds[0]),
            times(memory),
        ]);
    }
    let title = format!(
        "PDF: {} LZW images, {} MB stored and {} MB decoded, on one thread",
        images.len(),
        size / 1_000_000,
        decoded / 1_000_000
    );
    table::print(
        &title,
        &["Program", "MB/s", "Time against ours", "Memory against the file"],
        &rows,
    );
    Ok(())
}

fn scaling(bench: &Bench, picture: &Picture) -> Result<()> {
    const COUNTS: [usize; 2] = [1_000, 10_000];
    let (image, out) = (Image::new(picture, 4 << 10)?, bench.scratch.join("out"));
    let file = |count| bench.scratch.join(format!("{count}.pdf"));
    for count in COUNTS {
        write_pdf(&file(count), &vec![&image; count])?;
    }
    let mut commands = COUNTS.map(|count| extract(bench, &file(count), &out));
    let seconds = best_seconds(bench, &out, &mut commands)?;
    check_extracted(&out, &vec![&image; COUNTS.iter().sum()])?;
    let row = |(count, own): (&usize, f64)| {
        vec![count.to_string(), format!("{own:.3}"), times(own / seconds[0])]
    };
    let rows: Vec<_> = COUNTS.iter().zip(seconds).map(row).collect();
    table::print("PDF: ten times the streams", &["Streams", "Seconds", "Against the first"], &rows);
    Ok(())
}

impl Image {
    /// About `len` bytes of a picture's rows, as grey pixels.
    fn new(picture: &Picture, len: usize) -> Result<Self> {
        let pixels = picture.repeated_to(len).pixels;
        let stored = Encoder::new(Dialect::TIFF).encode_vec(&pixels)?;
        Ok(Self {
            stored,
            pixels,
            row_len: (picture.width * picture.channels * picture.bits).div_ceil(8),
        })
    }

    fn stream(&self) -> Stream {
        let dict = dictionary! {
            "Subtype" => "Image",
            "Width" => self.row_len as i64,
            "Height" => (self.pixels.len() / self.row_len) as i64,
            "ColorSpace" => "DeviceGray",
            "BitsPerComponent" => 8,
            "Filter" => "LZWDecode",
        };
        Stream::new(dict, self.stored.clone())
    }
}

/// Writes a page for each image, and returns the images' object numbers.
fn write_pdf(path: &Path, images: &[&Image]) -> Result<Vec<String>> {
    let mut document = Document::with_version("1.5");
    let tree = document.new_object_id();
    let content =
        document.add_object(Stream::new(Dictionary::new(), b"500 0 0 700 0 0 cm /Scan Do".into()));
    let (mut pages, mut numbers) = (Vec::<Object>::new(), Vec::new());
    for image in images {
        let id = document.add_object(image.stream());
        let resources = dictionary! { "XObject" => dictionary! { "Scan" => id } };
        let page = dictionary! { "Type" => "Page", "Parent" => tree, "Contents" => content, "Resources" => resources };
        pages.push(document.add_object(page).into());
        numbers.push(id.0.to_string());
    }
    let media_box = [0, 0, 500, 700].map(Object::Integer).to_vec();
    let pages = dictionary! { "Type" => "Pages", "Count" => pages.len() as i64, "Kids" => pages, "MediaBox" => media_box };
    document.set_object(tree, pages);
    let catalog = document.add_object(dictionary! { "Type" => "Catalog", "Pages" => tree });
    document.trailer.set("Root", catalog);
    document.save(path)?;
    Ok(numbers)
}

fn extract(bench: &Bench, file: &Path, out: &Path) -> Command {
    let mut command = Command::new(&bench.lzwkit);
    command.args(["extract", "--as", "bytes", "-j1"]).arg(file).arg("-o").arg(out);
    command
}

/// Each round starts with `out` empty, so that nobody pays for removing old files.
fn best_seconds<const N: usize>(
    bench: &Bench,
    out: &Path,
    commands: &mut [Command; N],
) -> Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..bench.rounds.min(3) {
        if out.exists() {
            fs::remove_dir_all(out)?;
        }
        fs::create_dir(out)?;
        for (command, best) in commands.iter_mut().zip(&mut best) {
            *best = best.min(race(1, [&mut || program::run(command).map(drop)])?[0]);
        }
    }
    Ok(best)
}

fn check_extracted(out: &Path, images: &[&Image]) -> Result<()> {
    let mut files = documents(out, &["bin"])?;
    files.sort();
    ensure!(files.len() == images.len(), "{} of {} images came out", files.len(), images.len());
    for (file, image) in files.iter().zip(images) {
        ensure!(fs::read(file)? == image.pixels, "{} has other bytes", file.display());
    }
    Ok(())
}

/// In bytes, by GNU time.
fn peak_memory(bench: &Bench, command: &Command) -> Result<u64> {
    let report = bench.scratch.join("peak");
    let mut timed = Command::new("time");
    timed.args(["-f", "%M", "-o"]).arg(&report).arg(command.get_program()).args(command.get_args());
    program::run(&mut timed)?;
    Ok(fs::read_to_string(report)?.trim().parse::<u64>()? << 10)
}
