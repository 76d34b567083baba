//! A picture in a file, at the size at which it was made.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::{Recipe, Workload};
use crate::program;

#[derive(Clone)]
pub(crate) struct Page {
    pub(crate) name: String,
    /// The one that `tiffcp` is given.
    pub(crate) predictor: u16,
    pub(crate) is_held_out: bool,
    file: PathBuf,
}

impl Recipe {
    pub(crate) fn page(&self, is_held_out: bool) -> Page {
        let (name, file) = (self.name.clone(), self.files[0].clone());
        Page { name, predictor: self.predictor, is_held_out, file }
    }
}

impl Page {
    /// The first picture of each workload, written into `folder`.
    pub(crate) fn all_of(workloads: &[Workload], folder: &Path) -> Result<Vec<Self>> {
        let (mut pages, mut last_pixels) = (Vec::new(), None);
        for workload in workloads {
            // We choose the predictor ourselves, so one picture under two predictors is one page.
            let is_new = |it: &&super::Picture| last_pixels != Some(&it.pixels);
            let Some(picture) = workload.pictures.first().filter(is_new) else { continue };
            last_pixels = Some(&picture.pixels);
            let file = folder.join(format!("page-{}.tif", pages.len()));
            std::fs::write(&file, picture.to_tiff())?;
            let &Workload { predictor, is_held_out, .. } = workload;
            pages.push(Self { name: workload.name.clone(), predictor, is_held_out, file });
        }
        Ok(pages)
    }

    /// Writes the page uncompressed. `tiffcp` cannot decode the old kind of JPEG.
    pub(crate) fn decode(&self, to: &Path) -> Result<()> {
        let mut first_image = self.file.clone().into_os_string();
        first_image.push(",0");
        let by_rgba = |_| {
            program::run(
                Command::new("tiff2rgba").args(["-c", "none", "-n"]).arg(&self.file).arg(to),
            )
        };
        let mut tiffcp = Command::new("tiffcp");
        tiffcp.args(["-c", "none", "-s", "-f", "msb2lsb"]).arg(first_image).arg(to);
        program::run(&mut tiffcp).or_else(by_rgba).map(drop)
    }
}
