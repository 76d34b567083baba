//! What `recompress` tells of a file, and of a run.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

use super::survey::Forecast;
use crate::survey::CODECS;
use crate::{Images, Record};

/// What `recompress` adds to a file's record.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Detail {
    /// The kind of image, and the codecs before and after.
    #[serde(flatten)]
    pub images: Images,
    /// The readers that may refuse the result although they opened the source, or show wrong or
    /// other pixels. Only a file that is rewritten has any.
    pub readers_at_risk: Vec<&'static str>,
    /// Those of them that may refuse the result.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub readers_refusing: Vec<&'static str>,
    /// Those of them that may show other pixels.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub readers_misreading: Vec<&'static str>,
    /// In a survey: what the file would come to in each codec.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub codecs: BTreeMap<&'static str, u64>,
    /// In a survey: the same, with the readers that each codec would put at risk.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub survey: BTreeMap<&'static str, Forecast<Vec<&'static str>>>,
    /// The size of the result's undo record, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undo_bytes: Option<u64>,
    /// Whether the result replaced the original, with neither an undo record nor a backup.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub one_way: bool,
    /// How many bytes that no tag accounts for were dropped, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropped_bytes: Option<u64>,
    /// How much smaller the file would get if those were dropped, where they are not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop_unused_saves: Option<u64>,
    /// A checksum list that covers the file.
    #[serde(
        skip_serializing_if = "Option::is_none",
        serialize_with = "crate::json::lossy_path_if_any"
    )]
    pub manifest: Option<PathBuf>,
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
    /// For each reader that is at risk, with how many files.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub readers_at_risk: BTreeMap<&'static str, u64>,
    /// The same for the readers that may refuse a result.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub readers_refusing: BTreeMap<&'static str, u64>,
    /// The same for those that may show other pixels.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub readers_misreading: BTreeMap<&'static str, u64>,
    /// In a survey: what all the files would come to in each codec.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub codecs: BTreeMap<&'static str, u64>,
    /// In a survey: the same, with how many files each codec would put at risk for each reader.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub survey: BTreeMap<&'static str, Forecast<BTreeMap<&'static str, u64>>>,
    /// About how many percent smaller `best` would make the results, if that is a fifth or more.
    #[doc(hidden)]
    #[serde(skip)]
    pub best_saves_percent: Option<u64>,
    /// How many results have an undo record, if any has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub restorable: Option<u64>,
    /// How many replaced their originals with neither an undo record nor a backup, if any did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub one_way: Option<u64>,
    /// How many bytes that no tag accounts for were dropped, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropped_bytes: Option<u64>,
    /// How much smaller the files would get if those were dropped, where they are not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop_unused_saves: Option<u64>,
}

impl Totals {
    pub(crate) fn add(&mut self, record: &Record<Detail>, is_survey: bool) {
        let detail = &record.detail;
        for (files, readers) in [
            (&mut self.readers_at_risk, &detail.readers_at_risk),
            (&mut self.readers_refusing, &detail.readers_refusing),
            (&mut self.readers_misreading, &detail.readers_misreading),
        ] {
            readers.iter().for_each(|reader| *files.entry(reader).or_default() += 1);
        }
        for (total, more) in [
            (&mut self.restorable, detail.undo_bytes.map(|_| 1)),
            (&mut self.one_way, detail.one_way.then_some(1)),
            (&mut self.dropped_bytes, detail.dropped_bytes),
            (&mut self.drop_unused_saves, detail.drop_unused_saves),
        ] {
            more.inspect(|more| *total.get_or_insert(0) += more);
        }
        for name in CODECS.map(|codec| codec.name()).into_iter().filter(|_| is_survey) {
            let total = self.survey.entry(name).or_default();
            total.add(detail.survey.get(name), record.bytes_in);
            self.codecs.insert(name, total.bytes_out);
        }
    }
}
