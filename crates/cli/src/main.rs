//! The `lzwkit` command: flags in, tables and JSON out. The libraries do the work.

#![forbid(unsafe_code)]

mod args;
mod commands;
mod exit;
mod session;
mod summary;
mod ui;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    commands::Cli::parse().run().unwrap_or_else(|error| exit::explain(&error)).into()
}
