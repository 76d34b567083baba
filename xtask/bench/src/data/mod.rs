//! The workloads: pictures and streams, generated or read from files.

mod generate;
mod page;
mod picture;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
pub(crate) use generate::generated;
use lzwkit_pdf::{Pdf, is_pdf};
use lzwkit_tiff::{Tiff, is_tiff};
pub(crate) use page::Page;
pub(crate) use picture::Picture;

/// Data of one kind.
pub(crate) struct Workload {
    pub(crate) name: String,
    /// As in TIFF: 1 for none, 2 or 3.
    pub(crate) predictor: u16,
    pub(crate) pictures: Vec<Picture>,
    /// Data that is not a picture.
    pub(crate) streams: Vec<u8>,
    pub(crate) is_held_out: bool,
}

/// A workload as the command line gives it.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub(crate) text: String,
    name: String,
    predictor: u16,
    files: Vec<PathBuf>,
}

pub(crate) fn of_paths(paths: &[PathBuf]) -> Result<Vec<Workload>> {
    let mut workloads = Vec::new();
    for path in paths {
        if path.is_dir() {
            workloads.extend(of_folder(path)?);
        } else {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            workloads.push(Workload { name, ..of_file(path)? });
        }
    }
    ensure!(!workloads.is_empty(), "no workload of at least 64 KiB is there");
    Ok(workloads)
}

/// The files below `folder` that have one of these extensions, in a stable order.
pub(crate) fn documents(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let entries: Vec<_> =
        walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().collect::<Result<_, _>>()?;
    let is_wanted = |path: &PathBuf| {
        path.extension()
            .is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
    };
    Ok(entries.into_iter().map(walkdir::DirEntry::into_path).filter(is_wanted).collect())
}

impl Workload {
    /// The bytes that reach LZW.
    pub(crate) fn bytes(&self) -> Vec<u8> {
        let pictures = self.pictures.iter().flat_map(|picture| picture.predicted(self.predictor));
        pictures.chain(self.streams.iter().copied()).collect()
    }

    fn new(name: &str, predictor: u16) -> Self {
        let (pictures, streams) = Default::default();
        Self { name: name.into(), predictor, pictures, streams, is_held_out: false }
    }

    fn len(&self) -> usize {
        self.streams.len() + self.pictures.iter().map(|picture| picture.pixels.len()).sum::<usize>()
    }

    fn absorb(&mut self, other: Self) {
        self.pictures.extend(other.pictures);
        self.streams.extend(other.streams);
    }
}

impl Recipe {
    pub(crate) fn load(&self) -> Result<Workload> {
        let mut workload = Workload::new(&self.name, self.predictor);
        for file in &self.files {
            workload.absorb(of_file(file)?);
        }
        Ok(workload)
    }
}

impl FromStr for Recipe {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (name, rest) = text.split_once('=')?;
            let (predictor, files) = rest.split_once(':')?;
            let predictor = predictor.parse().ok().filter(|number| (1..=3).contains(number))?;
            Some(Self {
                text: text.into(),
                name: name.into(),
                predictor,
                files: files.split(',').map(Into::into).collect(),
            })
        };
        parse().ok_or("expected something like photo=2:a.tif,b.tif")
    }
}

fn of_folder(folder: &Path) -> Result<Vec<Workload>> {
    let mut kinds: BTreeMap<String, Workload> = BTreeMap::new();
    // A real folder has damaged files, and some in codecs that we only carry over.
    for part in
        documents(folder, &["tif", "tiff", "pdf"])?.iter().filter_map(|path| of_file(path).ok())
    {
        let kind = kinds
            .entry(part.name.clone())
            .or_insert_with(|| Workload::new(&part.name, part.predictor));
        if kind.len() < 8 << 20 {
            kind.absorb(part);
        }
    }
    Ok(kinds.into_values().filter(|kind| kind.len() >= 64 << 10).collect())
}

/// A TIFF's first image, a PDF's LZW streams, or the bytes of any other file; named by its kind.
fn of_file(path: &Path) -> Result<Workload> {
    let read = || {
        let bytes = std::fs::read(path)?;
        if is_pdf(&bytes) {
            let (pdf, mut workload) = (Pdf::open(&bytes)?, Workload::new("PDF streams", 1));
            for stream in pdf.lzw_streams() {
                pdf.decode(stream, &mut workload.streams)?;
            }
            return Ok(workload);
        } else if !is_tiff(&bytes) {
            return Ok(Workload { streams: bytes, ..Workload::new("other", 1) });
        }
        let tiff = Tiff::open(&bytes)?;
        let picture = Picture::first_of(&tiff)?;
        let (kind, predictor) = match (picture.is_float, picture.bits, picture.channels) {
            (true, ..) => ("float", 3),
            (_, 1, _) => ("bilevel", 1),
            _ if tiff.images()[0].photometric() == Some(3) => ("palette", 1),
            (_, 8, 1) => ("grey", 2),
            (_, 8, _) => ("colour", 2),
            (_, 16, _) => ("16-bit", 2),
            _ => ("other depths", 1),
        };
        anyhow::Ok(Workload { pictures: vec![picture], ..Workload::new(kind, predictor) })
    };
    read().with_context(|| path.display().to_string())
}
