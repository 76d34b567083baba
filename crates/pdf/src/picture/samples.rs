//! Turns an image's samples into a picture's: `/Decode`, the palette and the bit depth.

use super::colour::{Model, Space};

/// How to make a row of the picture from a row of the image.
#[derive(Debug)]
pub(super) struct Conversion {
    /// The bits in a sample of the picture.
    pub bits: usize,
    /// For an indexed PNG, the red, green and blue of each value that a sample can take.
    pub palette: Option<Vec<u8>>,
    source_bits: usize,
    method: Method,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    Tight,
    /// No palette, and at least a byte for each sample, as a picture with transparency needs.
    WholeBytes,
}

#[derive(Debug)]
enum Method {
    Copy,
    Invert,
    /// A table for each channel.
    Levels(Vec<Vec<u16>>),
    /// The picture's bytes for each value.
    Colours(Vec<Vec<u8>>),
}

impl Conversion {
    /// A `decode` that does not fit the image is ignored, as viewers do.
    pub(super) fn new(space: &Space, source_bits: usize, decode: &[f64], packing: Packing) -> Self {
        let top = (1_usize << source_bits) - 1;
        let default = match space.palette {
            Some(_) => vec![[0.0, top as f64]],
            None => space.ranges.clone(),
        };
        let ranges = decode.as_chunks().0.get(..default.len()).unwrap_or(&default);
        let values =
            |range| (0..=top).map(move |sample| between(range, sample as f64 / top as f64));
        let plain = |method| Self { bits: source_bits, palette: None, source_bits, method };

        if let Some(palette) = &space.palette {
            let colours = values(ranges[0]).map(|index| colour(space, palette, index));
            // A grey profile is not allowed in an indexed PNG.
            let is_grey_profile = space.model == Model::Grey && space.profile.is_some();
            if packing == Packing::WholeBytes || space.model.needs_tiff() || is_grey_profile {
                return Self { bits: 8, ..plain(Method::Colours(colours.collect())) };
            }
            let rgb = colours.flat_map(|colour| colour.into_iter().cycle().take(3));
            return Self { palette: Some(rgb.collect()), ..plain(Method::Copy) };
        }
        let can_pack = packing == Packing::Tight && ranges.len() == 1;
        let can_keep_depth = space.model != Model::Lab && (source_bits >= 8 || can_pack);
        let all_are = |wanted| can_keep_depth && ranges.iter().all(|&range| range == wanted);
        match (all_are([0.0, 1.0]), all_are([1.0, 0.0]), space.model == Model::Ink) {
            (true, _, false) | (_, true, true) => plain(Method::Copy),
            (true, _, true) | (_, true, false) => plain(Method::Invert),
            _ => {
                let bits = source_bits.max(8);
                let table = |(channel, &range)| {
                    values(range).map(|value| level(space.model, channel, value, bits)).collect()
                };
                Self {
                    bits,
                    ..plain(Method::Levels(ranges.iter().enumerate().map(table).collect()))
                }
            }
        }
    }

    /// Appends a row of `width` pixels. Samples of 16 bits have their high byte first.
    pub(super) fn append(&self, row: &[u8], width: usize, out: &mut Vec<u8>) {
        let sample = |index| sample(row, self.source_bits, index);
        match &self.method {
            Method::Copy => out.extend(row),
            Method::Invert => out.extend(row.iter().map(|byte| !byte)),
            Method::Colours(colours) => (0..width).for_each(|at| out.extend(&colours[sample(at)])),
            Method::Levels(tables) => {
                for (at, table) in tables.iter().cycle().take(width * tables.len()).enumerate() {
                    out.extend(&table[sample(at)].to_be_bytes()[2 - self.bits / 8..]);
                }
            }
        }
    }
}

/// A row's sample as it is stored.
pub(super) fn sample(row: &[u8], bits: usize, index: usize) -> usize {
    match bits {
        16 => usize::from(u16::from_be_bytes([row[2 * index], row[2 * index + 1]])),
        _ => {
            usize::from(row[index * bits / 8]) >> (8 - bits - index * bits % 8) & ((1 << bits) - 1)
        }
    }
}

fn between([low, high]: [f64; 2], share: f64) -> f64 {
    low + share * (high - low)
}

/// An index beyond the palette means its last colour.
fn colour(space: &Space, palette: &[u8], index: f64) -> Vec<u8> {
    let channels = space.model.channels();
    let index = (index.round() as usize).min(palette.len() / channels - 1);
    let components = palette[index * channels..].iter().zip(&space.ranges).enumerate();
    let byte = |(channel, (&stored, &range))| {
        level(space.model, channel, between(range, f64::from(stored) / 255.0), 8) as u8
    };
    components.map(byte).collect()
}

/// A component's value as a picture stores it. TIFF has a* and b* signed.
fn level(model: Model, channel: usize, value: f64, bits: usize) -> u16 {
    let top = f64::from((1_u32 << bits) - 1);
    let share = match (model, channel) {
        (Model::Lab, 0) => value / 100.0,
        (Model::Lab, _) if bits == 8 => return u16::from(value.round() as i8 as u8),
        (Model::Lab, _) => return (value * 256.0).round() as i16 as u16,
        (Model::Ink, _) => 1.0 - value,
        _ => value,
    };
    (share.clamp(0.0, 1.0) * top).round() as u16
}
