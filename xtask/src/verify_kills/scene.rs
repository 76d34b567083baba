//! The folder in which a trial takes place, and its log.

use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::Result;
use tempfile::TempDir;

use super::tree::{self, Tree};

/// A folder with the archive in `work`, and the log beside that.
pub(super) struct Scene(TempDir);

impl Scene {
    pub(super) fn new(tree: &Tree) -> Result<Self> {
        let scene = Self(tempfile::tempdir()?);
        tree::write(tree, &scene.work())?;
        File::create(scene.log())?;
        Ok(scene)
    }

    /// Leaves the files for a person to look at.
    pub(super) fn preserve(self) -> PathBuf {
        self.0.keep()
    }

    pub(super) fn work(&self) -> PathBuf {
        self.0.path().join("work")
    }

    pub(super) fn log(&self) -> PathBuf {
        self.0.path().join("log")
    }

    /// Also those of records that follow a torn line directly.
    pub(super) fn logged_paths(&self) -> Result<Vec<PathBuf>> {
        let log = String::from_utf8_lossy(&fs::read(self.log())?).into_owned();
        let starts = log.split(r#"{"path":""#).skip(1);
        Ok(starts.filter_map(|rest| Some(rest.split_once('"')?.0.into())).collect())
    }

    /// As a power cut or a full disk can. Returns whether there was anything to tear.
    pub(super) fn tear_log(&self) -> Result<bool> {
        let mut log = fs::read(self.log())?;
        if log.len() < 2 {
            return Ok(false);
        }
        let at = fastrand::usize(1..log.len());
        match fastrand::u8(..4) {
            0 => log[..at].fill(0),
            1 => log[at..].fill(0),
            2 => drop(log.drain(..at)),
            _ => log.truncate(at),
        }
        fs::write(self.log(), log)?;
        Ok(true)
    }
}
