//! Streams as qpdf decodes them.

use std::collections::BTreeSet;
use std::path::{self, Path};
use std::process::Command;
use std::{fs, io};

use anyhow::{Context, Result};
use serde_json::Value;
use tempfile::TempDir;

use super::programs::{Program, Reading, complaint};

pub(super) const PROGRAM: Program = Program { name: "qpdf", debian_package: "qpdf" };

pub(super) struct Streams {
    /// Holds a file for each stream.
    scratch: TempDir,
    /// The names of the files in which every filter is undone.
    decoded: BTreeSet<String>,
    /// The first thing that it had to repair or pass over.
    pub(super) warning: Option<String>,
}

/// Needs qpdf 11 or later.
pub(super) fn streams(path: &Path, password: Option<&str>) -> Result<Reading<Streams>> {
    let scratch = tempfile::tempdir()?;
    let output = Command::new(PROGRAM.name)
        .current_dir(&scratch)
        .args(["--json=2", "--json-key=qpdf", "--decode-level=specialized"])
        .args(["--json-stream-data=file", "--json-stream-prefix=stream"])
        .args(password.map(|password| format!("--password={password}")))
        .arg(path::absolute(path)?)
        .output()?;
    let warning = complaint(&output, str::is_empty);
    let Ok(json) = serde_json::from_str::<Value>(&String::from_utf8_lossy(&output.stdout)) else {
        return Ok(Err(warning.unwrap_or_else(|| "it prints no JSON".into())));
    };

    let objects = json["qpdf"][1].as_object().context("qpdf listed no objects")?;
    let decoded = (objects.values().map(|object| &object["stream"]))
        .filter(|stream| stream["dict"]["/Filter"].is_null())
        .filter_map(|stream| Some(stream["datafile"].as_str()?.to_owned()))
        .collect();
    Ok(Ok(Streams { scratch, decoded, warning }))
}

impl Streams {
    /// `None` if qpdf could not undo every filter.
    pub(super) fn decoded(&self, object: u32) -> io::Result<Option<Vec<u8>>> {
        let name = self.decoded.get(&format!("stream-{object}"));
        name.map(|name| fs::read(self.scratch.path().join(name))).transpose()
    }
}
