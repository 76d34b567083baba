//! `lzwkit extract`: the LZW streams of PDFs, and the LZW chunks of TIFFs, as files.

mod manifest;
mod output;
mod pdf;
mod selection;
mod tiff;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Context;
use clap::ValueEnum;
use lzwkit_batch::{Batch, Destination, Done, Job, Stop, Task};
use rayon::prelude::*;
use serde::Serialize;

use self::manifest::{Line, Manifest};
use self::output::Place;
use self::selection::Selection;
use super::long_help;
use crate::args::BatchArgs;
use crate::exit::{Exit, Usage};
use crate::pdf_task::{self, OpenArgs};
use crate::session::{Mode, Session};
use crate::ui::{self, Verbosity, text};

/// Write out the LZW streams of PDFs, and the LZW strips or tiles of TIFFs
///
/// Each stream goes to DIR/<document>/<object>-<generation>.<ext>, and gets a line in
/// DIR/manifest.jsonl. Of a damaged stream the good start is written, with .partial in its name,
/// and the document counts as failed.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit extract reports -o out                   images as pictures, the rest decoded
  lzwkit extract old.pdf -o out --pages 3-5 --as bytes
  lzwkit extract old.pdf -o - --object 12 | less"
))]
pub(crate) struct Args {
    /// The folder to fill; - sends one stream to standard output
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// The form in which to write streams
    #[arg(long = "as", value_name = "FORM", value_enum, default_value = "auto")]
    form: Form,

    #[command(flatten)]
    selection: Selection,

    #[command(flatten)]
    open: OpenArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Form {
    /// Images as pictures that open, and the rest as bytes
    Auto,
    /// With every filter undone, up to an image codec such as DCT
    Bytes,
    /// The LZW bytes
    Stored,
}

struct Extract<'a> {
    args: &'a Args,
    /// `None` for standard output.
    manifest: Option<Manifest>,
}

/// What came of one document.
#[derive(Default)]
struct Harvest {
    lines: Vec<Line>,
    damage: Vec<String>,
    /// What ended the work early. The files written until then are still listed.
    stop: Option<Stop>,
}

#[derive(Default, Serialize)]
struct Counts {
    /// Files written, partial ones included.
    streams: u64,
    partial: u64,
    bytes_written: u64,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let (mut session, manifest) = if args.output == Path::new("-") {
        let (batch, mode) = (args.batch_for_stdout()?, Mode::Read(Destination::Nowhere));
        (Session::with_batch(batch, &args.batch.run, mode)?, None)
    } else {
        let mode = Mode::Read(Destination::Folders(args.output.clone()));
        (Session::new(&args.batch, mode)?, Some(Manifest::new(&args.output, args.batch.shard)))
    };
    let job = Extract { args, manifest };
    let mut totals = Counts::default();
    session.run(&job, |outcome, _| {
        totals.streams += outcome.detail.streams;
        totals.partial += outcome.detail.partial;
        totals.bytes_written += outcome.detail.bytes_written;
        Ok(())
    })?;
    if let Some(manifest) = &job.manifest {
        let name = text::path(manifest.path());
        manifest.tidy().with_context(|| format!("cannot write {name}"))?;
        if session.console.verbosity > Verbosity::Quiet {
            let (streams, size) =
                (text::count(totals.streams, "stream"), text::bytes(totals.bytes_written));
            ui::to_stderr(&format!("Wrote {streams} ({size}), listed in {name}\n"));
        }
    }
    session.finish(totals)
}

impl Args {
    fn batch_for_stdout(&self) -> anyhow::Result<Batch> {
        let mistake = match &self.batch.paths()?[..] {
            _ if self.batch.run.json => "-o - and --json both need standard output",
            [path] if !path.is_dir() => return Ok(Batch::new([path])),
            _ => "-o - sends one stream of one file: name one file, or give -o a folder",
        };
        Err(Usage(mistake.into()).into())
    }
}

impl Job for Extract<'_> {
    type Detail = Counts;

    fn kind(&self) -> &str {
        "a PDF or a TIFF"
    }

    fn accepts(&self, head: &[u8]) -> bool {
        lzwkit_tiff::is_tiff(head) || lzwkit_pdf::is_pdf(head)
    }

    fn memory(&self, size: u64, share: u64) -> u64 {
        pdf_task::memory(size, share)
    }

    fn run(&self, task: &Task<'_>, counts: &mut Counts) -> Result<Done, Stop> {
        if self.manifest.is_some() && manifest::is_reserved(task.relative()) {
            return Err(Stop::fail("its folder would have the name of a manifest; rename it"));
        }
        let place = if self.manifest.is_some() { Place::Folder(task) } else { Place::Stdout(task) };
        let extract = if lzwkit_tiff::is_tiff(task.head()) { tiff::extract } else { pdf::extract };
        let Harvest { lines, damage, stop } = extract(place, self.args)?;

        for file in lines.iter().filter_map(|line| line.file.as_ref()) {
            counts.streams += 1;
            counts.partial += u64::from(file.is_partial);
            counts.bytes_written += file.len;
        }
        // Before the outcome is reported, so that a log never vouches for lines that a kill lost.
        if let Some(manifest) = &self.manifest {
            let failure = |error| format!("cannot write {}: {error}", text::path(manifest.path()));
            manifest.append(task, &lines).map_err(|error| Stop::Fail(failure(error)))?;
        }
        damage.iter().skip(1).take(pdf_task::MOST_LISTED).for_each(|damage| task.note(damage));
        match (stop, damage.first()) {
            (Some(stop), _) => Err(stop),
            (None, Some(first)) => Err(Stop::Fail(text::and_more(first, damage.len() as u64))),
            (None, None) => Ok(Done::Ok),
        }
    }
}

impl Harvest {
    /// Does `work` on every item in parallel, until a failure that is not the item's own.
    fn gather<T: Sync>(
        task: &Task<'_>,
        items: &[T],
        work: impl Fn(&T) -> Result<Line, Stop> + Sync,
    ) -> Self {
        let (stop, done) = (OnceLock::new(), AtomicUsize::new(0));
        let attempt = |item| {
            let line =
                stop.get().is_none().then(|| task.meter().check().and_then(|()| work(item)))?;
            task.meter()
                .set((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / items.len() as f64);
            line.map_err(|cause| stop.set(cause)).ok()
        };
        let lines: Vec<_> = items.par_iter().filter_map(attempt).collect();
        let damage = lines.iter().filter_map(|line| line.error.clone()).collect();
        Self { lines, damage, stop: stop.into_inner() }
    }
}
