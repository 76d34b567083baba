//! What the manifest says about one stream.

use lzwkit_batch::Remark;
use serde::{Deserialize, Serialize, Serializer};

use super::measure::Measure;

/// Which stream of a document a line is about.
#[derive(Default, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Identity {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub object: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generation: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inline: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chunk: Option<usize>,
}

/// What there is to say about one stream.
#[derive(Default, Serialize)]
pub(super) struct Line {
    #[serde(flatten)]
    pub identity: Identity,
    pub pages: Vec<u32>,
    pub role: &'static str,
    pub filters: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub early_change: Vec<u8>,
    pub stored_bytes: u64,
    pub decoded_bytes: Option<u64>,
    pub decoded_sha256: Option<String>,
    pub oddities: Vec<&'static str>,
    #[serde(serialize_with = "as_sentences")]
    pub notes: Vec<Remark>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_sentence")]
    pub error: Option<Remark>,
    #[serde(skip)]
    pub file: Option<Written>,
}

pub(super) struct Written {
    pub name: String,
    pub len: u64,
    pub sha256: String,
    pub is_partial: bool,
}

impl Line {
    /// The line of a stream whose decoded bytes are `decoded`.
    pub(super) fn new(file: Option<Written>, decoded: &Measure) -> Self {
        let known = (!decoded.is_refused()).then_some(decoded);
        Self {
            decoded_bytes: known.map(|decoded| decoded.len),
            decoded_sha256: known.map(|decoded| decoded.sha256.clone()),
            error: decoded.error(),
            file,
            ..Self::default()
        }
    }
}

fn as_sentences<S: Serializer>(notes: &[Remark], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(notes.iter().map(|note| &note.text))
}

fn as_sentence<S: Serializer>(error: &Option<Remark>, out: S) -> Result<S::Ok, S::Error> {
    error.as_ref().map(|error| &error.text).serialize(out)
}
