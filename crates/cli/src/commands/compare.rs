//! `lzwkit compare`: whether two TIFFs, or two trees of them, hold the same pixels and tags.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lzwkit_batch::{Batch, Destination, Done, Job, Shard, Stop, Task};
use lzwkit_tiff::{Difference, Error, Tiff};
use serde::Serialize;

use crate::args::{LimitArgs, RunArgs};
use crate::exit::{Exit, Usage};
use crate::session::{Mode, Session};
use crate::tiff_task::{self, Watcher, stop};
use crate::ui::text;
use crate::whole_file;

/// Say whether two TIFFs, or two trees, hold the same pixels and tags
///
/// How the pixels are stored does not count: codec, predictor, strips or tiles, byte order and
/// offsets. In folders, TIFFs are paired by their relative paths, and one without a partner is a
/// difference.
#[derive(clap::Args, Debug)]
#[command(after_long_help = "Examples:
  lzwkit compare scan.tif smaller/scan.tif
  lzwkit compare scans smaller --json

Exit status:
  0    the same
  1    something differs, is missing or is damaged
  2    bad usage; nothing was done
  130  stopped by Ctrl-C (143: by SIGTERM; 141: by a closed pipe)")]
pub(crate) struct Args {
    /// A TIFF or a folder
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The TIFF or folder to compare it with
    #[arg(value_name = "B")]
    second: PathBuf,

    /// Take share K of N, counted from 1
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,

    #[command(flatten)]
    limit: LimitArgs,

    #[command(flatten)]
    run: RunArgs,
}

/// Compares each TIFF with its partner in `other`, or with `other` itself if that is a file.
struct Compare<'a> {
    other: &'a Path,
    is_folder: bool,
    max_decoded: Option<u64>,
}

#[derive(Default, Serialize)]
struct Detail {
    other: String,
    /// Each is `place: what differs`.
    differences: Vec<String>,
}

/// Two different stacks would otherwise fill the screen.
const MOST_LISTED: usize = 50;

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let [first_is_folder, second_is_folder] = [&args.first, &args.second].map(|path| {
        let metadata = path.metadata();
        let unreadable = |error| Usage(format!("cannot read {}: {error}", path.display()));
        metadata.map(|metadata| metadata.is_dir()).map_err(unreadable)
    });
    let (first_is_folder, second_is_folder) = (first_is_folder?, second_is_folder?);
    // As with diff, a folder beside a file stands for the file of that name in it.
    let first = match args.second.file_name() {
        Some(name) if first_is_folder && !second_is_folder => args.first.join(name),
        _ => args.first.clone(),
    };
    let batch = |root: &Path| args.shard.into_iter().fold(Batch::new([root]), Batch::shard);
    let job = |other, is_folder| Compare { other, is_folder, max_decoded: args.limit.max_decoded };

    let mode = Mode::Read(Destination::Nowhere);
    let mut session = Session::with_batch(batch(&first), &args.run, mode)?;
    session.run(&job(&args.second, second_is_folder), |_, _| Ok(()))?;
    if first_is_folder && second_is_folder {
        let was_not_met = move |path: &Path, relative: &Path| {
            !is_plain_tiff(&first.join(relative)) && (is_plain_tiff(path) || path.is_dir())
        };
        session.go_on_with(batch(&args.second).filter(was_not_met), &args.run);
        session.run(&job(&args.first, true), |_, _| Ok(()))?;
    }
    if session.is_all_well() && !args.run.quiet {
        session.print("The same pixels and tags\n");
    }
    session.finish(())
}

impl Job for Compare<'_> {
    type Detail = Detail;

    fn kind(&self) -> &str {
        "a TIFF"
    }

    fn accepts(&self, head: &[u8]) -> bool {
        lzwkit_tiff::is_tiff(head)
    }

    fn memory(&self, size: u64, share: u64) -> u64 {
        tiff_task::memory(size, share)
    }

    fn run(&self, task: &Task<'_>, detail: &mut Detail) -> Result<Done, Stop> {
        let path =
            if self.is_folder { self.other.join(task.relative()) } else { self.other.into() };
        detail.other = path.to_string_lossy().into_owned();
        let name = text::path(&path);
        let other = open_regular(&path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Stop::Fail(format!("there is no {name}")),
            _ => Stop::Fail(format!("cannot read {name}: {error}")),
        })?;
        // A file that was only copied needs no decoding.
        if whole_file::have_same_bytes(task.file(), &other, task.meter())? {
            return Ok(Done::Ok);
        }

        let differences = self.differences(task, &other, &name)?;
        detail.differences =
            differences.iter().take(MOST_LISTED).map(Difference::to_string).collect();
        detail.differences.iter().skip(1).for_each(|difference| task.note(difference));
        match differences.first() {
            Some(first) => Err(Stop::Fail(text::and_more(first, differences.len() as u64))),
            None => Ok(Done::Ok),
        }
    }
}

impl Compare<'_> {
    fn differences(
        &self,
        task: &Task<'_>,
        other: &File,
        name: &str,
    ) -> Result<Vec<Difference>, Stop> {
        let in_other = |error: Error| match stop(error) {
            Stop::Fail(reason) => Stop::Fail(format!("cannot compare with {name}: {reason}")),
            stop => stop,
        };
        let watcher = Watcher::new(task, 1);
        let options = tiff_task::options(task, &watcher, self.max_decoded);
        let first = Tiff::open_with(task.file(), &options).map_err(stop)?;
        let second = Tiff::open_with(other, &options).map_err(in_other)?;
        lzwkit_tiff::compare(&first, &second).map_err(|error| match first.check() {
            Ok(check) => check.all_damage().next().map_or_else(|| in_other(error), Stop::fail),
            Err(error) => stop(error),
        })
    }
}

/// Opening a pipe could block for ever.
fn open_regular(path: &Path) -> io::Result<File> {
    if path.metadata()?.is_file() {
        File::open(path)
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}

/// Whether a walk would take this for a TIFF.
fn is_plain_tiff(path: &Path) -> bool {
    let mut head = [0; 4];
    !path.is_symlink()
        && open_regular(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && lzwkit_tiff::is_tiff(&head)
}
