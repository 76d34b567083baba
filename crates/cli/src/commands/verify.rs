//! `lzwkit verify`: decode everything, and say what is damaged and what could not be checked.

use lzwkit_jobs::{Status, Verify};

use super::long_help;
use crate::args::{BatchArgs, OpenArgs};
use crate::exit::Exit;
use crate::session::Session;
use crate::ui::{self, Tone, Verbosity, text};

/// Decode everything; say what is damaged, and where
///
/// Decodes every strip and tile of a TIFF and every stream of a PDF, fax and JPEG included. What
/// cannot be decoded here, such as JPEG 2000, is named as not checked. Damage that still decodes
/// cannot be seen, except by a checksum: see lzwkit restore --against.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit verify scans
  lzwkit verify scans --report damage.html
  lzwkit verify scans --json > log.jsonl && lzwkit report log.jsonl"
))]
pub(crate) struct Args {
    #[command(flatten)]
    open: OpenArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut job = Verify::default();
    job.password.clone_from(&args.open.password);
    job.max_decoded = args.open.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let summary = session.run_showing(&job, &args.batch.files(), |record, console| {
        // Otherwise the file's notes are either shown already or not wanted.
        if record.status == Status::Ok && console.verbosity == Verbosity::Normal {
            for what in &record.detail.unchecked {
                console.caution("not checked", &format!("{}: {what}", text::path(&record.path)));
            }
        }
        Ok(())
    })?;
    let exit = session.finish(&summary)?;
    // Even with -q, since "ok" would otherwise promise too much.
    if let partly @ 1.. = summary.totals.partly_checked {
        let headline =
            Tone::Doubtful.paint(format!("{} only partly checked", text::count(partly, "file")));
        ui::to_stderr(&format!("{headline}: some data is of a kind that lzwkit cannot decode\n"));
    }
    Ok(exit)
}
