//! `cargo xtask bench`: builds the benchmark in `xtask/bench` and the command, and runs the former.

use std::ffi::OsString;
use std::process::{self, Command};

use anyhow::{Context, Result};

use crate::cargo;

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub(crate) struct Args {
    /// Passed on to the benchmark, which explains them under --help
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    arguments: Vec<OsString>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let [_, bench] = cargo::build_release(["lzwkit", "bench"])?;
    let status = (Command::new(&bench).args(&args.arguments).status())
        .with_context(|| format!("cannot run {}", bench.display()))?;
    process::exit(status.code().unwrap_or(1))
}
