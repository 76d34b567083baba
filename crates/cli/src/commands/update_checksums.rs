//! `lzwkit update-checksums`: flags to settings.

use lzwkit_jobs::UpdateChecksums;

use super::long_help;
use crate::args::{BatchArgs, LimitArgs};
use crate::exit::Exit;
use crate::session::Session;
use crate::ui::text::count;

/// Make checksum lists and bags valid again after a run in place
///
/// An entry changes only if the file's original, rebuilt from its undo record, has the listed
/// checksum, or if the file is that original again. Any other mismatch fails, and its entry stays.
/// The first version of each list is kept, with "before-lzwkit" in its name, until the list is as
/// it was.
///
/// It updates the lists of md5sum and its relatives, bags, METS, and the tables of hashdeep and
/// PowerShell.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit recompress bag --in-place
  lzwkit update-checksums bag        the bag is valid again
  lzwkit restore bag --in-place
  lzwkit update-checksums bag        the bag is as it was, bit for bit"
))]
#[command(mut_arg("paths", |arg| arg.help("Folders and bags to look for lists in, or the lists themselves")))]
#[command(mut_arg("resume", |arg| arg.long_help(
    "Has no effect here: running the command again finishes what a run left"
).help("Has no effect here")))]
pub(crate) struct Args {
    /// Write nothing; report what would change
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    limit: LimitArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut job = UpdateChecksums::default();
    job.dry_run = args.dry_run;
    job.max_decoded = args.limit.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let summary = session.run(&job, &args.batch.files())?;
    if summary.totals.entries_updated > 0 {
        let verb = if args.dry_run { "Would update" } else { "Updated" };
        session.remark(&format!("{verb} {}", count(summary.totals.entries_updated, "checksum")));
    }
    if summary.totals.first_versions > 0 && !args.dry_run {
        let lists = count(summary.totals.first_versions, "list");
        session.remark(&format!(
            "The first version of {lists} is preserved, with \"before-lzwkit\" in its name"
        ));
    }
    session.finish(&summary)
}
