//! `lzwkit compare`: whether two TIFFs, or two trees of them, hold the same pixels and tags.

use std::path::PathBuf;
use std::slice;

use lzwkit_jobs::{Compare, Shard};

use crate::args::{LimitArgs, RunArgs};
use crate::exit::Exit;
use crate::session::Session;

/// Say whether two TIFFs or folders hold the same pixels and tags
///
/// How the pixels are stored does not count: codec, predictor, strips or tiles, byte order and
/// offsets. In folders, TIFFs are paired by their relative paths, and one without a partner is a
/// difference. Bytes that no tag accounts for, as --drop-unused drops them, are counted and are
/// no difference.
#[derive(clap::Args, Debug)]
#[command(after_long_help = "Examples:
  lzwkit compare scan.tif smaller/scan.tif
  lzwkit compare scans smaller --all-files        before deleting scans
  lzwkit compare originals scans --subset         after --in-place --backup originals

Exit status:
  0    the same
  1    something differs, is missing or is damaged
  2    bad usage, or the folder has no TIFFs; nothing was compared
  130  stopped by Ctrl-C (143: by SIGTERM; 141: by a closed pipe)")]
pub(crate) struct Args {
    /// A TIFF or a folder
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The TIFF or folder to compare it with
    #[arg(value_name = "B")]
    second: PathBuf,

    /// Compare all other files too, byte for byte
    #[arg(long)]
    all_files: bool,

    /// Let B hold files that A lacks, as when A is a backup
    #[arg(long)]
    subset: bool,

    /// Take share K of N, counted from 1
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,

    #[command(flatten)]
    limit: LimitArgs,

    #[command(flatten)]
    run: RunArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut job = Compare::with(&args.second);
    job.all_files = args.all_files;
    job.subset = args.subset;
    job.max_decoded = args.limit.max_decoded;
    let mut files = args.run.files(slice::from_ref(&args.first));
    files.shard = args.shard;

    let mut session = Session::new(&args.run)?;
    let summary = session.run(&job, &files)?;
    if summary.ok > 0 && summary.failed == 0 && !summary.interrupted && !args.run.quiet {
        let others = if args.all_files { ", and the same other files" } else { "" };
        session.print(&format!("The same pixels and tags{others}\n"));
    }
    if let Some(bytes) = summary.totals.dropped_bytes {
        session.remark(&format!(
            "{bytes} bytes that no tag describes were dropped or changed: -v names the files"
        ));
    }
    if summary.other_files + summary.skipped > 0 && !args.all_files {
        session.remark("Only TIFFs were compared: --all-files compares the other files too");
    }
    session.finish(&summary)
}
