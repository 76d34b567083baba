//! Stand-ins for the kinds of data that users have, the same on every machine.

use std::fmt::Write;

use lzwkit_filter::ByteOrder;

use super::{Picture, Workload};

pub(crate) fn generated() -> Vec<Workload> {
    let light = |x, y, seed| 0.8 * clouds(x, y, 1) + 0.2 * clouds(x, y, seed);
    let photo = draw(8, |x, y| {
        [2, 3, 4].map(|seed| (250.0 * light(x, y, seed) + 5.0 * grain(x, y, seed)) as u8)
    });
    let grey = draw(8, |x, y| {
        [(215.0 + 30.0 * clouds(x, y, 5) + 6.0 * grain(x, y, 5) - 170.0 * ink(x, y)) as u8]
    });
    let deep =
        draw(16, |x, y| ((3800.0 * clouds(x, y, 6) + 40.0 * grain(x, y, 6)) as u16).to_le_bytes());
    let elevation = draw(32, |x, y| (900.0 * clouds(x, y, 7) as f32).to_le_bytes());
    let palette = draw(8, |x, y| {
        [(ink(x, y) * (8.0 + 8.0 * grain(x, y, 8)) + (grain(x, y, 9) + 0.01).floor()) as u8]
    });
    let bilevel = draw(1, |x, y| {
        [(0..8).fold(0, |bits, bit| bits << 1 | u8::from(ink(8 * x + bit, y) > 0.5))]
    });
    let classes = draw(8, |x, y| [(7.0 * clouds(x, y, 10)) as u8]);

    let of = |name, predictor, picture| Workload {
        pictures: vec![picture],
        ..Workload::new(name, predictor)
    };
    vec![
        of("photo", 2, photo.clone()),
        of("photo, no predictor", 1, photo),
        of("grey scan", 2, grey),
        of("16-bit", 2, deep),
        of("float elevation", 3, Picture { is_float: true, ..elevation }),
        of("palette scan", 1, palette),
        of("bilevel", 1, Picture { width: 8 * SIDE, ..bilevel }),
        of("class map", 1, classes),
        Workload { streams: page_content().into_bytes(), ..Workload::new("PDF streams", 1) },
    ]
}

const SIDE: usize = 1024;

fn draw<const N: usize>(bits: usize, pixel: impl Fn(usize, usize) -> [u8; N]) -> Picture {
    let pixels = (0..SIDE * SIDE).flat_map(|at| pixel(at % SIDE, at / SIDE)).collect();
    let channels = N / bits.div_ceil(8);
    Picture { width: SIDE, channels, bits, is_float: false, order: ByteOrder::Little, pixels }
}

/// Text operators with words of a skewed vocabulary.
fn page_content() -> String {
    let mut content = String::new();
    for line in 0..20_000 {
        let word = |place| {
            let rank = (3000_f64.powf(grain(line, place, 11))) as usize;
            let letter = |at| {
                char::from(b"etaoinshrdlucmfwypvbgk"[(22.0 * grain(rank, at, 12).powi(2)) as usize])
            };
            (0..2 + rank.ilog2() as usize / 2).map(letter).collect::<String>()
        };
        let words: Vec<String> = (0..9).map(word).collect();
        let _ = writeln!(
            content,
            "BT /F1 10 Tf 72 {} Td ({}) Tj ET",
            760 - line % 58 * 12,
            words.join(" ")
        );
    }
    content
}

/// Lines of glyph-like marks within margins: 1 on a stroke, and 0 on paper.
fn ink(x: usize, y: usize) -> f64 {
    let glyph = (40.0 * grain(x / 16, y / 40, 13)) as u64;
    let is_in_glyph = y % 40 < 20 && x % 16 < 13 && glyph > 6 && (128..896).contains(&(x % SIDE));
    if is_in_glyph { (6.0 * smooth(x % 16, y % 40, 5, glyph) - 3.0).clamp(0.0, 1.0) } else { 0.0 }
}

/// Noise from 0 to 1 with detail at every scale.
fn clouds(x: usize, y: usize, seed: u64) -> f64 {
    (2..9)
        .map(|octave| {
            smooth(x, y, 1 << octave, seed * 16 + octave) * f64::from(1 << octave) / 508.0
        })
        .sum()
}

fn smooth(x: usize, y: usize, cell: usize, seed: u64) -> f64 {
    let mix = |a: f64, b: f64, at: usize| a + (b - a) * (at % cell) as f64 / cell as f64;
    let row = |row| mix(grain(x / cell, row, seed), grain(x / cell + 1, row, seed), x);
    mix(row(y / cell), row(y / cell + 1), y)
}

/// White noise from 0 to 1.
fn grain(x: usize, y: usize, seed: u64) -> f64 {
    let stir = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (stir(stir(stir(seed << 48 ^ (y as u64) << 24 ^ x as u64))) >> 11) as f64 / (1_u64 << 53) as f64
}
