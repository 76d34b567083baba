//! The Python wheel, which maturin builds.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use tempfile::TempPath;

use super::licences;
use crate::cargo::succeed;

pub(super) const PACKAGE: &str = "lzwkit-python";

/// With these flags, the program's dependencies get the features that they have in the wheel, and
/// are compiled once for both.
pub(super) const SHARING_ITS_BUILD: &[&str] =
    &["--package", PACKAGE, "--features=lzwkit-python/extension", "--bin=lzwkit"];

pub(super) struct Maturin(PathBuf);

impl Maturin {
    /// The one on the path, or else one that pip installs below `target`.
    pub(super) fn find(target: &Path) -> Result<Self> {
        let folder = target.join("maturin");
        let own = folder.join("bin/maturin");
        let runs = |program: &PathBuf| Command::new(program).arg("--version").output().is_ok();
        if let Some(program) = ["maturin".into(), own.clone()].into_iter().find(runs) {
            return Ok(Self(program));
        }
        let install = ["-m", "pip", "install", "--quiet", "maturin>=1.9.4,<2", "--target"];
        succeed(Command::new(xtask::PYTHON).args(install).arg(folder))?;
        Ok(Self(own))
    }

    pub(super) fn build(&self, dist: &Path, notices: &str) -> Result<()> {
        let project = xtask::workspace_dir().join("crates/python");
        // A wheel takes its licences only from the project's own folder.
        let file = TempPath::try_from_path(project.join(licences::FILE))?;
        fs::write(&file, notices)?;
        let build = ["build", "--release", "--out"];
        succeed(Command::new(&self.0).current_dir(project).args(build).arg(dist))
    }
}
