//! `cargo xtask dist`: an archive with the program, its manuals, completions and licences;
//! and the Python wheel.

mod licences;
mod wheel;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use walkdir::WalkDir;

use self::wheel::Maturin;
use crate::cargo::{self, Metadata, succeed};

/// Prints the path of the archive, and nothing else, on standard output.
pub(crate) fn run() -> Result<()> {
    let [program] = cargo::build_release_with(["lzwkit"], wheel::SHARING_ITS_BUILD)?;
    let version = String::from_utf8(cargo::output(&["--version", "--verbose"])?)?;
    let host = version.lines().find_map(|line| line.strip_prefix("host: "));
    let host = host.context("cargo does not name its host")?;
    let metadata = Metadata::read(host)?;

    let name = format!("lzwkit-{}-{host}", env!("CARGO_PKG_VERSION"));
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().join(&name);
    fill(&folder, &program)?;
    fs::write(folder.join(licences::FILE), licences::of("lzwkit", &metadata)?)?;

    let dist = metadata.target_directory.join("dist");
    fs::create_dir_all(&dist)?;
    let archive = dist.join(format!("{name}.tar.gz"));
    succeed(Command::new("tar").current_dir(&scratch).arg("-czf").arg(&archive).arg(name))?;

    // Whoever wants only the archive needs no Python.
    match Maturin::find(&metadata.target_directory) {
        Ok(maturin) => maturin.build(&dist, &licences::of(wheel::PACKAGE, &metadata)?)?,
        Err(error) => eprintln!("warning: no wheel was built, for want of maturin: {error:#}"),
    }
    println!("{}", archive.display());
    Ok(())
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
