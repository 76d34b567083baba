//! Release builds, for the tasks that need the optimised programs.

use std::collections::BTreeMap;
use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// Builds `packages` and returns the program of each, wherever Cargo is set to put it.
pub(crate) fn build_release<const N: usize>(packages: [&str; N]) -> Result<[PathBuf; N]> {
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .current_dir(xtask::workspace_dir())
        .args(["build", "--release", "--message-format=json-render-diagnostics"])
        .args(packages.iter().flat_map(|package| ["--package", package]))
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "the release build failed");

    let mut programs: BTreeMap<_, _> = serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter::<Message>()
        .map_while(Result::ok)
        .filter_map(|message| Some((message.target?.name, message.executable?)))
        .collect();
    ensure!(packages.iter().all(|name| programs.contains_key(*name)), "cargo built no program");
    Ok(packages.map(|name| programs.remove(name).unwrap_or_default()))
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
