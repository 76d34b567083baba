//! Cargo and other tools, for the tasks that need release builds or facts about the workspace.

use std::collections::BTreeMap;
use std::ffi::OsStr;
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

/// Builds `packages` and returns the program of each.
pub(crate) fn build_release<const N: usize>(packages: [&str; N]) -> Result<[PathBuf; N]> {
    let flags = packages.map(|package| format!("--package={package}"));
    programs(command().args(["build", "--release"]).args(flags), packages)
}

/// A debug build of lzwkit for this machine. Its features are those of `cargo test --workspace`,
/// so that the two share their work.
pub(crate) fn debug_program() -> Result<PathBuf> {
    let [program] = programs(command().args(["build", "--workspace", "--test=cli"]), ["lzwkit"])?;
    Ok(program)
}

/// Runs a `cargo build`, and returns the programs of these names, wherever Cargo put them.
pub(crate) fn programs<const N: usize>(
    build: &mut Command,
    names: [&str; N],
) -> Result<[PathBuf; N]> {
    let messages = stdout(build.arg("--message-format=json-render-diagnostics"))?;
    let mut programs: BTreeMap<_, _> = serde_json::Deserializer::from_slice(&messages)
        .into_iter::<Message>()
        .map_while(Result::ok)
        .filter(|message| message.profile.as_ref().is_some_and(|profile| !profile.test))
        .filter_map(|message| Some((message.target?.name, message.executable?)))
        .collect();
    ensure!(names.iter().all(|name| programs.contains_key(*name)), "cargo built no program");
    Ok(names.map(|name| programs.remove(name).unwrap_or_default()))
}

/// Cargo, in the workspace.
pub(crate) fn command() -> Command {
    in_workspace(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// A program that runs in the workspace, and may build there.
pub(crate) fn in_workspace(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(xtask::workspace_dir());
    command
}

/// Runs Cargo, and returns what it printed on standard output.
pub(crate) fn output(arguments: &[&str]) -> Result<Vec<u8>> {
    stdout(command().args(arguments))
}

fn stdout(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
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
    profile: Option<Profile>,
    executable: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Profile {
    test: bool,
}

#[derive(Deserialize)]
struct Target {
    name: String,
}
