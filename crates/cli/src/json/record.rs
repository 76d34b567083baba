//! The fields that every file's object has.

use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use lzwkit_batch::{Outcome, Stamp, Status};
use serde::{Deserialize, Serialize};

use crate::file_list::path_from_bytes;

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Record {
    path: String,
    /// The exact bytes of a path that is not UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    path_hex: Option<String>,
    #[serde(with = "status_name")]
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(default)]
    pub notes: Vec<String>,
    #[serde(default)]
    pub bytes_in: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes_out: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stamp: Option<String>,
}

impl Record {
    pub(crate) fn new<D>(outcome: &Outcome<D>) -> Self {
        let path = outcome.path.as_os_str();
        Self {
            path: path.to_string_lossy().into_owned(),
            path_hex: path.to_str().is_none().then(|| hex::encode(path.as_encoded_bytes())),
            status: outcome.status,
            reason: outcome.reason.clone(),
            notes: outcome.notes.clone(),
            bytes_in: outcome.bytes_in,
            bytes_out: Some(outcome.bytes_out),
            output: outcome.target.as_ref().map(|target| target.to_string_lossy().into_owned()),
            stamp: outcome.stamp.map(stamp_text),
        }
    }

    pub(crate) fn path(&self) -> PathBuf {
        let exact = self.path_hex.as_ref().and_then(|digits| hex::decode(digits).ok());
        exact.map_or_else(|| self.path.clone().into(), |bytes| path_from_bytes(&bytes))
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

mod status_name {
    use lzwkit_batch::Status;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(status: &Status, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(status.name())
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(json: D) -> Result<Status, D::Error> {
        let name = String::deserialize(json)?;
        [Status::Ok, Status::Rewritten, Status::Kept, Status::Skipped, Status::Failed]
            .into_iter()
            .find(|status| status.name() == name)
            .ok_or_else(|| D::Error::custom(format!("unknown status {name:?}")))
    }
}
