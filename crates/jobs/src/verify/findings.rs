//! What `verify` tells of a file, and of a run.

use serde::Serialize;

/// What decoding one document showed.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Findings {
    /// For a TIFF: the kind of image, and the codecs.
    #[serde(flatten)]
    pub images: crate::Images,
    /// How many strips, tiles or streams decoded in full.
    pub sound: u64,
    /// How many places are damaged. `damage` may list only the first of them.
    pub damaged: u64,
    /// Each is `place: cause`.
    pub damage: Vec<String>,
    /// The code of the first, where it may be another than `damaged`.
    #[serde(skip)]
    pub(super) code: Option<&'static str>,
    /// Each is `place: why not`.
    pub unchecked: Vec<String>,
    /// The stable names of what was unusual but readable.
    pub oddities: Vec<&'static str>,
    /// The SHA-256 of a TIFF's original, if it has an undo record that leads back to it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256_original: Option<String>,
}

/// What `verify` adds to the summary.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// How many strips, tiles or streams decoded in full.
    pub sound: u64,
    /// How many places are damaged.
    pub damaged: u64,
    /// Files with something that could not be checked.
    pub partly_checked: u64,
}
