//! `lzwkit to-flate`: PDFs without LZW.

use lzwkit_jobs::{Destination, ToFlate};

use super::long_help;
use crate::args::{BatchArgs, DestinationArgs, OpenArgs};
use crate::exit::Exit;
use crate::session::Session;
use crate::ui::text;

/// Rewrite PDFs with Flate in place of LZW
///
/// Only the LZW layers change, inline images and attached PDFs included. Each result is loaded
/// again and compared with its original before it is used. Encrypted files keep their
/// passwords and permissions. A file with LZW is rewritten even if it grows, and one without is
/// kept. LZW that has to stay is named.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit to-flate reports --dry-run -v            which files have LZW?
  lzwkit to-flate reports -o without-lzw
  lzwkit to-flate reports --in-place --backup old"
))]
pub(crate) struct Args {
    /// Rewrite signed files and attachments too; their signatures will no longer be valid
    #[arg(long)]
    break_signatures: bool,

    /// Pay no heed to checksum lists
    ///
    /// Otherwise a file is skipped if its checksum is in a list, such as SHA256SUMS or a bag's,
    /// that the rewrite would make wrong.
    #[arg(long)]
    ignore_manifests: bool,

    #[command(flatten)]
    open: OpenArgs,

    #[command(flatten)]
    destination: DestinationArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut job = ToFlate::default();
    job.destination = args.destination.resolve();
    job.dry_run = args.destination.dry_run;
    job.copy_all = args.destination.copy_all;
    job.ignore_manifests = args.ignore_manifests;
    job.break_signatures = args.break_signatures;
    job.password.clone_from(&args.open.password);
    job.max_decoded = args.open.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let summary = session.run(&job, &args.batch.files())?;
    if let streams @ 1.. = summary.totals.streams {
        let verb = if summary.dry_run { "would be removed" } else { "removed" };
        session.remark(&format!("LZW {verb} from {}", text::count(streams, "stream")));
    }
    if let places @ 1.. = summary.totals.lzw_left {
        let places = text::count(places, "place");
        session.remark(&format!(
            "LZW stays in {places}: attachments, earlier revisions or external streams"
        ));
    }
    if let (Destination::InPlace, files @ 1..) = (&job.destination, summary.rewritten) {
        let verb = if summary.dry_run { "could not" } else { "cannot" };
        let files = text::count(files, "file");
        session.remark(&format!(
            "{files} {verb} be taken back; to have the originals, run with --backup FOLDER"
        ));
    }
    session.finish(&summary)
}
