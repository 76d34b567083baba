//! `cargo xtask verify-platforms`: as much of the other platforms as one Debian machine can try.

mod ctrl_c;
mod round;

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::cargo::{self, succeed};
use crate::dist;
use crate::platform::{Platform, script};

/// The Python package and the benchmarks link with libraries of this machine. The examples in the
/// documentation are left out too, since each would be linked as a program of its own.
const TESTS: &[&str] = &["--workspace", "--exclude=lzwkit-python", "--exclude=bench", "--tests"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Run only these parts
    ///
    /// Each part first installs its tools, with xtask/platforms/install.sh.
    #[arg(long, value_name = "PARTS", value_delimiter = ',')]
    only: Vec<Part>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The tests and the unpacked zip, under wine
    Windows,
    /// The unpacked archive for x86-64
    Linux,
    /// The tests and the unpacked archive for Linux on Arm, under qemu
    Arm,
    /// The archive for macOS on Arm, which is linked and cannot be run
    Macos,
    /// The workspace compiles with the oldest Rust that Cargo.toml allows
    OldestRust,
    /// The manual's job array on one node, with a requeue; needs root
    Slurm,
}

/// Fails unless every chosen part ran and passed. One that does not leaves the others to run.
pub(crate) fn run(args: &Args) -> Result<()> {
    let mut report = String::new();
    let mut all_passed = true;
    for &part in Part::value_variants() {
        let name = part.name();
        let start = Instant::now();
        let outcome = if !args.only.is_empty() && !args.only.contains(&part) {
            Ok("not run: left out by --only".to_owned())
        } else if let Err(error) = succeed(script("install.sh").arg(&name)) {
            Err(format!("NOT RUN: its tools could not be installed: {error:#}"))
        } else {
            eprintln!("\n== {name}");
            let passed = |what| format!("passed in {} s: {what}", start.elapsed().as_secs());
            part.verify().map(passed).map_err(|error| format!("FAILED: {error:#}"))
        };
        all_passed &= outcome.is_ok();
        report += &format!("{name:<12} {}\n", outcome.unwrap_or_else(|trouble| trouble));
    }
    print!("\n{report}");
    ensure!(all_passed, "not every part passed");
    Ok(())
}

impl Part {
    fn name(self) -> String {
        self.to_possible_value().expect("no part is hidden").get_name().to_owned()
    }

    /// Returns what was shown.
    fn verify(self) -> Result<String> {
        Ok(match self {
            Self::Windows => {
                let windows = Platform::new("x86_64-pc-windows-gnu");
                let archive = archive(&windows, &[])?;
                test(&windows, "dev")?;
                format!("under wine the tests pass, and {archive}")
            }
            Self::Linux => archive(&Platform::new("x86_64-unknown-linux-gnu"), &[])?,
            Self::Arm => {
                // Emulation is too slow for a debug build, so the archive shares that of the tests.
                let arm = Platform::new("aarch64-unknown-linux-gnu");
                let archive = archive(&arm, TESTS)?;
                test(&arm, "release")?;
                format!("under qemu the tests pass, and {archive}")
            }
            Self::Macos => {
                dist::portable_archive(&Platform::new("aarch64-apple-darwin"), &[])?;
                "the program links; it was not run, which takes a Mac".into()
            }
            Self::OldestRust => {
                succeed(&mut script("oldest-rust.sh"))?;
                "the workspace compiles".into()
            }
            Self::Slurm => {
                succeed(script("slurm.sh").arg(cargo::debug_program()?))?;
                "the job array, in which a requeued task resumed".into()
            }
        })
    }
}

fn test(platform: &Platform, profile: &str) -> Result<()> {
    let mut test = platform.cargo("test");
    test.args(TESTS).args(["--no-fail-fast", "--profile", profile]);
    succeed(test.env("INSTA_UPDATE", "no"))
}

fn archive(platform: &Platform, flags: &[&str]) -> Result<String> {
    let folder = tempfile::tempdir()?;
    let program = dist::unpack(&dist::portable_archive(platform, flags)?, folder.path(), platform)?;
    ctrl_c::leaves_no_file(platform.command(&program))?;
    let files = round::compare(&cargo::debug_program()?, &|| platform.command(&program))?;
    let shown = format!("the unpacked program leaves the same {files} files as a native build");
    eprintln!("{shown}");
    Ok(shown)
}
