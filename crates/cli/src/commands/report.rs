//! `lzwkit report`: one summary from the logs of several runs.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use lzwkit_jobs::json::SummaryLine;
use lzwkit_jobs::{Report, Status};

use super::long_help;
use crate::exit::Exit;
use crate::summary;
use crate::ui::{self, Console, Tone, Verbosity, text};

/// Merge --json logs into one summary, and list what failed
///
/// The paths that failed go to standard output, in a form that --files-from accepts. The reasons
/// and the summary go to standard error. A file that appears several times counts once, with its
/// last outcome.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit report shard-*.jsonl > failed.txt
  lzwkit report -0 run.jsonl | lzwkit verify --files-from - -0"
))]
pub(crate) struct Args {
    /// Logs of runs with --json, oldest first; - is standard input
    #[arg(value_name = "LOG", required = true)]
    logs: Vec<PathBuf>,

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

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let verbosity = if args.quiet { Verbosity::Quiet } else { Verbosity::Normal };
    let console = Console::new(verbosity, args.json);
    let report =
        Report::read(&args.logs, &mut |text| ui::message(Tone::Doubtful, "warning", text))?;
    for record in &report.records {
        console.announce(record);
    }
    for record in report.records.iter().filter(|record| record.status == Status::Failed) {
        if args.json { console.json(record)? } else { list(&record.path, args)? }
    }
    console.json(&SummaryLine { summary: &report.summary })?;
    io::stdout().flush()?;
    if !args.quiet {
        if let Some(risks) = summary::risks(&report.summary.totals, &BTreeSet::new()) {
            ui::to_stderr(&format!("{risks}\n"));
        }
        ui::to_stderr(&summary::text(&report.summary));
    }
    Ok(Exit::after(report.summary.failed))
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
