//! The originals of one row of the table.

use std::fmt;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use lzwkit_tiff::Tiff;

use crate::data::Page;
use crate::program;
use crate::setup::Bench;

/// Copies of a page, in the scratch folders [`Self::PLAIN`] and [`Self::LZW`].
pub(super) struct Case<'a> {
    pub(super) bench: &'a Bench,
    pub(super) page: &'a Page,
    pub(super) page_len: u64,
    /// Those of the files, in each folder.
    pub(super) names: Vec<String>,
    strips: Strips,
    copies: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Strips {
    One,
    /// Of about 8 KiB, as libtiff writes by default.
    Small,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grouping {
    Folder,
    Stack,
    Alone,
}

/// Enough pixels that starting a program is a small part of the time.
const LEAST_LEN: u64 = 10_000_000;

impl<'a> Case<'a> {
    pub(super) const PLAIN: &'static str = "plain";
    pub(super) const LZW: &'static str = "lzw";

    pub(super) fn write(
        bench: &'a Bench,
        page: &'a Page,
        strips: Strips,
        grouping: Grouping,
    ) -> Result<Self> {
        let decoded = bench.scratch.join("page.tif");
        page.decode(&decoded)?;
        let file = File::open(&decoded)?;
        let tiff = Tiff::open(&file)?;
        let image = tiff.images().first().context("it has no image")?;
        let page_len = image.stored_len();
        let rows = match strips {
            Strips::One => image.height(),
            Strips::Small => (8192 / (page_len / image.height())).max(1),
        };
        let copies = if grouping == Grouping::Alone { 1 } else { LEAST_LEN.div_ceil(page_len) };
        let (files, pages) = if grouping == Grouping::Stack { (1, copies) } else { (copies, 1) };
        let names = (0..files).map(|number| format!("{number}.tif")).collect();
        let case = Self { bench, page, page_len, names, strips, copies };

        [Self::PLAIN, Self::LZW].into_iter().try_for_each(|folder| case.empty(folder))?;
        for name in &case.names {
            let [plain, lzw] = [Self::PLAIN, Self::LZW].map(|it| case.folder(it).join(name));
            // libtiff takes a long uncompressed strip for many short ones, so both need `-r`.
            for (codec, to) in [("none".into(), plain), (format!("lzw:{}", page.predictor), lzw)] {
                let mut tiffcp = Command::new("tiffcp");
                tiffcp.args(["-c", &codec, "-r", &rows.to_string()]);
                program::run(tiffcp.args((0..pages).map(|_| &decoded)).arg(to))?;
            }
        }
        Ok(case)
    }

    pub(super) fn folder(&self, name: &str) -> PathBuf {
        self.bench.scratch.join(name)
    }

    pub(super) fn files(&self, folder: &str) -> impl Iterator<Item = PathBuf> {
        self.names.iter().map(move |name| self.folder(folder).join(name))
    }

    pub(super) fn empty(&self, folder: &str) -> Result<()> {
        let _ = fs::remove_dir_all(self.folder(folder));
        Ok(fs::create_dir(self.folder(folder))?)
    }
}

impl fmt::Display for Case<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let strips = match self.strips {
            Strips::One => "one strip",
            Strips::Small => "small strips",
        };
        write!(f, "{}, {:.1} MB, {strips}", self.page.name, self.page_len as f64 / 1e6)?;
        match (self.copies, self.names.len()) {
            (1, _) => Ok(()),
            (pages, 1) => write!(f, ", {pages} pages"),
            (_, files) => write!(f, ", {files} files"),
        }
    }
}
