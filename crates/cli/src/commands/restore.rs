//! `lzwkit restore`: flags to settings.

use std::path::PathBuf;

use lzwkit_jobs::Restore;

use super::long_help;
use crate::args::{BatchArgs, DestinationArgs, LimitArgs};
use crate::exit::Exit;
use crate::session::Session;

/// Give back the originals of recompress --reversible, bit for bit
///
/// Each original is rebuilt from the file's pixels and its undo record, and takes its name only if
/// it has the recorded SHA-256. A file with no record is kept. One that fails is not copied to DIR.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit restore masters --dry-run                does every original still come back?
  lzwkit restore masters --dry-run --against masters/SHA256SUMS
  lzwkit restore masters -o originals
  lzwkit restore masters --in-place"
))]
#[command(mut_arg("dry_run", |arg| arg.help("Write nothing; rebuild and check each original")))]
#[command(mut_arg("backup", |arg| arg.help("With --in-place, keep the replaced files under DIR")))]
#[command(mut_arg("output", |arg| arg.long_help(
    "Write every original, and its sidecars, to DIR

Paths under DIR are relative to the folder named; a file named outright goes to DIR/its-name. \
Documents with no undo record are copied unchanged."
)))]
#[command(mut_arg("paths", |arg| arg.required_unless_present("against")))]
pub(crate) struct Args {
    /// Check the originals against this list of checksums
    ///
    /// With --dry-run this is the fixity audit: every file that MANIFEST lists is checked, and
    /// PATH only says where to look for unlisted documents. MANIFEST is what md5sum, sha256sum and
    /// their relatives write, or a BagIt manifest.
    #[arg(long, value_name = "MANIFEST")]
    against: Option<PathBuf>,

    /// With --in-place, replace files whose tags were edited too
    ///
    /// The original lacks the edit, so it is lost. Files that a manifest lists as they are now are
    /// replaced too.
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
    job.copy_all = args.destination.copy_all;
    job.against.clone_from(&args.against);
    job.force = args.force;
    job.max_decoded = args.limit.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let summary = session.run(&job, &args.batch.files())?;
    session.finish(&summary)
}
