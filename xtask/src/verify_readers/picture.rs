//! The one picture that every kind of image holds, and how to know it again.
//!
//! It is a ramp, so that predictors pay. Every fourth pixel repeats its left neighbour, and that
//! pattern survives any conversion of colours or depth, but no wrong decoding.

use lzwkit_tiff::ByteOrder;

use super::kinds::Sample;

pub(super) const WIDTH: usize = 44;
pub(super) const HEIGHT: usize = 20;

/// Packs one row of samples, given as their column, row and layer: a channel of a page.
pub(super) fn row(
    sample: Sample,
    order: ByteOrder,
    places: impl Iterator<Item = (usize, usize, usize)>,
) -> Vec<u8> {
    let levels = places.map(|(x, y, layer)| (3 * step(x, y) + y + 29 * layer + 1) as u64 % 256);
    let Sample { letter, bits } = sample;
    if bits % 8 != 0 {
        let digits =
            levels.flat_map(|level| (0..bits).rev().map(move |bit| (level * 13) >> bit & 1));
        let digits: Vec<u64> = digits.collect();
        let byte =
            |digits: &[u64]| (0..8).zip(digits).map(|(at, &it)| (it as u8) << (7 - at)).sum();
        return digits.chunks(8).map(byte).collect();
    }
    let (parts, bits) = if letter == 'c' { (2, bits / 2) } else { (1, bits) };
    let mut bytes = Vec::new();
    for level in levels.flat_map(|level| [level, 255 - level].into_iter().take(parts)) {
        let word = match letter {
            'u' => integer(level, bits),
            'i' => integer(level, bits) ^ 1 << (bits - 1),
            _ => float(level + 1, bits),
        };
        match order {
            ByteOrder::Little => bytes.extend(&word.to_le_bytes()[..bits / 8]),
            ByteOrder::Big => bytes.extend(&word.to_be_bytes()[8 - bits / 8..]),
        }
    }
    bytes
}

/// Whether these samples, pixel by pixel and of any size, show the picture.
pub(super) fn is_shown_by(samples: &[u8]) -> bool {
    if samples.is_empty() || !samples.len().is_multiple_of(WIDTH * HEIGHT) {
        return false;
    }
    let pixels: Vec<&[u8]> = samples.chunks(samples.len() / (WIDTH * HEIGHT)).collect();
    let (mut steps, mut steps_shown) = (0, 0);
    for (x, y) in (0..HEIGHT).flat_map(|y| (1..WIDTH).map(move |x| (x, y))) {
        let is_step = step(x, y) != step(x - 1, y);
        let differs = pixels[y * WIDTH + x] != pixels[y * WIDTH + x - 1];
        if differs && !is_step {
            return false;
        }
        steps += usize::from(is_step);
        steps_shown += usize::from(differs);
    }
    // Converting colours may clip some steps away.
    2 * steps_shown > steps
}

fn step(x: usize, y: usize) -> usize {
    (3 * x + y) / 4
}

/// The level is the top byte. The others differ from it, so that swapping them shows.
fn integer(level: u64, bits: usize) -> u64 {
    (level << 56 | (level * 0x0025_1d13_0b07_05c1) & (u64::MAX >> 8)) >> (64 - bits)
}

/// `level / 256` in IEEE 754's manner. It is exact in each size.
fn float(level: u64, bits: usize) -> u64 {
    let exponent_bits = match bits {
        16 => 5,
        24 => 7,
        32 => 8,
        _ => 11,
    };
    let (fraction_bits, power) = (bits - 1 - exponent_bits, level.ilog2());
    let exponent = (1 << (exponent_bits - 1)) - 1 + u64::from(power) - 8;
    exponent << fraction_bits | (level - (1 << power)) << (fraction_bits - power as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grey(letter: char, bits: usize) -> Vec<u8> {
        let places = (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (x, y, 0)));
        row(Sample { letter, bits }, ByteOrder::Little, places)
    }

    #[test]
    fn floats_are_those_of_the_processor() {
        for level in 1..=256 {
            assert_eq!(float(level, 32), u64::from((level as f32 / 256.0).to_bits()));
            assert_eq!(float(level, 64), (level as f64 / 256.0).to_bits());
        }
    }

    #[test]
    fn the_picture_is_known_at_any_depth_but_not_blank_shifted_or_as_differences() {
        let bytes = grey('u', 8);
        assert!(is_shown_by(&bytes) && is_shown_by(&grey('f', 32)));

        let shifted = [&bytes[1..], &[0]].concat();
        let differences: Vec<u8> =
            shifted.iter().zip(&bytes).map(|(next, last)| next.wrapping_sub(*last)).collect();
        for wrong in [vec![7; bytes.len()], shifted, differences, Vec::new()] {
            assert!(!is_shown_by(&wrong));
        }
    }
}
