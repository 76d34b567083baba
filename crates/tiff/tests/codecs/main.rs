//! Fax, WebP and JPEG, and choosing among codecs.

#![cfg(all(feature = "fax", feature = "jpeg", feature = "webp", feature = "zstd"))]

#[allow(dead_code)]
#[path = "../safety/assemble.rs"]
mod assemble;
mod choosing;
mod reading;
mod undo;

use std::path::Path;

use assemble::{File, LONG, Rewritten, SHORT, with};
use lzwkit_tiff::{Codec, Settings, Tiff};

fn corpus(name: &str) -> File {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus");
    File(std::fs::read(corpus.join(name)).unwrap())
}

/// `codecs` is a list such as `lzw,g4`.
fn settings(codecs: &str) -> Settings {
    let mut codecs = codecs.split(',').map(|name| Codec::from_name(name).unwrap());
    let mut settings = Settings::default();
    settings.codec = codecs.next().unwrap();
    settings.alternatives = codecs.collect();
    settings
}

#[track_caller]
fn rewritten(file: &File, codecs: &str) -> Rewritten {
    file.try_rewrite_with(&settings(codecs)).unwrap()
}

/// The stored chunks of one image, joined.
fn stored(file: &[u8], image: usize) -> Vec<u8> {
    let (tiff, mut bytes) = (Tiff::open(&file).unwrap(), Vec::new());
    for chunk in 0..tiff.images()[image].chunk_count() {
        tiff.stored_chunk(image, chunk).read_to_end(&mut bytes).unwrap();
    }
    bytes
}

/// One uncompressed strip: `samples` of 8 bits, or one bit a pixel for 0.
struct Page {
    width: u32,
    samples: u32,
    pixels: Vec<u8>,
}

fn document(pages: &[Page]) -> File {
    let (mut file, mut next) = (File::new(), 0);
    for Page { width, samples, pixels } in pages.iter().rev() {
        let height = pixels.len() as u32 / (width * samples).max(width.div_ceil(8));
        let entries = [
            (256, LONG, 1, *width),
            (257, LONG, 1, height),
            (258, SHORT, 1, if *samples == 0 { 1 } else { 8 }),
            (262, SHORT, 1, *samples.min(&2)),
            (277, SHORT, 1, *samples.max(&1)),
            (278, LONG, 1, height),
        ];
        let entries = with(&file.strip(1, pixels), &entries);
        file.first_page(&entries, next);
        next = u32::from_le_bytes(*file.0[4..].first_chunk().unwrap());
    }
    file
}

/// Wavy strokes, which suit Group 4. The rows have three bits of `padding`.
fn strokes(height: u32, padding: impl Fn(u32) -> u8) -> Page {
    const WIDTH: u32 = 1021;
    let is_ink = |x: u32, y: u32| {
        let wave = 9.0 * (f64::from(y % 1000) / f64::from(11 + x / 40)).sin();
        (f64::from(x % 40) - 20.0 - wave).abs() < 3.0
    };
    let byte =
        |at: u32, y| (0..8).fold(0, |byte, bit| byte << 1 | u8::from(is_ink(8 * at + bit, y)));
    let rows: Vec<Vec<u8>> =
        (0..height.min(1000)).map(|y| (0..128).map(|at| byte(at, y)).collect()).collect();
    let row = |y: u32| {
        let row = &rows[y as usize % 1000];
        [&row[..127], &[row[127] & !7 | padding(y) & 7]].concat()
    };
    Page { width: WIDTH, samples: 0, pixels: (0..height).flat_map(row).collect() }
}

/// Noise that all channels share, which suits WebP. A fourth sample is 0: transparent.
fn photo(width: u32, height: u32, samples: u32) -> Page {
    let noise = assemble::noise((width * height) as usize);
    let pixel = |(at, noise): (u32, u8)| {
        let level = (at % width / 4 + at / width / 4) as u8 / 2 + noise % 32;
        [level, level + 9, level + 20, 0].into_iter().take(samples as usize)
    };
    Page { width, samples, pixels: (0..).zip(noise).flat_map(pixel).collect() }
}
