//! Running lzwkit and its peers.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// Runs a program, which must succeed, and returns its standard output unless that is redirected.
pub(crate) fn run(command: &mut Command) -> Result<Vec<u8>> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.stderr(Stdio::piped()).output();
    let output = output.with_context(|| format!("cannot run {name}: is it installed?"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(output.stdout)
}
