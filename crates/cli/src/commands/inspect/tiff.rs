//! `inspect` for a TIFF.

use lzwkit_batch::{Stop, Task};
use lzwkit_tiff::{ByteOrder, Error, Layout, Oddities, Tiff};
use serde::Serialize;

use super::totals::Amount;
use super::{Args, Description, Totals};
use crate::tiff_task::{self, Watcher, stop};
use crate::ui::{Align, Table, text};

#[derive(Serialize)]
pub(crate) struct Document {
    bigtiff: bool,
    byte_order: &'static str,
    pages: usize,
    images: Vec<Image>,
    /// Why `recompress` would leave the file alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    hazard: Option<String>,
}

#[derive(Serialize)]
struct Image {
    place: String,
    page: usize,
    #[serde(flatten)]
    form: Form,
    stored_bytes: u64,
    decoded_bytes: Option<u64>,
}

/// Neighbours of the same form share a row of the table.
#[derive(PartialEq, Serialize)]
struct Form {
    width: u64,
    height: u64,
    bits_per_sample: Vec<u16>,
    sample_format: u16,
    photometric: Option<u16>,
    planar: bool,
    layout: &'static str,
    chunks: usize,
    chunk_width: u64,
    chunk_height: u64,
    compression: u16,
    codec: String,
    predictor: u16,
    oddities: Vec<&'static str>,
}

pub(super) fn inspect(
    task: &Task<'_>,
    args: &Args,
    detail: &mut Option<super::Document>,
) -> Result<(), Stop> {
    let watcher = Watcher::new(task, 1);
    let options = tiff_task::options(task, &watcher, args.open.max_decoded);
    let tiff = Tiff::open_with(task.file(), &options).map_err(stop)?;
    let (hazard, check) = (tiff.hazard(), (!args.quick).then(|| tiff.check()).transpose());

    let findings = check.as_ref().ok().and_then(Option::as_ref).map(|check| &check.images);
    let images = tiff.images().iter().enumerate().map(|(index, image)| {
        Image::new(image, findings.map(|findings| findings[index].oddities).unwrap_or_default())
    });
    *detail = Some(super::Document::Tiff(Document {
        bigtiff: tiff.is_bigtiff(),
        byte_order: if tiff.byte_order() == ByteOrder::Big { "big" } else { "little" },
        pages: tiff.page_count(),
        images: images.collect(),
        hazard: hazard.as_ref().ok().and_then(Option::as_ref).map(ToString::to_string),
    }));

    let check = check.map_err(stop)?;
    let damage = check.iter().find_map(|check| {
        let first: &Error = check.all_damage().next()?;
        Some(text::and_more(first, check.damaged_places() as u64))
    });
    damage.map_or_else(|| hazard.map(drop).map_err(stop), |damage| Err(Stop::Fail(damage)))
}

impl Description for Document {
    fn headline(&self) -> String {
        let kind = if self.bigtiff { "BigTIFF" } else { "TIFF" };
        format!("{kind}, {}-endian, {}", self.byte_order, text::count(self.pages as u64, "page"))
    }

    fn body(&self) -> String {
        let mut table = Table::new(&[
            ("Page", Align::Left),
            ("Pixels", Align::Left),
            ("Samples", Align::Left),
            ("Layout", Align::Left),
            ("Codec", Align::Left),
            ("Predictor", Align::Left),
            ("Ratio", Align::Right),
        ]);
        let is_same_run = |one: &Image, next: &Image| {
            one.form == next.form && one.is_page() && next.is_page() && one.page + 1 == next.page
        };
        for run in self.images.chunk_by(is_same_run) {
            table.row(row(run));
            if !run[0].form.oddities.is_empty() {
                table.remark(&format!("oddities: {}", run[0].form.oddities.join(", ")));
            }
        }
        if let Some(hazard) = &self.hazard {
            table.remark(&format!("recompress would skip this file: {hazard}"));
        }
        table.text()
    }

    fn add_to(&self, totals: &mut Totals) {
        for image in &self.images {
            totals.add(&image.form.codec, image.stored_bytes, image.decoded_bytes);
        }
    }
}

impl Image {
    fn new(image: &lzwkit_tiff::Image, oddities: Oddities) -> Self {
        let (layout, chunk_width, chunk_height) = match image.layout() {
            Layout::Tiles { width, height } => ("tiles", width, height),
            Layout::Strips { rows } => ("strips", image.width(), rows),
            _ => ("chunks", image.width(), image.height()),
        };
        let form = Form {
            width: image.width(),
            height: image.height(),
            bits_per_sample: image.bits_per_sample().to_vec(),
            sample_format: image.sample_format(),
            photometric: image.photometric(),
            planar: image.is_planar(),
            layout,
            chunks: image.chunk_count(),
            chunk_width,
            chunk_height,
            compression: image.compression(),
            codec: image.codec_name(),
            predictor: image.predictor(),
            oddities: tiff_task::oddities(image, oddities).collect(),
        };
        Self {
            place: image.place().to_owned(),
            page: image.page(),
            form,
            stored_bytes: image.stored_len(),
            decoded_bytes: image.decoded_len(),
        }
    }

    fn is_page(&self) -> bool {
        !self.place.contains(',')
    }
}

impl Form {
    /// Such as `3 x u8` or `f32`.
    fn samples(&self) -> String {
        let letter = match self.sample_format {
            2 => "i",
            3 => "f",
            5 | 6 => "c",
            _ => "u",
        };
        let planar = if self.planar { " planar" } else { "" };
        match &self.bits_per_sample[..] {
            [bits] => format!("{letter}{bits}"),
            all @ [bits, ..] if all.iter().all(|other| other == bits) => {
                format!("{} x {letter}{bits}{planar}", all.len())
            }
            all => format!("{all:?} bits{planar}"),
        }
    }

    fn layout(&self) -> String {
        let (chunks, height) = (self.chunks as u64, self.chunk_height);
        match self.layout {
            "tiles" => format!("{} of {}x{height}", text::count(chunks, "tile"), self.chunk_width),
            _ if chunks == 1 => "1 strip".into(),
            _ => format!("{chunks} strips of {}", text::count(height, "row")),
        }
    }
}

fn row(run: &[Image]) -> [String; 7] {
    let (first, form) = (&run[0], &run[0].form);
    let mut amount = Amount::default();
    run.iter().for_each(|image| amount.add(image.stored_bytes, image.decoded_bytes));
    let pages = match run {
        [_, .., last] => format!("{}-{}", first.page, last.page),
        _ => first.place.trim_start_matches("page ").to_owned(),
    };
    let predictor = if form.predictor == 1 { "none".into() } else { form.predictor.to_string() };
    let pixels = format!("{}x{}", form.width, form.height);
    [pages, pixels, form.samples(), form.layout(), form.codec.clone(), predictor, amount.ratio()]
}
