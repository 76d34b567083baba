//! Flags that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use lzwkit_jobs::{Choice, Destination, Files, Shard, parse_size};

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
    shard: Option<Shard>,

    /// Pass over files that this --json log has finished
    ///
    /// A file is done again if it failed or was skipped, if its size or modification time has
    /// changed, or if its output is gone or has another size. May be given several times.
    #[arg(long, value_name = "LOG", help_heading = "Input")]
    resume: Vec<PathBuf>,

    #[command(flatten)]
    pub run: RunArgs,
}

/// Resources and reporting.
#[derive(Args, Debug)]
#[command(group(ArgGroup::new("records").args(["json", "report"]).multiple(true)))]
pub(crate) struct RunArgs {
    /// Threads to use [default: one a core]
    #[arg(short, long, value_name = "N", value_parser = parse_jobs, help_heading = "Run")]
    jobs: Option<NonZeroUsize>,

    /// Memory for all threads, such as 512M
    ///
    /// K, M, G and T count in powers of 1024, with or without "B" or "iB".
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size)]
    #[arg(help_heading = "Run")]
    memory: u64,

    /// Print JSON Lines: an object a file, then a summary
    #[arg(long, help_heading = "Run")]
    pub json: bool,

    /// Write a report: FILE.html, FILE.csv, or FILE.xml for PREMIS
    ///
    /// HTML is a page for people, CSV has a row a file, and PREMIS is for a repository and implies
    /// --checksums. May be given several times. With --resume, it covers the logs' files too.
    #[arg(long, value_name = "FILE", help_heading = "Run")]
    report: Vec<PathBuf>,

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

/// What it takes to open a document.
#[derive(Args, Debug)]
pub(crate) struct OpenArgs {
    /// The user or owner password of encrypted PDFs
    ///
    /// The empty password is always tried too. The variable keeps it out of the process list.
    #[arg(long, value_name = "P", env = "LZWKIT_PASSWORD", hide_env_values = true)]
    #[arg(allow_hyphen_values = true)]
    pub password: Option<String>,

    /// Refuse a PDF stream, or a TIFF, that decodes to more
    ///
    /// By default the limit is 4G for a stream. For a TIFF it is 16G or 4096 times the file's size,
    /// whichever is more.
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_decoded: Option<u64>,
}

/// Where rewritten documents go.
#[derive(Args, Debug)]
#[command(group(ArgGroup::new("destination").required(true).multiple(true)))]
pub(crate) struct DestinationArgs {
    /// Write every document, and its sidecars, to DIR
    ///
    /// Paths under DIR are relative to the folder named; a file named outright goes to
    /// DIR/its-name. Documents that are kept, skipped or failed are copied unchanged. Sidecars are
    /// the files that share a document's stem, such as map.tfw and map.tif.aux.xml.
    #[arg(short, long, value_name = "DIR", group = "destination", help_heading = "Destination")]
    #[arg(conflicts_with_all = ["in_place", "dry_run"])]
    output: Option<PathBuf>,

    /// With -o, copy all other files and empty folders too
    #[arg(long, conflicts_with = "in_place", help_heading = "Destination")]
    pub copy_all: bool,

    /// Replace each file, once its result has been checked
    ///
    /// Permissions, owner, extended attributes and modification time are preserved. Links and
    /// read-only files are skipped.
    #[arg(long, group = "destination", help_heading = "Destination")]
    in_place: bool,

    /// Write nothing; report what would be saved
    ///
    /// With --in-place it rehearses that run, and forecasts each status, size and warning. Alone it
    /// forecasts a run with -o.
    #[arg(long, group = "destination", help_heading = "Destination")]
    pub dry_run: bool,

    /// With --in-place, keep the originals under DIR
    #[arg(long, value_name = "DIR", requires = "in_place", conflicts_with = "output")]
    #[arg(help_heading = "Destination")]
    backup: Option<PathBuf>,
}

impl BatchArgs {
    pub(crate) fn files(&self) -> Files {
        let mut files = self.run.files(&self.paths);
        files.files_from.clone_from(&self.files_from);
        files.null = self.null;
        files.shard = self.shard;
        files.resume.clone_from(&self.resume);
        files
    }
}

impl RunArgs {
    pub(crate) fn files(&self, paths: &[PathBuf]) -> Files {
        let mut files = Files::new(paths);
        files.reports.clone_from(&self.report);
        files.jobs = self.jobs;
        files.memory = self.memory;
        files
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

/// Reads any name of a choice. The flag must also say `ignore_case`.
pub(crate) fn one_of<T: Choice>() -> impl TypedValueParser<Value = T> {
    let values = T::ALL.iter().map(|(_, names)| PossibleValue::new(names[0]).aliases(&names[1..]));
    PossibleValuesParser::new(values).try_map(|name| T::from_name(&name))
}

/// Reads a number of threads.
pub fn parse_jobs(text: &str) -> Result<NonZeroUsize, &'static str> {
    let jobs = text.parse::<NonZeroUsize>().ok().filter(|jobs| jobs.get() <= 4096);
    jobs.ok_or("expected a number from 1 to 4096; leave the flag out to use every core")
}
