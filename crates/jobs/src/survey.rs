//! The table of a survey, for the terminal and for the page.

use std::collections::BTreeMap;

use lzwkit_tiff::Codec;
use serde::Serialize;

use crate::Summary;
use crate::recompress::Totals;

/// Whatever a survey may try, in the order of its table.
pub(crate) const CODECS: [Codec; Codec::ALL.len() + 1] = {
    let mut codecs = [Codec::Best; Codec::ALL.len() + 1];
    codecs.split_at_mut(Codec::ALL.len()).0.copy_from_slice(Codec::ALL);
    // No compression comes last.
    codecs.swap(Codec::ALL.len() - 1, Codec::ALL.len());
    codecs
};

/// What one codec would make of all the files.
#[derive(Debug, Serialize)]
pub struct Row {
    /// The codec's name.
    pub codec: &'static str,
    /// The size afterwards.
    pub bytes_out: u64,
    /// The size afterwards with `--readers all`, which earlier releases did not log.
    pub bytes_out_all_readers: Option<u64>,
    /// For each reader, how many results it may refuse or misread.
    pub readers_at_risk: BTreeMap<&'static str, u64>,
}

/// The rows of a survey, and none for any other run.
pub fn rows(totals: &Totals) -> Vec<Row> {
    let row = |codec| {
        let forecast = totals.survey.get(codec);
        Some(Row {
            codec,
            bytes_out: *totals.codecs.get(codec)?,
            bytes_out_all_readers: forecast.map(|it| it.bytes_out_all_readers),
            readers_at_risk: forecast.map(|it| it.readers_at_risk.clone()).unwrap_or_default(),
        })
    };
    CODECS.map(Codec::name).into_iter().filter_map(row).collect()
}

/// Some shards that were done, from which the whole can be estimated.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Sample {
    /// How many were done.
    pub shards: u32,
    /// How many the whole has.
    pub of: u32,
}

impl Sample {
    /// The sample that a summary is of. An interrupted run is no sample: it lacks the last folders.
    pub fn of<T: Default>(summary: &Summary<T>) -> Option<Self> {
        let merged = summary.shards.zip(summary.missing_shards.as_ref());
        let merged = merged.map(|(of, missing)| (of.saturating_sub(missing.len() as u32), of));
        let (shards, of) = summary.shard.map(|shard| (1, shard.count())).or(merged)?;
        let is_whole_shards = !summary.interrupted && summary.resumed == 0;
        (is_whole_shards && (1..of).contains(&shards)).then_some(Self { shards, of })
    }

    /// Scales a count or a size up to the whole.
    pub fn project(self, amount: u64) -> u64 {
        (amount as f64 * f64::from(self.of) / f64::from(self.shards)).round() as u64
    }
}
