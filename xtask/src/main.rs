//! Tasks for working on lzwkit, one module each.

#![forbid(unsafe_code)]

mod bench;
mod cargo;
mod make_corpus;

use clap::Parser;

/// Tasks for working on lzwkit
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure lzwkit beside its peers
    Bench(bench::Args),
    /// Rebuild the corpus from its recipes and update the manifest
    MakeCorpus(make_corpus::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(args) => bench::run(&args),
        Task::MakeCorpus(args) => make_corpus::run(&args),
    }
}
