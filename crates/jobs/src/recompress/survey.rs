//! `--codec all`: what a file would come to in each codec, and who could read that.

use std::collections::BTreeMap;

use lzwkit_batch::Stop;
use lzwkit_tiff::{Codec, Measurement, Reader};
use serde::Serialize;

use super::keep::Original;
use super::record::Detail;
use crate::survey::CODECS;
use crate::tiff_task::stop;

/// What one codec would do. `R` names the readers at risk for a file, and counts them for a run.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Forecast<R> {
    /// The size afterwards.
    pub bytes_out: u64,
    /// The size afterwards with `--readers all`.
    pub bytes_out_all_readers: u64,
    /// Who may refuse a result, or show other pixels.
    pub readers_at_risk: R,
}

/// Fills in the survey, and returns the result in the default codec.
pub(super) fn run(original: &Original<'_>, detail: &mut Detail) -> Result<Measurement, Stop> {
    let measure = |settings, codecs: &[Codec]| original.tiff.survey(settings, codecs).map_err(stop);
    let is_written = |codec, result: &Measurement| original.reason_to_keep(codec, result).is_none();
    let mut results = measure(original.settings, &CODECS)?;

    let mut risky = Vec::new();
    for (codec, result) in CODECS.into_iter().zip(&results) {
        let written = is_written(codec, result).then_some(result);
        let bytes_out = written.map_or(original.size, |result| result.size);
        let readers = written.into_iter().flat_map(|result| &result.readers_at_risk);
        let readers_at_risk: Vec<_> = readers.map(|reader| reader.name()).collect();
        risky.extend((!readers_at_risk.is_empty()).then_some(codec));
        detail.codecs.insert(codec.name(), bytes_out);
        let forecast = Forecast { bytes_out, bytes_out_all_readers: bytes_out, readers_at_risk };
        detail.survey.insert(codec.name(), forecast);
    }
    if !risky.is_empty() {
        let mut for_all = original.settings.clone();
        for_all.readers = Reader::ALL.iter().copied().collect();
        for (&codec, result) in risky.iter().zip(measure(&for_all, &risky)?) {
            let size = if is_written(codec, &result) { result.size } else { original.size };
            detail.survey.entry(codec.name()).or_default().bytes_out_all_readers = size;
        }
    }
    Ok(results.swap_remove(0))
}

impl Forecast<BTreeMap<&'static str, u64>> {
    /// A file that could not be surveyed stays at `size`.
    pub(super) fn add(&mut self, file: Option<&Forecast<Vec<&'static str>>>, size: u64) {
        self.bytes_out += file.map_or(size, |file| file.bytes_out);
        self.bytes_out_all_readers += file.map_or(size, |file| file.bytes_out_all_readers);
        for reader in file.into_iter().flat_map(|file| &file.readers_at_risk) {
            *self.readers_at_risk.entry(reader).or_default() += 1;
        }
    }
}
