//! A scratch folder in which the commands of a recipe run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

pub(super) struct Workshop(TempDir);

impl Workshop {
    pub(super) fn empty() -> Result<Self> {
        Ok(Self(TempDir::new()?))
    }

    /// Starts with a copy of the files in `dir`, so that no recipe can disturb another.
    pub(super) fn copy_of(dir: &Path) -> Result<Self> {
        let workshop = Self::empty()?;
        for entry in fs::read_dir(dir)? {
            let entry = entry?;
            if entry.file_type()?.is_file() {
                fs::copy(entry.path(), workshop.0.path().join(entry.file_name()))?;
            }
        }
        Ok(workshop)
    }

    pub(super) fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub(super) fn read(&self, file: &str) -> Result<Vec<u8>> {
        fs::read(self.path(file)).with_context(|| format!("cannot read {file}"))
    }

    /// Runs one line of shell at a fixed date, and returns its standard output.
    pub(super) fn run(&self, line: &str) -> Result<Vec<u8>> {
        let output = Command::new("/bin/sh")
            .args(["-c", line])
            .current_dir(&self.0)
            .envs([("SOURCE_DATE_EPOCH", "946684800"), ("TZ", "UTC"), ("LC_ALL", "C")])
            .output()
            .context("cannot start /bin/sh")?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "`{line}`: {}\n{}", output.status, complaint.trim_end());
        Ok(output.stdout)
    }
}
