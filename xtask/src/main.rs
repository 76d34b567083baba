//! Tasks for working on lzwkit, one module each.

#![forbid(unsafe_code)]

mod bench;
mod cargo;
mod dist;
mod make_corpus;
mod platform;
mod verify_corpus;
mod verify_kills;
mod verify_platforms;
mod verify_readers;

use clap::Parser;

/// Tasks for working on lzwkit
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure lzwkit beside its peers
    Bench(bench::Args),
    /// Build an archive with the program, man pages, completions and licences
    Dist(dist::Args),
    /// Rebuild the corpus from its recipes and update the manifest
    MakeCorpus(make_corpus::Args),
    /// Check every document against the manifest, its snapshot and other implementations
    VerifyCorpus(verify_corpus::Args),
    /// Kill runs at random in every writing mode, and check what they leave
    VerifyKills(verify_kills::Args),
    /// Test on Windows under wine, on Arm under qemu, with the oldest Rust and on Slurm
    VerifyPlatforms(verify_platforms::Args),
    /// Check the table of readers' faults against the real programs
    VerifyReaders(verify_readers::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(args) => bench::run(&args),
        Task::Dist(args) => dist::run(&args),
        Task::MakeCorpus(args) => make_corpus::run(&args),
        Task::VerifyCorpus(args) => verify_corpus::run(&args),
        Task::VerifyKills(args) => verify_kills::run(&args),
        Task::VerifyPlatforms(args) => verify_platforms::run(&args),
        Task::VerifyReaders(args) => verify_readers::run(&args),
    }
}
