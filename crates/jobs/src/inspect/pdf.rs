//! What is inside a PDF.

use std::io;

use lzwkit_batch::{Stop, Task};
use lzwkit_pdf::{Decoded, LzwStream, Pdf};
use rayon::prelude::*;
use serde::Serialize;

use super::totals::Totals;
use crate::pdf_task;

/// A PDF's latest revision.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Document {
    /// Such as `1.4`.
    pub version: String,
    /// The number of pages.
    pub pages: usize,
    /// Whether it is encrypted.
    pub encrypted: bool,
    /// Whether it is signed.
    pub signed: bool,
    /// The stable names of what is unusual about the file.
    pub oddities: Vec<&'static str>,
    /// Its streams and inline images with LZW.
    pub lzw_streams: Vec<Stream>,
    /// The LZW that is not among those.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_lzw: Vec<OtherLzw>,
}

/// LZW in an attached PDF, an earlier revision or an external stream.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OtherLzw {
    /// The number of the object that holds it or names it.
    pub object: u32,
    /// That object's generation.
    pub generation: u16,
    /// `attachment`, `earlier-revision` or `external-stream`.
    pub holder: &'static str,
    /// Whether a rewrite of the file would leave it.
    pub stays: bool,
    /// Where it is, in a sentence.
    pub description: String,
}

/// A stream or inline image with LZW.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stream {
    /// The object's number.
    pub object: u32,
    /// The object's generation.
    pub generation: u16,
    /// Which inline image of the object it is, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inline: Option<usize>,
    /// The pages that use it, from 1.
    pub pages: Vec<u32>,
    /// What it is to the document, such as `image`.
    pub role: &'static str,
    /// Its filters, outermost first.
    pub filters: Vec<String>,
    /// The EarlyChange of each LZW layer.
    pub early_change: Vec<u8>,
    /// Its Predictor; 1 is none.
    pub predictor: i64,
    /// Its size in the file.
    pub stored_bytes: u64,
    /// Its decoded size, if it was decoded.
    pub decoded_bytes: Option<u64>,
    /// The stable names of what is unusual about it.
    pub oddities: Vec<&'static str>,
}

/// Calls `describe` also for a document that then fails.
pub(super) fn inspect(
    task: &Task<'_>,
    pdf: &Pdf<'_>,
    quick: bool,
    describe: impl FnOnce(Document),
) -> Result<(), Stop> {
    let decode = |stream| (!quick).then(|| pdf.decode(stream, &mut io::sink()));
    let outcomes: Vec<_> = pdf.lzw_streams().par_iter().map(decode).collect();
    task.meter().check()?;
    let (mut lzw_streams, mut failures) = (Vec::with_capacity(outcomes.len()), Vec::new());
    for (stream, outcome) in pdf.lzw_streams().iter().zip(outcomes) {
        let fail = |error| failures.push((stream.place, pdf_task::remark(&error)));
        lzw_streams.push(Stream::new(stream, outcome.and_then(|it| it.map_err(fail).ok())));
    }
    describe(Document {
        version: pdf.version().into(),
        pages: pdf.page_count(),
        encrypted: pdf.is_encrypted(),
        signed: pdf.is_signed(),
        oddities: pdf.quirks(),
        lzw_streams,
        other_lzw: pdf.other_lzw().iter().map(OtherLzw::new).collect(),
    });
    pdf_task::note_other_lzw(task, pdf);
    pdf_task::note_unsearched(task, pdf);
    pdf_task::require_sound(&pdf_task::damage(failures, pdf.problems()))
}

impl Document {
    pub(super) fn add_to(&self, totals: &mut Totals) {
        for stream in &self.lzw_streams {
            totals.add("LZW", stream.stored_bytes, stream.decoded_bytes);
        }
    }
}

impl OtherLzw {
    fn new(other: &lzwkit_pdf::OtherLzw) -> Self {
        Self {
            object: other.place.object,
            generation: other.place.generation,
            holder: other.holder.name(),
            stays: other.stays,
            description: other.to_string(),
        }
    }
}

impl Stream {
    fn new(stream: &LzwStream, decoded: Option<Decoded>) -> Self {
        Self {
            object: stream.place.object,
            generation: stream.place.generation,
            inline: stream.place.inline,
            pages: stream.pages.clone(),
            role: stream.role.name(),
            filters: stream.filters.clone(),
            early_change: stream.early_change.iter().map(|&early| early.into()).collect(),
            predictor: stream.predictor,
            stored_bytes: stream.stored_len,
            decoded_bytes: decoded.map(|decoded| decoded.len),
            oddities: pdf_task::oddities(stream, decoded.as_ref()),
        }
    }
}
