//! The `lzwkit` command: flags in, tables and JSON out. The libraries do the work.
//!
//! This library is there for the program and the Python package, and has no API for others. Rust
//! programs use `lzwkit-jobs`.

#![forbid(unsafe_code)]

mod args;
mod commands;
mod dialect;
mod exit;
mod session;
mod summary;
mod survey;
mod ui;
#[cfg(windows)]
mod windows_line;

use std::ffi::OsString;

#[doc(hidden)]
pub use self::args::parse_jobs;
#[doc(hidden)]
pub use self::dialect::{Codec, DialectName};

/// Does a command line, which starts with the program's name, and returns the exit status.
#[doc(hidden)]
pub fn run(line: impl IntoIterator<Item = OsString>) -> u8 {
    #[cfg(windows)]
    let line = match windows_line::as_meant(line.into_iter().collect()) {
        Ok(line) => line,
        Err(error) => return exit::explain(&error.into()).into(),
    };
    commands::Cli::from_line(line).run().unwrap_or_else(|error| exit::explain(&error)).into()
}
