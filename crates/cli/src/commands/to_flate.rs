//! `lzwkit to-flate`: PDFs without LZW.

use std::io::Read;

use lzwkit_batch::{Done, Job, Stop, Task};
use lzwkit_pdf::Pdf;
use serde::Serialize;

use super::long_help;
use crate::args::{BatchArgs, DestinationArgs};
use crate::exit::Exit;
use crate::pdf_task::{self, OpenArgs, stop};
use crate::session::{Mode, Session};
use crate::ui::{self, Verbosity, text};

/// Rewrite PDFs with Flate in place of LZW
///
/// Only the LZW layers change, inline images included. Each result is loaded again and compared
/// with its source before it takes its name. Encrypted files keep their passwords and permissions.
/// A file with LZW is rewritten even if it grows, and one without is kept.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit to-flate reports --dry-run -v            which files have LZW?
  lzwkit to-flate reports -o without-lzw
  lzwkit to-flate reports --in-place --backup old"
))]
pub(crate) struct Args {
    /// Rewrite signed files too; their signatures will no longer be valid
    #[arg(long)]
    break_signatures: bool,

    #[command(flatten)]
    open: OpenArgs,

    #[command(flatten)]
    destination: DestinationArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Default, Serialize)]
pub(crate) struct Replaced {
    /// The streams and inline images that had LZW, and now have Flate.
    streams: u64,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut session = Session::new(&args.batch, Mode::Rewrite(args.destination.resolve()))?;
    let mut total = Replaced::default();
    session.run(args, |outcome, _| {
        if outcome.status == lzwkit_batch::Status::Rewritten {
            total.streams += outcome.detail.streams;
        }
        Ok(())
    })?;
    if total.streams > 0 && session.console.verbosity > Verbosity::Quiet {
        let verb = if args.destination.dry_run { "would be removed" } else { "removed" };
        ui::to_stderr(&format!("LZW {verb} from {}\n", text::count(total.streams, "stream")));
    }
    session.finish(total)
}

impl Job for Args {
    type Detail = Replaced;

    fn kind(&self) -> &str {
        "a PDF"
    }

    /// A TIFF may quote a PDF's header in a tag.
    fn accepts(&self, head: &[u8]) -> bool {
        lzwkit_pdf::is_pdf(head) && !lzwkit_tiff::is_tiff(head)
    }

    /// The source and the result are both held.
    fn memory(&self, size: u64, share: u64) -> u64 {
        size.saturating_mul(3).max(share)
    }

    fn run(&self, task: &Task<'_>, replaced: &mut Replaced) -> Result<Done, Stop> {
        pdf_task::with_pdf(task, &self.open, |pdf| {
            pdf.unsearched().iter().for_each(|what| task.note(what.to_string()));
            if pdf.lzw_streams().is_empty() && pdf.problems().is_empty() {
                return Ok(Done::Kept("it has no LZW".into()));
            }
            let is_signed = pdf.is_signed();
            if is_signed && !self.break_signatures && pdf.problems().is_empty() {
                return Err(Stop::skip(
                    "it is signed, and a rewrite would break the signature; \
                     pass --break-signatures to accept that",
                ));
            }
            let (done, notes) = rewrite(task, pdf)?;
            notes.into_iter().for_each(|note| task.note(note));
            if is_signed {
                task.note("its signature is no longer valid");
            }
            replaced.streams = pdf.lzw_streams().len() as u64;
            Ok(done)
        })
    }
}

fn rewrite(task: &Task<'_>, pdf: &Pdf<'_>) -> Result<(Done, Vec<String>), Stop> {
    let mut result = Vec::new();
    if task.is_dry_run() {
        let rewrite = pdf.write_with_flate(&mut result).map_err(stop)?;
        pdf.verify_flate(&result).map_err(stop)?;
        return Ok((Done::Measured(rewrite.size), rewrite.notes));
    }
    let mut draft = task.draft()?;
    let rewrite = pdf.write_with_flate(draft.file()).map_err(stop)?;
    task.meter().set(0.75);
    let verified = draft.verify(|mut file| {
        file.read_to_end(&mut result)?;
        pdf.verify_flate(&result).map_err(stop)
    })?;
    Ok((Done::Rewritten(verified), rewrite.notes))
}
