//! `lzwkit report`: one summary from the logs of several runs.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use lzwkit_batch::Status;

use super::long_help;
use crate::exit::{Exit, Usage};
use crate::json::{self, Line, Record, SummaryLine};
use crate::summary::Summary;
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
    let mut merged = Merged::default();
    for log in &args.logs {
        merged.read(log)?;
    }
    let Merged { records, mut summary } = merged;
    let verbosity = if args.quiet { Verbosity::Quiet } else { Verbosity::Normal };
    let console = Console::new(verbosity, args.json);
    for record in records.values() {
        summary.add(record);
        console.announce(record);
    }
    for (path, record) in records.iter().filter(|(_, record)| record.status == Status::Failed) {
        if args.json { console.json(record)? } else { list(path, args)? }
    }
    console.json(&SummaryLine { summary: &summary })?;
    io::stdout().flush()?;
    if !args.quiet {
        ui::to_stderr(&summary.text());
    }
    Ok(summary.exit())
}

#[derive(Default)]
struct Merged {
    records: BTreeMap<PathBuf, Record>,
    summary: Summary,
}

impl Merged {
    fn read(&mut self, log: &Path) -> Result<(), Usage> {
        let mut is_complete = false;
        json::read_log(log, |line| match line {
            Line::File(record) => {
                is_complete = false;
                self.add(record);
            }
            Line::Summary(run) => {
                is_complete = !run.interrupted;
                self.summary.dry_run |= run.dry_run;
                // The run that finishes an interrupted one meets the same files again.
                if is_complete {
                    self.summary.other_files += run.other_files;
                    self.summary.links += run.links;
                }
            }
        })?;
        if !is_complete {
            self.summary.interrupted = true;
            let warning = format!("{}: its run did not finish", text::path(log));
            ui::message(Tone::Doubtful, "warning", &warning);
        }
        Ok(())
    }

    fn add(&mut self, record: Record) {
        // A rerun in place keeps what the first run rewrote, and must not hide that saving.
        let is_rerun = self.records.get(&record.path()).is_some_and(|earlier| {
            (earlier.status, record.status) == (Status::Rewritten, Status::Kept)
                && earlier.bytes_out == record.bytes_out
        });
        if !is_rerun {
            self.records.insert(record.path(), record);
        }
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
