//! The `lzwkit` command: flags in, tables and JSON out. The libraries do the work.

#![forbid(unsafe_code)]

mod args;
mod checksum;
mod commands;
mod exit;
mod file_list;
mod json;
mod pdf_task;
mod resume;
mod session;
mod summary;
mod tiff_task;
mod ui;
mod whole_file;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    commands::Cli::parse().run().unwrap_or_else(|error| exit::explain(&error)).into()
}
