//! What `recompress` tells of a file, and of a run.

use std::collections::BTreeMap;

use serde::Serialize;

/// What `recompress` adds to a file's record.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Detail {
    /// In a survey: what the file would come to in each codec.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub codecs: BTreeMap<&'static str, u64>,
    /// With checksums: that of the file before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256_in: Option<String>,
    /// With checksums: that of the file after, unless a result could not be given its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256_out: Option<String>,
    /// With checksums: that of the decoded pixels, which a rewrite never changes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256_pixels: Option<String>,
}

/// What `recompress` adds to the summary.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// In a survey: what all the files would come to in each codec.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub codecs: BTreeMap<&'static str, u64>,
}
