//! `lzwkit inspect`: what is inside each document, and totals by codec.

mod pdf;
mod tiff;
mod totals;

use lzwkit_jobs::inspect::Document;
use lzwkit_jobs::{Inspect, Record};

use super::long_help;
use crate::args::{BatchArgs, OpenArgs};
use crate::exit::Exit;
use crate::session::Session;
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

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut job = Inspect::default();
    job.quick = args.quick;
    job.password.clone_from(&args.open.password);
    job.max_decoded = args.open.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let mut documents = 0;
    let summary = session.run_showing(&job, &args.batch.files(), |record, console| {
        documents += usize::from(record.detail.is_some());
        console.print_with(|| section(record, documents == 1))
    })?;
    if documents > 1 {
        session.print(&totals::text(&summary.totals));
    }
    session.finish(&summary)
}

fn section(record: &Record<Option<Document>>, is_first: bool) -> String {
    let (headline, body) = match &record.detail {
        Some(Document::Tiff(document)) => (tiff::headline(document), tiff::body(document)),
        Some(Document::Pdf(document)) => (pdf::headline(document), pdf::body(document)),
        _ => return String::new(),
    };
    let gap = if is_first { "" } else { "\n" };
    let path = Tone::Strong.paint(text::path(&record.path));
    format!("{gap}{path}: {headline}, {}\n{body}", text::bytes(record.bytes_in))
}
