//! Cargo, for the tasks that need release builds or facts about the workspace.

use std::collections::BTreeMap;
use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// Builds `packages` and returns the program of each, wherever Cargo is set to put it.
pub(crate) fn build_release<const N: usize>(packages: [&str; N]) -> Result<[PathBuf; N]> {
    let mut arguments = vec!["build", "--release", "--message-format=json-render-diagnostics"];
    arguments.extend(packages.iter().flat_map(|package| ["--package", package]));
    let messages = output(&arguments)?;
    let mut programs: BTreeMap<_, _> = serde_json::Deserializer::from_slice(&messages)
        .into_iter::<Message>()
        .map_while(Result::ok)
        .filter_map(|message| Some((message.target?.name, message.executable?)))
        .collect();
    ensure!(packages.iter().all(|name| programs.contains_key(*name)), "cargo built no program");
    Ok(packages.map(|name| programs.remove(name).unwrap_or_default()))
}

/// Runs Cargo in the workspace, and returns what it printed on standard output.
pub(crate) fn output(arguments: &[&str]) -> Result<Vec<u8>> {
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .current_dir(xtask::workspace_dir())
        .args(arguments)
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "cargo {} failed", arguments.join(" "));
    Ok(output.stdout)
}

#[derive(Deserialize)]
struct Message {
    target: Option<Target>,
    executable: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Target {
    name: String,
}
