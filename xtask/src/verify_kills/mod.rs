//! `cargo xtask verify-kills`: kills runs at random, and looks at what they leave.

mod mode;
mod scene;
mod tree;
mod trial;

use std::path::{self, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use self::mode::{MODES, Mode};
use self::trial::{Subject, Tally};
use crate::cargo;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// How many kills must hit a running program, in all modes together
    #[arg(long, default_value_t = 1000)]
    kills: u32,

    /// Only the modes whose name contains this
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,

    /// Try this lzwkit, and build none
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let program = path::absolute(args.program.clone().map_or_else(cargo::debug_program, Ok)?)?;
    let modes: Vec<&Mode> = MODES.iter().filter(|mode| mode.name.contains(&args.only)).collect();
    ensure!(!modes.is_empty(), "no mode has `{}` in its name", args.only);
    let kills = args.kills.div_ceil(modes.len() as u32);

    println!(
        "{:<24}{:>8}{:>12}{:>12}{:>12}",
        "mode", "kills", "mid-write", "torn logs", "unlogged"
    );
    let verify = |mode: &&Mode| {
        let tally = Subject::new(&program, mode).and_then(|subject| subject.kill(kills));
        let Tally { kills, mid_write, torn_logs, unlogged } = tally.context(mode.name)?;
        println!("{:<24}{kills:>8}{mid_write:>12}{torn_logs:>12}{unlogged:>12}", mode.name);
        Ok(kills)
    };
    let results: Vec<Result<u32>> = modes.par_iter().with_max_len(1).map(verify).collect();
    let failures: Vec<_> = results.iter().filter_map(|result| result.as_ref().err()).collect();
    failures.iter().for_each(|error| eprintln!("{error:#}"));
    ensure!(failures.is_empty(), "{} of {} modes failed", failures.len(), modes.len());
    println!(
        "After {} kills every file was whole, and the next run left no litter and a complete report.\n\
         mid-write: kills that left a temporary file. \
         unlogged: kills between a rename and its record.",
        results.iter().flatten().sum::<u32>()
    );
    Ok(())
}
