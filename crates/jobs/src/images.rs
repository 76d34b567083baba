//! What kind of pictures a TIFF holds, for reports.

use lzwkit_tiff::{Image, Tiff};
use serde::Serialize;

/// The kind of a TIFF's largest image, and the codecs of all its images.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Images {
    /// `bilevel`, `grey`, `colour`, `palette` or `float`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image_kind: Option<&'static str>,
    /// The bits of one sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image_bits: Option<u16>,
    /// The codecs before, each once, in the order of the pages.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub codecs_in: Vec<String>,
    /// The codecs afterwards.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub codecs_out: Vec<String>,
}

impl Images {
    /// Those of a file that stays as it is.
    pub(crate) fn of(tiff: &Tiff<'_>) -> Self {
        let pixels = |image: &&Image| image.width().saturating_mul(image.height());
        let largest = tiff.images().iter().rev().max_by_key(pixels);
        let codecs = tiff.codecs();
        Self {
            image_kind: largest.map(kind),
            image_bits: largest.and_then(|image| image.bits_per_sample().first().copied()),
            codecs_in: codecs.clone(),
            codecs_out: codecs,
        }
    }
}

fn kind(image: &Image) -> &'static str {
    const FLOATS: [u16; 2] = [3, 6];
    const PALETTE: u16 = 3;
    const GREYS: [u16; 3] = [0, 1, 4];
    match (image.photometric(), image.bits_per_sample()) {
        _ if FLOATS.contains(&image.sample_format()) => "float",
        (Some(PALETTE), _) => "palette",
        (_, [1]) => "bilevel",
        (Some(photometric), _) if GREYS.contains(&photometric) => "grey",
        (_, [] | [_]) => "grey",
        _ => "colour",
    }
}
