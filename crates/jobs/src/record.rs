//! What became of one document.

use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use lzwkit_batch::{Outcome, Remark, Stamp, Status};
use serde::{Deserialize, Serialize};

/// What became of one document. `D` holds what one kind of job has to add.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Record<D = ()> {
    /// The input, as walked. In JSON, one that is not UTF-8 has its exact bytes in `path_hex`.
    #[serde(flatten, with = "exact_path")]
    pub path: PathBuf,
    /// How it went.
    #[serde(with = "status_name")]
    pub status: Status,
    /// Why the document was kept or skipped, or failed. It is for people, and its wording may change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// A short name for the reason, which never changes, such as `not-smaller`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    /// Remarks that do not change the status.
    #[serde(default)]
    pub notes: Vec<String>,
    /// The code of each note.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub note_codes: Vec<String>,
    /// The size of the input.
    #[serde(default)]
    pub bytes_in: u64,
    /// Its size afterwards, if the job rewrites.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes_out: Option<u64>,
    /// Where the document belongs at the destination.
    #[serde(
        skip_serializing_if = "Option::is_none",
        serialize_with = "crate::json::lossy_path_if_any"
    )]
    pub output: Option<PathBuf>,
    /// The size and modification time in which the run left the input, for resuming.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stamp: Option<String>,
    /// When the document was done, in UTC, such as `2026-12-24T09:30:00Z`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    /// The command, for the log of a killed run, which has no summary to name it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    #[serde(flatten, skip_deserializing)]
    pub(crate) fixity: Fixity,
    /// What the job adds.
    #[serde(flatten)]
    pub detail: D,
}

/// What PREMIS needs to know of every document. It is empty unless such a report is wanted.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Fixity {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256_in: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256_out: Option<String>,
}

impl<D> Record<D> {
    /// Also returns the detail that the record had.
    pub(crate) fn with_detail<E>(self, detail: E) -> (Record<E>, D) {
        let Self { path, status, reason, code, notes, note_codes, .. } = self;
        let Self { bytes_in, bytes_out, output, stamp, time, command, fixity, detail: old, .. } =
            self;
        (
            Record {
                path,
                status,
                reason,
                code,
                notes,
                note_codes,
                bytes_in,
                bytes_out,
                output,
                stamp,
                time,
                command,
                fixity,
                detail,
            },
            old,
        )
    }
}

impl<D: Default> Record<D> {
    pub(crate) fn failure(path: PathBuf, reason: Remark) -> Self {
        Self {
            path,
            status: Status::Failed,
            reason: Some(reason.text),
            code: Some(reason.code.into()),
            notes: Vec::new(),
            note_codes: Vec::new(),
            bytes_in: 0,
            bytes_out: None,
            output: None,
            stamp: None,
            time: None,
            command: None,
            fixity: Fixity::default(),
            detail: D::default(),
        }
    }
}

impl<D> From<Outcome<D>> for Record<D> {
    fn from(outcome: Outcome<D>) -> Self {
        Self {
            path: outcome.path,
            status: outcome.status,
            reason: outcome.reason,
            code: outcome.code.map(Into::into),
            notes: outcome.notes,
            note_codes: outcome.note_codes.into_iter().map(Into::into).collect(),
            bytes_in: outcome.bytes_in,
            bytes_out: Some(outcome.bytes_out),
            output: outcome.target,
            stamp: outcome.stamp.map(stamp_text),
            time: None,
            command: None,
            fixity: Fixity::default(),
            detail: outcome.detail,
        }
    }
}

/// `size@seconds.nanoseconds`: text, since many JSON readers would round such a number.
pub(crate) fn stamp_text(stamp: Stamp) -> String {
    let (sign, time) = match stamp.modified.duration_since(UNIX_EPOCH) {
        Ok(after) => ("", after),
        Err(before) => ("-", before.duration()),
    };
    format!("{}@{sign}{}.{:09}", stamp.size, time.as_secs(), time.subsec_nanos())
}

pub(crate) mod status_name {
    use lzwkit_batch::Status;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(crate) fn serialize<S: Serializer>(status: &Status, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(status.name())
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(json: D) -> Result<Status, D::Error> {
        let name = String::deserialize(json)?;
        [Status::Ok, Status::Rewritten, Status::Kept, Status::Skipped, Status::Failed]
            .into_iter()
            .find(|status| status.name() == name)
            .ok_or_else(|| D::Error::custom(format!("unknown status {name:?}")))
    }
}

mod exact_path {
    use std::path::{Path, PathBuf};

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::input::path_from_bytes;

    #[derive(Deserialize, Serialize)]
    struct Fields {
        path: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        path_hex: Option<String>,
    }

    pub(super) fn serialize<S: Serializer>(path: &Path, out: S) -> Result<S::Ok, S::Error> {
        Fields { path: crate::json::path_text(path), path_hex: crate::json::path_hex(path) }
            .serialize(out)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(json: D) -> Result<PathBuf, D::Error> {
        let Fields { path, path_hex } = Fields::deserialize(json)?;
        let exact = path_hex.and_then(|digits| hex::decode(digits).ok());
        Ok(exact.map_or_else(|| path.into(), |bytes| path_from_bytes(&bytes)))
    }
}
