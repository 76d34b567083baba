//! Takes the corpus through the same commands with two programs, and compares all that they leave.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use sha2::{Digest, Sha256};
use tempfile::TempDir;
use walkdir::{DirEntry, WalkDir};

/// Each command with the status that it ends with. Some of the corpus's PDFs need a password.
const COMMANDS: &[(&str, i32)] = &[
    ("recompress corpus/tiff -o lzw", 0),
    ("recompress corpus/tiff -o deflate --codec deflate", 0),
    ("recompress corpus/tiff -o zstd --codec zstd", 0),
    ("recompress corpus/tiff corpus/codecs -o best --codec best", 0),
    ("recompress corpus/tiff -o shard --shard 2/3", 0),
    ("compare corpus/tiff zstd", 0),
    ("verify corpus/damaged", 1),
    ("restore corpus/undo -o restored", 0),
    ("extract corpus/pdf -o streams", 1),
    ("to-flate corpus/pdf -o flate", 1),
    ("verify flate/encrypted-aes-128.pdf", 0),
];

/// Digests by relative path.
type Contents = BTreeMap<PathBuf, Vec<u8>>;

/// A copy of the corpus for each program.
struct Round<'a> {
    ours: Side<'a>,
    theirs: Side<'a>,
}

struct Side<'a> {
    program: &'a dyn Fn() -> Command,
    folder: TempDir,
}

/// Returns the number of files that were compared in the end.
pub(super) fn compare(reference: &Path, program: &dyn Fn() -> Command) -> Result<usize> {
    let reference = || Command::new(reference);
    let round = Round { ours: Side::new(&reference)?, theirs: Side::new(program)? };
    for &(arguments, status) in COMMANDS {
        round.run(arguments, status)?;
    }

    let log = round.ours.run("recompress corpus/tiff -o lzw", 0)?;
    for side in [&round.ours, &round.theirs] {
        fs::write(side.folder.path().join("native.jsonl"), &log)?;
    }
    let resumed = round.run("recompress corpus/tiff -o lzw --resume native.jsonl", 0)?;
    ensure!(resumed["rewritten"] == 0 && resumed["resumed"] != 0, "nothing resumed: {resumed}");

    let converted = round.run("to-flate corpus/pdf --in-place --backup originals", 1)?;
    ensure!(converted["rewritten"] != 0, "no PDF was replaced: {converted}");

    let originals = round.theirs.contents("corpus/tiff")?;
    round.run("recompress corpus/tiff --in-place --reversible", 0)?;
    ensure!(round.theirs.contents("corpus/tiff")? != originals, "nothing was replaced");
    round.run("restore corpus/tiff --in-place", 0)?;
    ensure!(round.theirs.contents("corpus/tiff")? == originals, "the originals did not come back");
    Ok(round.theirs.contents("")?.len())
}

impl Round<'_> {
    /// Returns the summary that both programs printed.
    fn run(&self, arguments: &str, status: i32) -> Result<Value> {
        let ours = self.ours.run(arguments, status)?;
        let (here, mut there) = (records(&ours)?, records(&self.theirs.run(arguments, status)?)?);
        if let Some((here, there)) = here.iter().zip(&there).find(|(a, b)| a != b) {
            bail!("`lzwkit {arguments}` prints\n{there}\nand on this machine\n{here}");
        }
        ensure!(here.len() == there.len(), "`lzwkit {arguments}` prints another number of lines");
        let summary = there.pop().context("the log is empty")?["summary"].take();

        let (here, there) = (self.ours.contents("")?, self.theirs.contents("")?);
        let mut paths = here.keys().chain(there.keys());
        if let Some(path) = paths.find(|&path| here.get(path) != there.get(path)) {
            bail!("after `lzwkit {arguments}`, {} is not as on this machine", path.display());
        }
        Ok(summary)
    }
}

/// AES starts each stream with random bytes, so of such a PDF only the length can be the same.
fn digest(path: &Path, bytes: &[u8]) -> Vec<u8> {
    let is_pdf = path.extension().is_some_and(|extension| extension == "pdf");
    match is_pdf && bytes.windows(5).any(|word| word == b"/AESV") {
        true => bytes.len().to_le_bytes().into(),
        false => Sha256::digest(bytes).to_vec(),
    }
}

/// The lines of a log, without times. A stamp is as fine as its system can tell, and is put to
/// the test by resuming.
fn records(log: &[u8]) -> Result<Vec<Value>> {
    let mut records = Vec::new();
    for line in str::from_utf8(log)?.lines() {
        let mut record: Value = serde_json::from_str(line)?;
        for time in ["/time", "/stamp", "/summary/began", "/summary/ended"] {
            record.pointer_mut(time).map(Value::take);
        }
        records.push(record);
    }
    Ok(records)
}

impl<'a> Side<'a> {
    fn new(program: &'a dyn Fn() -> Command) -> Result<Self> {
        // Logs hold the time. This one is finer than Windows can tell.
        let modified = SystemTime::UNIX_EPOCH + Duration::new(1_700_000_000, 123_456_789);
        let (root, folder) = (xtask::workspace_dir(), tempfile::tempdir()?);
        // That file holds checksums, for whose sake no PDF would be replaced.
        let is_wanted = |entry: &DirEntry| entry.file_name() != "manifest.toml";
        for entry in WalkDir::new(root.join("corpus")).into_iter().filter_entry(is_wanted) {
            let from = entry?.into_path();
            let to = folder.path().join(from.strip_prefix(root)?);
            if from.is_dir() {
                fs::create_dir(to)?;
            } else {
                fs::copy(from, &to)?;
                File::open(to)?.set_modified(modified)?;
            }
        }
        Ok(Self { program, folder })
    }

    /// Returns the log.
    fn run(&self, arguments: &str, status: i32) -> Result<Vec<u8>> {
        let mut command = (self.program)();
        command.args(arguments.split(' ')).arg("--json").env_remove("LZWKIT_PASSWORD");
        let output = command.current_dir(&self.folder).stdin(Stdio::null()).output()?;
        let messages = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.code() == Some(status), "{command:?}: {}\n{messages}", output.status);
        Ok(output.stdout)
    }

    fn contents(&self, below: &str) -> Result<Contents> {
        let root = self.folder.path().join(below);
        let mut contents = Contents::new();
        for entry in WalkDir::new(&root) {
            let path = entry?.into_path();
            if path.is_file() {
                let digest = digest(&path, &fs::read(&path)?);
                contents.insert(path.strip_prefix(&root)?.to_owned(), digest);
            }
        }
        Ok(contents)
    }
}
