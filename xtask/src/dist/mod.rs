//! `cargo xtask dist`: an archive with the program, its manuals, completions and licences;
//! and the Python wheel.

mod libraries;
mod licences;
mod wheel;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use self::wheel::Maturin;
use crate::cargo::{self, Metadata, succeed};
use crate::platform::Platform;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Build an archive that runs on any system of this kind, such as x86_64-pc-windows-gnu
    ///
    /// On Linux this uses the tools of xtask/platforms/install.sh. Without the flag, the archive
    /// and a Python wheel are built for this machine.
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
}

/// Prints the path of the archive, and nothing else, on standard output.
pub(crate) fn run(args: &Args) -> Result<()> {
    let archive = match &args.target {
        Some(triple) => portable_archive(&Platform::new(triple), &[])?,
        None => archive_and_wheel(&Platform::host()?)?,
    };
    println!("{}", archive.display());
    Ok(())
}

/// An archive whose program needs nothing but the system's own libraries. `flags` go to Cargo.
pub(crate) fn portable_archive(platform: &Platform, flags: &[&str]) -> Result<PathBuf> {
    let mut build = platform.cargo("build");
    build.args(["--release", "--bin=lzwkit"]).args(flags);
    let [program] = cargo::programs(&mut build, ["lzwkit"])?;
    libraries::check(&program)?;
    pack(platform, &program, &cargo::debug_program()?)
}

/// Unpacks an archive as a user would, after a look at its checksum, and returns its program.
pub(crate) fn unpack(archive: &Path, into: &Path, platform: &Platform) -> Result<PathBuf> {
    let mut check = Command::new("sha256sum");
    succeed(check.current_dir(archive.with_file_name("")).arg("-c").arg(checksum_file(archive)))?;
    let (tool, flag) = if platform.is_windows() { ("unzip", "-q") } else { ("tar", "-xzf") };
    succeed(Command::new(tool).current_dir(into).arg(flag).arg(archive))?;
    let program = if platform.is_windows() { "lzwkit.exe" } else { "lzwkit" };
    Ok(into.join(name(platform)).join(program))
}

fn archive_and_wheel(host: &Platform) -> Result<PathBuf> {
    let mut build = cargo::command();
    build.args(["build", "--release", "--package=lzwkit"]).args(wheel::SHARING_ITS_BUILD);
    let [program] = cargo::programs(&mut build, ["lzwkit"])?;
    let archive = pack(host, &program, &program)?;

    // Whoever wants only the archive needs no Python.
    let target = Metadata::read(host.triple())?.target_directory;
    match Maturin::find(&target) {
        Ok(maturin) => maturin.build(&target.join("dist"), &licences::of(wheel::PACKAGE, host)?)?,
        Err(error) => eprintln!("warning: no wheel was built, for want of maturin: {error:#}"),
    }
    Ok(archive)
}

/// `generator` is a build of lzwkit that runs here, to write the man pages and completions.
fn pack(platform: &Platform, program: &Path, generator: &Path) -> Result<PathBuf> {
    let name = name(platform);
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().join(&name);
    fill(&folder, program, generator)?;
    fs::write(folder.join(licences::FILE), licences::of("lzwkit", platform)?)?;

    let dist = Metadata::read(platform.triple())?.target_directory.join("dist");
    fs::create_dir_all(&dist)?;
    let (file, tool, flags) = match platform.is_windows() {
        true => (format!("{name}.zip"), xtask::PYTHON, &["-m", "zipfile", "--create"][..]),
        false => (format!("{name}.tar.gz"), "tar", &["-czf"][..]),
    };
    let archive = dist.join(&file);
    succeed(Command::new(tool).current_dir(&scratch).args(flags).arg(&archive).arg(name))?;
    let sha256 = hex::encode(Sha256::digest(fs::read(&archive)?));
    fs::write(checksum_file(&archive), format!("{sha256}  {file}\n"))?;
    Ok(archive)
}

fn name(platform: &Platform) -> String {
    format!("lzwkit-{}-{}", env!("CARGO_PKG_VERSION"), platform.triple())
}

fn checksum_file(archive: &Path) -> PathBuf {
    let mut file = archive.as_os_str().to_owned();
    file.push(".sha256");
    file.into()
}

fn fill(folder: &Path, program: &Path, generator: &Path) -> Result<()> {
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
        succeed(Command::new(generator).args(["generate", what, "--output"]).arg(into))?;
    }
    Ok(())
}
