//! A record as it is read back, from any command and any release.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lzwkit_batch::Status;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::Command;
use crate::Record;
use crate::input::path_from_bytes;
use crate::record::Fixity;

/// The fields of all commands side by side, since a log may mix them.
#[derive(Deserialize)]
pub(crate) struct LoggedRecord {
    path: String,
    path_hex: Option<String>,
    #[serde(with = "crate::record::status_name")]
    pub status: Status,
    pub reason: Option<String>,
    pub code: Option<String>,
    #[serde(default)]
    pub notes: Vec<String>,
    #[serde(default)]
    pub note_codes: Vec<String>,
    #[serde(default)]
    pub bytes_in: u64,
    pub bytes_out: Option<u64>,
    pub output: Option<String>,
    pub stamp: Option<String>,
    pub time: Option<String>,
    command: Option<Command>,

    pub format: Option<String>,
    pub image_kind: Option<String>,
    pub image_bits: Option<u32>,
    #[serde(default)]
    pub codecs_in: Vec<String>,
    #[serde(default)]
    pub codecs_out: Vec<String>,
    pub readers_at_risk: Option<Vec<String>>,
    #[serde(default)]
    pub readers_refusing: Vec<String>,
    #[serde(default)]
    pub readers_misreading: Vec<String>,
    #[serde(default)]
    pub codecs: BTreeMap<String, u64>,
    #[serde(default)]
    pub survey: BTreeMap<String, LoggedSurvey>,
    pub undo_bytes: Option<u64>,
    #[serde(default)]
    pub one_way: bool,
    pub dropped_bytes: Option<u64>,
    pub drop_unused_saves: Option<u64>,
    pub sha256_in: Option<String>,
    pub sha256_out: Option<String>,
    pub sha256_pixels: Option<String>,
    pub sha256_original: Option<String>,
    #[serde(default)]
    pub unchecked: Vec<String>,
    pub bytes_written: Option<u64>,

    // Only whether these are there matters.
    kind: Option<IgnoredAny>,
    sound: Option<IgnoredAny>,
    differences: Option<IgnoredAny>,
    streams: Option<IgnoredAny>,
}

/// What one codec would make of a file.
#[derive(Deserialize)]
pub(crate) struct LoggedSurvey {
    pub bytes_out_all_readers: u64,
    #[serde(default)]
    pub readers_at_risk: Vec<String>,
}

impl LoggedRecord {
    pub(crate) fn path(&self) -> PathBuf {
        path_from_bytes(&self.path_bytes())
    }

    pub(crate) fn path_bytes(&self) -> Vec<u8> {
        let exact = self.path_hex.as_ref().and_then(|digits| hex::decode(digits).ok());
        exact.unwrap_or_else(|| self.path.clone().into_bytes())
    }

    /// Where the run put the document, if not over itself.
    pub(crate) fn output_elsewhere(&self) -> Option<&str> {
        self.output.as_deref().filter(|output| **output != self.path)
    }

    /// Earlier releases did not log the command, but most of their records show it by their fields.
    pub(crate) fn command(&self) -> Option<Command> {
        let signs = [
            (self.kind.is_some(), Command::Inspect),
            (self.sound.is_some(), Command::Verify),
            (self.differences.is_some(), Command::Compare),
            (self.bytes_written.is_some(), Command::Extract),
            (self.streams.is_some(), Command::ToFlate),
            (self.sha256_original.is_some(), Command::Restore),
            (self.readers_at_risk.is_some(), Command::Recompress),
            (self.status == Status::Rewritten, Command::Recompress),
        ];
        self.command.or(signs.into_iter().find_map(|(is_seen, command)| is_seen.then_some(command)))
    }

    /// The fields that every command has.
    pub(crate) fn to_record(&self) -> Record {
        Record {
            path: self.path(),
            status: self.status,
            reason: self.reason.clone(),
            code: self.code.clone(),
            notes: self.notes.clone(),
            note_codes: self.note_codes.clone(),
            bytes_in: self.bytes_in,
            bytes_out: self.bytes_out,
            output: self.output.as_ref().map(PathBuf::from),
            stamp: self.stamp.clone(),
            time: self.time.clone(),
            command: self.command.map(|command| command.name().into()),
            fixity: Fixity::default(),
            detail: (),
        }
    }
}

/// Bytes that are equal for `in/a.tif` and `./in//a.tif`, and sort folder by folder.
pub(crate) fn path_key(path: &[u8], separators: &[u8]) -> Vec<u8> {
    let is_separator = |byte: &u8| separators.contains(byte);
    let root = path.first().is_some_and(is_separator).then_some(&[][..]);
    let names = path.split(is_separator).filter(|name| !matches!(name, [] | [b'.']));
    root.into_iter().chain(names).collect::<Vec<_>>().join(&0)
}
