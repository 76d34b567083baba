//! `lzwkit report`: one summary from the logs of several runs.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use lzwkit_jobs::json::SummaryLine;
use lzwkit_jobs::{Record, Report, Status, Watcher};

use super::long_help;
use crate::exit::Exit;
use crate::ui::{self, Console, Tone, Verbosity, text};
use crate::{summary, survey};

/// Merge --json logs into one summary, and list what failed
///
/// The paths that failed go to standard output, in a form that --files-from accepts. The reasons
/// and the summary go to standard error. A file that appears several times counts once, with its
/// last outcome. Shards that are missing or unfinished are named.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit report shard-*.jsonl > failed.txt
  lzwkit report shard-*.jsonl --report run.html --report run.csv
  lzwkit report -0 run.jsonl | lzwkit verify --files-from - -0"
))]
pub(crate) struct Args {
    /// Logs of runs with --json, oldest first; - is standard input
    #[arg(value_name = "LOG", required = true)]
    logs: Vec<PathBuf>,

    /// Write a report: FILE.html, FILE.csv, or FILE.xml for PREMIS
    ///
    /// HTML is a page for people, CSV has a row a file, and PREMIS is for a repository. May be given
    /// several times.
    #[arg(long, value_name = "FILE")]
    report: Vec<PathBuf>,

    /// End each path with NUL instead of a line end
    #[arg(short = '0', long, conflicts_with = "json")]
    null: bool,

    /// Print JSON Lines: an object for each failure, then the summary
    #[arg(long)]
    json: bool,

    /// Print no skipped files and no summary; only failures
    #[arg(short, long)]
    quiet: bool,
}

/// Shows each file that needs it, as the logs are merged.
struct Display<'a> {
    args: &'a Args,
    console: Console,
    /// The first failure to print. The reports are written all the same.
    printed: io::Result<()>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let verbosity = if args.quiet { Verbosity::Quiet } else { Verbosity::Normal };
    let mut display =
        Display { args, console: Console::new(verbosity, args.json), printed: Ok(()) };
    let summary = Report::merge(&args.logs, &args.report, &mut display)?;
    display.printed?;
    display.console.json(&SummaryLine { summary: &summary })?;
    io::stdout().flush()?;
    if !args.quiet {
        let risks = summary::risks(&summary.totals, &BTreeSet::new()).map(|lines| lines + "\n");
        let parts = [survey::text(&summary), risks, Some(summary::text(&summary))];
        ui::to_stderr(&parts.into_iter().flatten().collect::<String>());
    }
    Ok(Exit::after(summary.failed))
}

impl Watcher<()> for Display<'_> {
    fn record(&mut self, record: Record) {
        self.console.announce(&record);
        if record.status == Status::Failed && self.printed.is_ok() {
            let Self { args, console, .. } = self;
            self.printed = if args.json { console.json(&record) } else { list(&record.path, args) };
        }
    }

    fn warning(&mut self, text: &str) {
        self.console.caution("warning", text);
    }
}

fn list(path: &Path, args: &Args) -> io::Result<()> {
    let mut stdout = io::stdout();
    if stdout.is_terminal() {
        return writeln!(stdout, "{}", text::path(path));
    }
    let name = path.as_os_str().as_encoded_bytes();
    if !args.null && name.iter().any(|byte| b"\r\n".contains(byte)) {
        let warning = format!("{}: only -0 can list a name with a line end", text::path(path));
        ui::message(Tone::Doubtful, "warning", &warning);
        return Ok(());
    }
    stdout.write_all(name)?;
    stdout.write_all(if args.null { b"\0" } else { b"\n" })
}
