//! A system that lzwkit is built for. On Linux, the scripts in `xtask/platforms` know how.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::cargo;

pub(crate) struct Platform(String);

impl Platform {
    pub(crate) fn new(triple: &str) -> Self {
        Self(triple.to_owned())
    }

    pub(crate) fn host() -> Result<Self> {
        let version = String::from_utf8(cargo::output(&["--version", "--verbose"])?)?;
        let host = version.lines().find_map(|line| line.strip_prefix("host: "));
        host.map(Self::new).context("cargo does not name its host")
    }

    pub(crate) fn triple(&self) -> &str {
        &self.0
    }

    pub(crate) fn is_windows(&self) -> bool {
        self.0.contains("-windows-")
    }

    /// `cargo build` or `cargo test` for this platform.
    pub(crate) fn cargo(&self, subcommand: &str) -> Command {
        let (mut command, arguments) = match cfg!(target_os = "linux") {
            true => (script("cargo.sh"), &[self.triple(), subcommand][..]),
            false => (cargo::command(), &[subcommand, "--target", self.triple()][..]),
        };
        command.args(arguments).arg("--locked");
        command
    }

    /// A program that was built for this platform, under wine or qemu if it needs them.
    pub(crate) fn command(&self, program: &Path) -> Command {
        let mut command = script("run.sh");
        command.arg(self.triple()).arg(program);
        command
    }
}

/// One of the scripts in `xtask/platforms`.
pub(crate) fn script(name: &str) -> Command {
    cargo::in_workspace(xtask::workspace_dir().join("xtask/platforms").join(name))
}
