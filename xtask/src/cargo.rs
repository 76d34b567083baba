//! Cargo and other tools, for the tasks that need release builds or facts about the workspace.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, io};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

#[derive(Deserialize)]
pub(crate) struct Metadata {
    pub packages: Vec<Package>,
    pub target_directory: PathBuf,
}

#[derive(Deserialize)]
pub(crate) struct Package {
    pub name: String,
    pub version: String,
    pub license: Option<String>,
    /// `None` for our own crates.
    pub source: Option<String>,
    pub manifest_path: PathBuf,
}

impl Metadata {
    pub(crate) fn read(platform: &str) -> Result<Self> {
        let line =
            ["metadata", "--format-version=1", "--all-features", "--filter-platform", platform];
        Ok(serde_json::from_slice(&output(&line)?)?)
    }
}

/// Builds `packages` and returns the program of each, wherever Cargo is set to put it.
pub(crate) fn build_release<const N: usize>(packages: [&str; N]) -> Result<[PathBuf; N]> {
    build_release_with(packages, &[])
}

pub(crate) fn build_release_with<const N: usize>(
    packages: [&str; N],
    flags: &[&str],
) -> Result<[PathBuf; N]> {
    let mut arguments = vec!["build", "--release", "--message-format=json-render-diagnostics"];
    arguments.extend(packages.iter().flat_map(|package| ["--package", package]));
    arguments.extend(flags);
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

/// Runs any other tool. What it prints goes to standard error.
pub(crate) fn succeed(command: &mut Command) -> Result<()> {
    let status = command.stdout(io::stderr()).status();
    let status = status.with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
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
