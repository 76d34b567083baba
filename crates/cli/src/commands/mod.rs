//! The commands. Each has a module with its `Args` and a `run` function.

mod compare;
mod complexity;
mod decode;
mod encode;
mod explain;
mod extract;
mod generate;
mod help;
mod inspect;
mod recompress;
mod report;
mod restore;
mod to_flate;
mod update_checksums;
mod verify;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::exit::Exit;

/// The end of a command's `--help`: its examples, then the exit statuses.
macro_rules! long_help {
    ($examples:literal) => {
        concat!(
            "Examples:\n",
            $examples,
            "\n\nExit status:
  0    no file failed
  1    a file failed; the others were still done
  2    bad usage; nothing was done
  130  stopped by Ctrl-C (143: by SIGTERM; 141: by a closed pipe)"
        )
    };
}
use long_help;

/// Recompress TIFF archives without losing a pixel or a tag, and get LZW data out of PDFs
#[derive(Debug, Parser)]
#[command(name = "lzwkit", bin_name = "lzwkit", version, max_term_width = 100)]
#[command(after_long_help = long_help!(
    "  lzwkit recompress scans --dry-run --codec all   what would each codec save?
  lzwkit recompress scans --in-place              shrink the files
  lzwkit restore scans --in-place                 take that back
  lzwkit verify scans --report damage.html        is anything damaged?"
))]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    Recompress(recompress::Args),
    Restore(restore::Args),
    UpdateChecksums(update_checksums::Args),
    Extract(extract::Args),
    ToFlate(to_flate::Args),
    Inspect(inspect::Args),
    Verify(verify::Args),
    Compare(compare::Args),
    Encode(encode::Args),
    Decode(decode::Args),
    Explain(explain::Args),
    Complexity(complexity::Args),
    Report(report::Args),
    Generate(generate::Args),
}

impl Cli {
    /// Ends the process if the line asks for help or makes no sense.
    pub(crate) fn from_line(line: impl IntoIterator<Item = OsString>) -> Self {
        let matches = help::grouped(Self::command()).try_get_matches_from(line);
        let parsed = matches.and_then(|matches| Self::from_arg_matches(&matches));
        parsed.unwrap_or_else(|error| help::with_tip(error).exit())
    }

    pub(crate) fn run(self) -> anyhow::Result<Exit> {
        match &self.command {
            Command::Recompress(args) => recompress::run(args),
            Command::Restore(args) => restore::run(args),
            Command::UpdateChecksums(args) => update_checksums::run(args),
            Command::Extract(args) => extract::run(args),
            Command::ToFlate(args) => to_flate::run(args),
            Command::Inspect(args) => inspect::run(args),
            Command::Verify(args) => verify::run(args),
            Command::Compare(args) => compare::run(args),
            Command::Encode(args) => encode::run(args),
            Command::Decode(args) => decode::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Complexity(args) => complexity::run(args),
            Command::Report(args) => report::run(args),
            Command::Generate(args) => generate::run(args),
        }
    }
}
