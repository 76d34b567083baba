//! `lzwkit restore`: flags to settings.

use std::path::PathBuf;

use lzwkit_jobs::Restore;

use super::long_help;
use crate::args::{BatchArgs, DestinationArgs, LimitArgs};
use crate::exit::Exit;
use crate::session::Session;
use crate::ui::text;

/// Take recompress back: give the originals again, bit for bit
///
/// Each original is rebuilt from the file's pixels and its undo record, and is saved only if it
/// has the SHA-256 that the undo record states. A file has an undo record if it was recompressed in
/// place or with --reversible. One without is kept as it is.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit restore masters --dry-run                does every original still come back?
  lzwkit restore masters --dry-run --against masters/SHA256SUMS
  lzwkit restore masters -o originals
  lzwkit restore masters --in-place"
))]
#[command(mut_arg("dry_run", |arg| arg.long_help(None)
    .help("Write nothing; rebuild and check each original, or with --in-place rehearse that run")))]
#[command(mut_arg("backup", |arg| arg.help("With --in-place, keep the replaced files under DIR")))]
#[command(mut_arg("output", |arg| arg.long_help(
    "Write every original, and its sidecars, to DIR

Paths under DIR are relative to the folder named; a file named outright goes to DIR/its-name. \
Documents with no undo record are copied unchanged, unless DIR has another file of that name."
)))]
#[command(mut_arg("paths", |arg| arg.required_unless_present("against")))]
pub(crate) struct Args {
    /// Check the originals against this checksum list, or this bag
    ///
    /// With --dry-run alone this is the audit: every file in LIST is checked, and PATH only says
    /// where to look for documents that it lacks. LIST is what md5sum and its relatives write, a
    /// METS file, the folder of a bag, or any other text with checksums.
    #[arg(long, value_name = "LIST")]
    against: Option<PathBuf>,

    /// With --in-place, also replace files that were edited
    ///
    /// The original lacks the edit, so that is lost. Files that a checksum list covers as they are
    /// now are replaced too.
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    limit: LimitArgs,

    #[command(flatten)]
    destination: DestinationArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut job = Restore::default();
    job.destination = args.destination.resolve();
    job.dry_run = args.destination.dry_run;
    job.copy_all = args.destination.copy_all;
    job.against.clone_from(&args.against);
    job.force = args.force;
    job.max_decoded = args.limit.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let summary = session.run(&job, &args.batch.files())?;
    // Having no undo record is the only reason for which restore keeps a file.
    if summary.kept > 0 {
        session.remark(&format!(
            "{} had no undo record, so there is no earlier version to give back",
            text::count(summary.kept, "file")
        ));
    }
    session.finish(&summary)
}
