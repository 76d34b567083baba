//! The `lzwkit` command: flags in, tables and JSON out. The libraries do the work.

#![forbid(unsafe_code)]

// The Python package has this file as a module, and brings these to its own root.
pub(crate) mod args;
pub(crate) mod commands;
pub(crate) mod exit;
pub(crate) mod session;
pub(crate) mod summary;
pub(crate) mod ui;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Does a command line, which starts with the program's name, and returns the exit status.
pub(crate) fn run(line: impl IntoIterator<Item = OsString>) -> u8 {
    commands::Cli::parse_from(line).run().unwrap_or_else(|error| exit::explain(&error)).into()
}
