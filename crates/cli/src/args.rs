//! Flags that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use lzwkit_batch::{Destination, Shard};

use crate::file_list::{self, Separator};

/// Which files to work on, and how.
#[derive(Args, Debug)]
pub(crate) struct BatchArgs {
    /// Files, and folders to walk
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,

    /// Read paths from FILE, one a line; - is standard input
    ///
    /// The list may have CRLF line ends, a byte-order mark and blank lines, and may be UTF-16.
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    files_from: Option<PathBuf>,

    /// The list is NUL-separated, as from find -print0
    #[arg(short = '0', long, requires = "files_from", help_heading = "Input")]
    null: bool,

    /// Take share K of N, counted from 1
    ///
    /// A file's share depends on its relative path alone, so N runs cover a tree exactly once.
    /// They may write to one output folder.
    #[arg(long, value_name = "K/N", help_heading = "Input")]
    pub shard: Option<Shard>,

    /// Pass over files that this --json log has finished
    ///
    /// A file is done again if it failed or was skipped, if its size or modification time has
    /// changed, or if its output is gone. May be given several times.
    #[arg(long, value_name = "LOG", help_heading = "Input")]
    pub resume: Vec<PathBuf>,

    #[command(flatten)]
    pub run: RunArgs,
}

/// Resources and reporting.
#[derive(Args, Debug)]
pub(crate) struct RunArgs {
    /// Threads to use [default: one a core]
    #[arg(short, long, value_name = "N", value_parser = parse_jobs, help_heading = "Run")]
    pub jobs: Option<NonZeroUsize>,

    /// Memory for all threads, such as 512M
    ///
    /// K, M, G and T count in powers of 1024, with or without "B" or "iB".
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size)]
    #[arg(help_heading = "Run")]
    pub memory: u64,

    /// Print JSON Lines: an object a file, then a summary
    #[arg(long, help_heading = "Run")]
    pub json: bool,

    /// Print no progress, notes or summary; only failures
    #[arg(short, long, help_heading = "Run")]
    pub quiet: bool,

    /// Print a line for every file, and its notes
    #[arg(short, long, conflicts_with = "quiet", help_heading = "Run")]
    pub verbose: bool,
}

/// The guard against expansion bombs.
#[derive(Args, Debug)]
pub(crate) struct LimitArgs {
    /// Refuse a TIFF whose pixels come to more
    ///
    /// By default the limit is 16G or 4096 times the file's size, whichever is more.
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_decoded: Option<u64>,
}

/// Where rewritten documents go.
#[derive(Args, Debug)]
#[command(group(ArgGroup::new("destination").required(true)))]
pub(crate) struct DestinationArgs {
    /// Write a complete copy of the tree to DIR
    ///
    /// Paths under DIR are relative to the folder named; a file named outright goes to
    /// DIR/its-name. Documents that are kept, skipped or failed are copied unchanged.
    #[arg(short, long, value_name = "DIR", group = "destination", help_heading = "Destination")]
    output: Option<PathBuf>,

    /// Replace each file once its result is verified
    ///
    /// Permissions, owner, extended attributes and modification time are kept. Links and
    /// read-only files are skipped.
    #[arg(long, group = "destination", help_heading = "Destination")]
    in_place: bool,

    /// Write nothing; report what would be saved
    #[arg(long, group = "destination", help_heading = "Destination")]
    pub dry_run: bool,

    /// With --in-place, keep the originals under DIR
    #[arg(long, value_name = "DIR", conflicts_with_all = ["output", "dry_run"])]
    #[arg(help_heading = "Destination")]
    backup: Option<PathBuf>,
}

impl BatchArgs {
    /// The paths on the command line, then those in the list.
    pub(crate) fn paths(&self) -> anyhow::Result<Vec<PathBuf>> {
        let mut paths = self.paths.clone();
        if let Some(list) = &self.files_from {
            let separator = if self.null { Separator::Nul } else { Separator::LineEnd };
            paths.extend(file_list::read(list, separator)?);
        }
        Ok(paths)
    }
}

impl DestinationArgs {
    pub(crate) fn resolve(&self) -> Destination {
        match (&self.output, &self.backup) {
            (Some(folder), _) => Destination::Tree(folder.clone()),
            (None, Some(folder)) => Destination::InPlaceWithBackup(folder.clone()),
            (None, None) if self.in_place => Destination::InPlace,
            (None, None) => Destination::Nowhere,
        }
    }
}

/// Reads a size such as `512M`, `1.5 GiB` or `65536`.
pub(crate) fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size above 0, such as 512M or 2G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(EXPECTED),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| EXPECTED)? * 1024_f64.powi(power);
    if bytes >= 1.0 { Ok(bytes as u64) } else { Err(EXPECTED) }
}

fn parse_jobs(text: &str) -> Result<NonZeroUsize, &'static str> {
    let jobs = text.parse::<NonZeroUsize>().ok().filter(|jobs| jobs.get() <= 4096);
    jobs.ok_or("expected a number from 1 to 4096; leave the flag out to use every core")
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_read_as_people_type_them() {
        for text in ["1536M", "1536mb", "1.5G", "1.5 GiB", "1572864k", "1610612736"] {
            assert_eq!(parse_size(text), Ok(3 << 29), "{text}");
        }
        for text in ["", "0", "-1G", "G", "1X", "1,5G", "inf", "1e9"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
