//! The list of what a folder holds. Runs add to it, so a resumed run loses no line.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use lzwkit_batch::{FolderLock, Output, Shard, Task};
use serde::{Deserialize, Serialize};

use super::line::{Identity, Line};
use crate::json;

pub(super) struct Manifest {
    folder: PathBuf,
    path: PathBuf,
    turn: Mutex<()>,
}

#[derive(Clone, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Document {
    document: String,
    /// The exact bytes of a path that is not UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    document_hex: Option<String>,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    document: &'a Document,
    #[serde(flatten)]
    line: &'a Line,
    output: Option<String>,
    output_bytes: Option<u64>,
    sha256: Option<&'a str>,
    partial: bool,
}

/// Whether a document's folder could stand where a manifest does.
pub(super) fn is_reserved(relative: &Path) -> bool {
    let top = relative.iter().next().unwrap_or_default().to_string_lossy().to_lowercase();
    top.starts_with("manifest.") && top.ends_with(".jsonl")
}

impl<'a> Entry<'a> {
    fn new(document: &'a Document, line: &'a Line) -> Self {
        let file = line.file.as_ref();
        Self {
            document,
            line,
            output: file.map(|file| format!("{}/{}", document.document, file.name)),
            output_bytes: file.map(|file| file.len),
            sha256: file.map(|file| file.sha256.as_str()),
            partial: file.is_some_and(|file| file.is_partial),
        }
    }
}

impl Manifest {
    pub(super) fn new(folder: &Path, shard: Option<Shard>) -> Self {
        let share = shard.map(|shard| format!(".{}-of-{}", shard.number(), shard.count()));
        let path = folder.join(format!("manifest{}.jsonl", share.unwrap_or_default()));
        Self { folder: folder.into(), path, turn: Mutex::default() }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn append(&self, task: &Task<'_>, lines: &[Line]) -> io::Result<()> {
        let relative = task.relative();
        let document = Document {
            document: json::path_text(relative),
            document_hex: json::path_hex(relative),
        };
        if lines.is_empty() {
            return Ok(());
        }
        self.with_file(|mut file| {
            // A kill or a full disk may have cut the last line short.
            let mut last = [b'\n'];
            if file.seek(SeekFrom::End(-1)).is_ok() {
                file.read_exact(&mut last)?;
            }
            let mut file = BufWriter::with_capacity(256 << 10, file);
            file.write_all(if last == *b"\n" { b"" } else { b"\n" })?;
            for line in lines {
                file.write_all(json::line(&Entry::new(&document, line))?.as_bytes())?;
            }
            file.flush()
        })
    }

    /// Sorts the lines, and keeps of each stream only the latest.
    pub(super) fn tidy(&self) -> io::Result<()> {
        self.with_file(|mut file| {
            let (mut latest, mut offset) = (BTreeMap::<Document, BTreeMap<Identity, _>>::new(), 0);
            for text in BufReader::new(&file).split(b'\n') {
                let text = text?;
                if let (Ok(document), Ok(identity)) =
                    (serde_json::from_slice(&text), serde_json::from_slice(&text))
                {
                    latest.entry(document).or_default().insert(identity, (offset, text.len()));
                }
                offset += text.len() as u64 + 1;
            }
            let (mut sorted, mut text) = (Output::create(&self.path)?, Vec::new());
            for (offset, len) in latest.into_values().flat_map(BTreeMap::into_values) {
                text.resize(len, 0);
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(&mut text)?;
                text.push(b'\n');
                sorted.write_all(&text)?;
            }
            // Windows does not replace a file that is open.
            drop(file);
            sorted.finish().map(drop)
        })
    }

    fn with_file(&self, work: impl FnOnce(File) -> io::Result<()>) -> io::Result<()> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        // Other runs may fill the same folder. Where it cannot be locked, they need shards.
        let _lock = FolderLock::wait_for(&self.folder);
        work(OpenOptions::new().read(true).append(true).create(true).open(&self.path)?)
    }
}
