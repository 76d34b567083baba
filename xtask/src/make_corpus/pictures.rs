//! The pictures that the documents show.
//!
//! They use only arithmetic that IEEE 754 rounds exactly, so every machine draws the same bytes.

use std::fs;

use anyhow::Result;

use super::workshop::Workshop;

pub(super) const PHOTO_SIZE: (u32, u32) = (144, 96);
pub(super) const ELEVATION_SIZE: (u32, u32) = (120, 100);

/// Writes every picture as a Netpbm file.
pub(super) fn write_all(workshop: &Workshop) -> Result<()> {
    let save = |name, magic, (width, height), maximum, samples: &[u8]| {
        let header = format!("{magic}\n{width} {height}\n{maximum}\n");
        fs::write(workshop.path(name), [header.as_bytes(), samples].concat())
    };
    let big_endian =
        |samples: Vec<u16>| -> Vec<u8> { samples.into_iter().flat_map(u16::to_be_bytes).collect() };
    let stack = (0..6).flat_map(|plane| draw((64, 48), |x, y| cells(x, y, plane))).collect();
    let paper = draw((340, 440), |x, y| (232.0 + 14.0 * clouds(x, y, 7) + grain(x, y, 3.0)) as u8);
    save("photo.ppm", "P6", PHOTO_SIZE, 255, photo().as_flattened())?;
    save("large.ppm", "P6", (384, 256), 255, draw((384, 256), landscape).as_flattened())?;
    save("map.ppm", "P6", (240, 200), 255, draw((240, 200), map).as_flattened())?;
    save("paper.pgm", "P5", (340, 440), 255, &paper)?;
    save("elevation.pgm", "P5", ELEVATION_SIZE, 65535, &big_endian(elevation()))?;
    save("cells.pgm", "P5", (64, 6 * 48), 65535, &big_endian(stack))?;
    Ok(())
}

/// Mountains over a lake, in RGB.
pub(super) fn photo() -> Vec<[u8; 3]> {
    draw(PHOTO_SIZE, landscape)
}

/// A coast, in decimetres above the sea, which is 0.
pub(super) fn elevation() -> Vec<u16> {
    draw(ELEVATION_SIZE, |x, y| (terrain(x, y) * 9000.0) as u16)
}

type Colour = [f64; 3];

/// Samples `pixel` row by row, with both coordinates from 0 to 1.
fn draw<T>((width, height): (u32, u32), pixel: impl Fn(f64, f64) -> T) -> Vec<T> {
    let fraction = |part, whole| f64::from(part) / f64::from(whole);
    let at = |index| pixel(fraction(index % width, width), fraction(index / width, height));
    (0..width * height).map(at).collect()
}

fn landscape(x: f64, y: f64) -> [u8; 3] {
    const SHORE: f64 = 0.68;
    let colour = if y < SHORE {
        mountains(x, y)
    } else {
        let ripple = 0.03 * (noise(x * 9.0, y * 120.0, 1) - 0.5);
        blend(mountains(x + ripple, SHORE - 1.6 * (y - SHORE)), [20.0, 60.0, 90.0], 0.4)
    };
    colour.map(|channel| (channel + grain(x, y, 3.0)) as u8)
}

fn mountains(x: f64, y: f64) -> Colour {
    let sky = blend([50.0, 110.0, 205.0], [250.0, 215.0, 175.0], y * 1.8);
    let sky = blend(sky, [250.0; 3], 4.0 * (clouds(x, 3.0 * y, 2) - 0.5));
    let ridges =
        [(0.15, [125.0, 130.0, 165.0]), (0.3, [75.0, 100.0, 105.0]), (0.42, [50.0, 90.0, 40.0])];
    ridges.into_iter().zip(10..).fold(sky, |behind, ((top, colour), seed)| {
        let light = 0.6 + 0.8 * clouds(4.0 * x, 4.0 * y, seed);
        let below_crest = y - top - 0.35 * clouds(x, 0.0, seed);
        blend(behind, colour.map(|channel| channel * light), 200.0 * below_crest)
    })
}

/// Height above the sea, which fills the west.
fn terrain(x: f64, y: f64) -> f64 {
    clouds(0.8 * x, 0.7 * y, 3) + 0.9 * x - 0.85
}

fn map(x: f64, y: f64) -> [u8; 3] {
    const TINTS: [[u8; 3]; 5] =
        [[170, 210, 240], [190, 222, 170], [222, 232, 180], [240, 222, 170], [220, 190, 150]];
    let band = |x, y| (terrain(x, y) * 8.0).ceil() as usize;
    let here = band(x, y);
    let road = 0.45 + 0.3 * noise(0.0, 3.0 * y, 4);
    if (x - road).abs() < 0.006 {
        [200, 40, 40]
    } else if (x * 6.0).fract() < 0.02 || (y * 5.0).fract() < 0.02 {
        [90, 120, 160]
    } else if here != band(x + 0.004, y) || here != band(x, y + 0.005) {
        [150, 110, 70]
    } else {
        TINTS[here.min(TINTS.len() - 1)]
    }
}

/// Fluorescent nuclei under a 12-bit camera; each is sharpest in its own plane.
fn cells(x: f64, y: f64, plane: u32) -> u16 {
    let glow = |cell| {
        let (across, down) = (x - random(cell, 0, 5), 0.75 * (y - random(cell, 1, 5)));
        let depth = f64::from(plane) - 5.0 * random(cell, 2, 5);
        let blur = 1.0 + 0.15 * depth * depth;
        let distance = (across * across + down * down) / (0.003 * blur);
        2400.0 / blur / (1.0 + distance * distance * distance)
    };
    let light = 100.0 + (0..14).map(glow).sum::<f64>();
    (light + grain(x + f64::from(plane), y, light.sqrt())).min(4095.0) as u16
}

fn blend(from: Colour, to: Colour, amount: f64) -> Colour {
    [0, 1, 2].map(|channel| mix(from[channel], to[channel], amount.clamp(0.0, 1.0)))
}

fn mix(from: f64, to: f64, amount: f64) -> f64 {
    from + (to - from) * amount
}

/// A sensor's noise, different for every pixel.
fn grain(x: f64, y: f64, strength: f64) -> f64 {
    strength * (random((x * 4096.0) as u32, (y * 4096.0) as u32, 6) - 0.5)
}

/// Smooth noise with detail at every scale, from 0 to 1.
fn clouds(x: f64, y: f64, seed: u32) -> f64 {
    let octave = |scale: f64| noise(4.0 * scale * x, 4.0 * scale * y, seed) / (2.0 * scale);
    [1.0, 2.0, 4.0, 8.0, 16.0].map(octave).iter().sum()
}

/// Random values at whole coordinates, eased in between.
fn noise(x: f64, y: f64, seed: u32) -> f64 {
    let ease = |part: f64| part * part * (3.0 - 2.0 * part);
    let (left, top) = (x as u32, y as u32);
    let row = |row| mix(random(left, row, seed), random(left + 1, row, seed), ease(x.fract()));
    mix(row(top), row(top + 1), ease(y.fract()))
}

/// A hash of the arguments, from 0 to 1.
fn random(x: u32, y: u32, seed: u32) -> f64 {
    let stir = |state: u32, input: u32| {
        let product = (state ^ input).wrapping_mul(0x9E37_79B1);
        product ^ (product >> 15)
    };
    f64::from([seed, x, y, 0, 0].into_iter().fold(0x5BD1_E995, stir)) / f64::from(u32::MAX)
}
