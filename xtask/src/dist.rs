//! `cargo xtask dist`: an archive with the program, its manuals, completions and licences.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use walkdir::WalkDir;

use crate::cargo;

/// Prints the path of the archive, and nothing else, on standard output.
pub(crate) fn run() -> Result<()> {
    let [program] = cargo::build_release(["lzwkit"])?;
    let version = String::from_utf8(cargo::output(&["--version", "--verbose"])?)?;
    let host = version.lines().find_map(|line| line.strip_prefix("host: "));
    let host = host.context("cargo does not name its host")?;
    let metadata = cargo::output(&["metadata", "--format-version=1", "--filter-platform", host])?;
    let metadata: Metadata = serde_json::from_slice(&metadata)?;

    let name = format!("lzwkit-{}-{host}", env!("CARGO_PKG_VERSION"));
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().join(&name);
    fill(&folder, &program)?;
    fs::write(folder.join("THIRD-PARTY-LICENSES"), third_party_licences(&metadata)?)?;

    let dist = metadata.target_directory.join("dist");
    fs::create_dir_all(&dist)?;
    let archive = dist.join(format!("{name}.tar.gz"));
    succeed(Command::new("tar").current_dir(&scratch).arg("-czf").arg(&archive).arg(name))?;
    println!("{}", archive.display());
    Ok(())
}

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
    target_directory: PathBuf,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    version: String,
    license: Option<String>,
    /// `None` for our own crates.
    source: Option<String>,
    manifest_path: PathBuf,
}

fn fill(folder: &Path, program: &Path) -> Result<()> {
    let root = xtask::workspace_dir();
    for top in ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs"] {
        for entry in WalkDir::new(root.join(top)) {
            let from = entry?.into_path();
            let to = folder.join(from.strip_prefix(root)?);
            if from.is_file() {
                fs::create_dir_all(to.parent().unwrap_or(folder))?;
                fs::copy(from, to)?;
            }
        }
    }
    fs::copy(program, folder.join(program.file_name().context("the program has no name")?))?;
    for what in ["man", "bash", "elvish", "fish", "powershell", "zsh"] {
        let into = folder.join(if what == "man" { "man" } else { "completions" });
        succeed(Command::new(program).args(["generate", what, "--output"]).arg(into))?;
    }
    Ok(())
}

/// The crates and C libraries that are linked in ask for their notices to go with the program.
fn third_party_licences(metadata: &Metadata) -> Result<String> {
    let tree = ["tree", "--package=lzwkit", "--edges=normal,no-proc-macro", "--prefix=none"];
    let tree = String::from_utf8(cargo::output(&tree)?)?;
    let linked: BTreeSet<&str> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();

    let mut page = String::from("lzwkit contains this software, under these licences.\n\n");
    let mut users_of = BTreeMap::<String, BTreeSet<&str>>::new();
    for Package { name, version, license, source, manifest_path } in &metadata.packages {
        if source.is_none() || !linked.contains(format!("{name} v{version}").as_str()) {
            continue;
        }
        writeln!(page, "{name} {version}: {}", license.as_deref().unwrap_or("see below"))?;
        // A bundled C library has its licence one folder down.
        for entry in WalkDir::new(manifest_path.with_file_name("")).max_depth(2) {
            let entry = entry?;
            let file = entry.file_name().to_string_lossy().to_uppercase();
            let is_notice = ["LICEN", "COPY", "NOTICE"].iter().any(|start| file.starts_with(start));
            if is_notice && entry.path().is_file() && !file.ends_with(".RS") {
                let text = String::from_utf8_lossy(&fs::read(entry.path())?).trim().to_owned();
                users_of.entry(text).or_default().insert(name);
            }
        }
    }
    for (text, users) in users_of {
        writeln!(page, "\n==== {} ====\n\n{text}", Vec::from_iter(users).join(", "))?;
    }
    Ok(page)
}

fn succeed(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}
