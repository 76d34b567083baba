//! `lzwkit inspect`: what is inside each document, and totals by codec.

mod pdf;
mod tiff;
mod totals;

use lzwkit_batch::{Destination, Done, Job, Outcome, Stop, Task};
use serde::Serialize;

use self::totals::Totals;
use super::long_help;
use crate::args::BatchArgs;
use crate::exit::Exit;
use crate::pdf_task::{self, OpenArgs};
use crate::session::{Mode, Session};
use crate::ui::{Tone, text};

/// Show what is inside: pages, codecs, LZW streams, oddities
///
/// Prints a table for each document, and totals by codec if there are several. The ratio is the
/// decoded size over the stored size.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit inspect scan.tif
  lzwkit inspect scans --quick                    read no pixels
  lzwkit inspect scans --json"
))]
pub(crate) struct Args {
    /// Read only the tags of TIFFs, and decode no image of a PDF
    ///
    /// Damage and oddities inside strips, tiles and streams then go unseen.
    #[arg(long)]
    quick: bool,

    #[command(flatten)]
    open: OpenArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

/// A document that could be opened.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Document {
    Tiff(tiff::Document),
    Pdf(pdf::Document),
}

/// What the documents of every kind can tell.
trait Description {
    /// What follows the path, such as `TIFF, little-endian, 3 pages`.
    fn headline(&self) -> String;

    /// The lines below the headline.
    fn body(&self) -> String;

    /// Adds each image or stream.
    fn add_to(&self, totals: &mut Totals);
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut session = Session::new(&args.batch, Mode::Read(Destination::Nowhere))?;
    let (mut totals, mut documents) = (Totals::default(), 0);
    session.run(args, |outcome, console| {
        let description: &dyn Description = match &outcome.detail {
            Some(Document::Tiff(document)) => document,
            Some(Document::Pdf(document)) => document,
            None => return Ok(()),
        };
        description.add_to(&mut totals);
        documents += 1;
        console.print_with(|| section(outcome, description, documents == 1))
    })?;
    if documents > 1 {
        session.print(&totals.text());
    }
    session.finish(totals)
}

impl Job for Args {
    type Detail = Option<Document>;

    fn kind(&self) -> &str {
        "a TIFF or a PDF"
    }

    fn accepts(&self, head: &[u8]) -> bool {
        lzwkit_tiff::is_tiff(head) || lzwkit_pdf::is_pdf(head)
    }

    fn memory(&self, size: u64, share: u64) -> u64 {
        pdf_task::memory(size, share)
    }

    /// A document that is described may still fail, for damage.
    fn run(&self, task: &Task<'_>, detail: &mut Self::Detail) -> Result<Done, Stop> {
        let inspect = if lzwkit_tiff::is_tiff(task.head()) { tiff::inspect } else { pdf::inspect };
        inspect(task, self, detail).map(|()| Done::Ok)
    }
}

fn section<D>(outcome: &Outcome<D>, description: &dyn Description, is_first: bool) -> String {
    format!(
        "{}{}: {}, {}\n{}",
        if is_first { "" } else { "\n" },
        Tone::Strong.paint(text::path(&outcome.path)),
        description.headline(),
        text::bytes(outcome.bytes_in),
        description.body()
    )
}
