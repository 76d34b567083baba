//! lzwkit beside its peers. Every comparison is of one run, and checks its outputs.

mod chart;
mod data;
mod libtiff;
mod program;
mod race;
mod setup;
mod suites;
mod table;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;

use crate::data::{Recipe, Workload};
use crate::libtiff::Libtiff;
use crate::setup::Bench;
use crate::suites::Suite;

/// Measure lzwkit beside its peers, on generated data or on the files given
#[derive(Parser)]
#[command(name = "bench", bin_name = "cargo xtask bench")]
struct Args {
    /// A file is a workload of its own; a folder gives one for each kind of image in it
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// A workload of these files, with predictor 1 (none), 2 or 3
    #[arg(long, value_name = "NAME=PREDICTOR:FILE,...")]
    workload: Vec<Recipe>,

    /// The same, for files that nothing was tuned on: the codec's suite sums them up apart
    #[arg(long, value_name = "NAME=PREDICTOR:FILE,...")]
    held_out: Vec<Recipe>,

    /// A page for the suite `files`: the first image of this file
    #[arg(long, value_name = "NAME=PREDICTOR:FILE")]
    page: Vec<Recipe>,

    /// The same, for a page that nothing was tuned on
    #[arg(long, value_name = "NAME=PREDICTOR:FILE")]
    held_out_page: Vec<Recipe>,

    /// Time another version too: the folder with its release builds of lzwkit and bench
    #[arg(long, value_name = "FOLDER")]
    baseline: Option<PathBuf>,

    /// For tuning: leave out what is held out, and run three rounds
    #[arg(long, conflicts_with = "rounds")]
    quick: bool,

    /// Another libtiff, with bin and lib in this folder. The fastest build counts as the peer
    #[arg(long, value_name = "PREFIX")]
    libtiff: Vec<PathBuf>,

    /// The suites to run [default: all but python, growth, scale and undo-huge]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "SUITE,...")]
    only: Vec<Suite>,

    /// How often each contender runs; its best time counts
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,

    /// Draw the codec's ratios into this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

impl Args {
    fn for_codec(&self) -> Vec<OsString> {
        let recipes = [("--workload", &self.workload), ("--held-out", &self.held_out)];
        let recipes = recipes.into_iter().flat_map(|(flag, recipes)| {
            recipes.iter().flat_map(move |recipe| [flag.into(), (&recipe.text).into()])
        });
        let peers = self.libtiff.iter().flat_map(|prefix| ["--libtiff".into(), prefix.into()]);
        self.paths.iter().map(OsString::from).chain(recipes).chain(peers).collect()
    }
}

fn main() -> Result<()> {
    let mut args = Args::parse();
    if args.quick {
        (args.held_out, args.held_out_page, args.rounds) = (Vec::new(), Vec::new(), 3);
    }
    let mut workloads = match (&args.workload[..], &args.paths[..]) {
        ([], []) => data::generated(),
        ([], paths) => data::of_paths(paths)?,
        (recipes, _) => recipes.iter().map(Recipe::load).collect::<Result<_>>()?,
    };
    for recipe in &args.held_out {
        workloads.push(Workload { is_held_out: true, ..recipe.load()? });
    }
    let prefixes = [None].into_iter().chain(args.libtiff.iter().map(|it| Some(it.as_path())));
    let lzwkit = format!("lzwkit{}", std::env::consts::EXE_SUFFIX);
    let mut bench = Bench {
        lzwkit: std::env::current_exe()?.with_file_name(lzwkit),
        baseline: args.baseline.as_deref().map(std::path::absolute).transpose()?,
        codec_arguments: args.for_codec(),
        pages: [(&args.page, false), (&args.held_out_page, true)]
            .iter()
            .flat_map(|&(recipes, is_held_out)| recipes.iter().map(move |it| it.page(is_held_out)))
            .collect(),
        scratch: PathBuf::new(),
        rounds: args.rounds.into(),
        workloads,
        folders: args.paths.iter().filter(|path| path.is_dir()).cloned().collect(),
        libtiffs: prefixes.map(Libtiff::load).collect::<Result<_>>()?,
        chart: args.chart,
    };
    for &suite in if args.only.is_empty() { Suite::USUAL } else { &args.only } {
        let scratch = tempfile::tempdir()?;
        bench.scratch = scratch.path().into();
        suite.run(&bench).with_context(|| format!("suite {suite:?}"))?;
    }
    Ok(())
}
