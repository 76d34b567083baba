//! `lzwkit recompress`: flags to settings, and the table of a survey.

use lzwkit_jobs::recompress::{Codec, Effort, PredictorChoice, ReaderGroup, Totals};
use lzwkit_jobs::{Recompress, Summary};

use super::long_help;
use crate::args::{BatchArgs, DestinationArgs, LimitArgs, one_of};
use crate::exit::Exit;
use crate::session::Session;
use crate::summary::risks;
use crate::ui::{Align, Table, text};

/// Make TIFFs smaller, with the same pixels and every tag
///
/// Each result is decoded again and compared with its source before it takes its name. A file
/// never grows unless you say so, and one that would lose something is skipped with the reason.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit recompress scans --dry-run --codec all   what would each codec save?
  lzwkit recompress scans -o smaller              write a recompressed copy
  lzwkit recompress scans --in-place --backup old --cross-check --json > log.jsonl"
))]
pub(crate) struct Args {
    /// The codec to write; all surveys them, with --dry-run
    ///
    /// The names of tiffcp and GDAL work too, such as zip for deflate.
    #[arg(long, value_parser = one_of::<Codec>(), ignore_case = true, default_value = "lzw")]
    codec: Codec,

    /// How hard to try for a smaller file
    #[arg(long, value_parser = one_of::<Effort>(), ignore_case = true, default_value = "normal")]
    effort: Effort,

    /// The predictor to write
    #[arg(long, value_parser = one_of::<PredictorChoice>(), ignore_case = true)]
    #[arg(default_value = "auto")]
    predictor: PredictorChoice,

    /// The programs that must read the same pixels afterwards
    ///
    /// Each file gets the smallest setting that they read, or is kept. Other programs then do not
    /// count, so libtiff alone gives the smallest files. Without this flag, no predictor is added
    /// that some program misreads, and the summary tells what risk remains.
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    #[arg(value_parser = one_of::<ReaderGroup>(), ignore_case = true)]
    readers: Vec<ReaderGroup>,

    /// Keep the strips as they are cut
    #[arg(long)]
    keep_layout: bool,

    /// Write the result even if it is not smaller
    ///
    /// --codec none implies this. It never overrides a skip that protects data.
    #[arg(long)]
    force: bool,

    /// Let go of bytes that no tag accounts for
    ///
    /// Such as the dead tiles of a file that GDAL updated, but also a trailer that some program
    /// may read. What a private tag may point to stays, and no skip is overridden.
    #[arg(long)]
    drop_unused: bool,

    /// Let lzwkit restore give the original back, bit for bit
    ///
    /// A small undo record follows each result, and is tried out before that takes its name. Only
    /// images that are uncompressed, PackBits or LZW are recompressed. A file that has a record
    /// keeps it, with or without this flag.
    #[arg(long)]
    reversible: bool,

    /// Have other decoders read each result too
    ///
    /// weezl decodes every LZW chunk, and the tiff crate every page that it can.
    #[arg(long)]
    cross_check: bool,

    /// With --json, add SHA-256 of files and pixels
    #[arg(long, requires = "json")]
    checksums: bool,

    /// Write BigTIFF where a result would pass 4 GiB
    #[arg(long)]
    allow_bigtiff: bool,

    /// In place, pay no heed to lists of checksums
    ///
    /// Otherwise a file that a manifest such as SHA256SUMS or BagIt's lists must match it, and is
    /// rewritten as by --reversible.
    #[arg(long)]
    ignore_manifests: bool,

    #[command(flatten)]
    limit: LimitArgs,

    #[command(flatten)]
    destination: DestinationArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut job = Recompress::default();
    job.destination = args.destination.resolve();
    job.copy_all = args.destination.copy_all;
    job.ignore_manifests = args.ignore_manifests;
    job.codec = args.codec;
    job.effort = args.effort;
    job.predictor = args.predictor;
    job.readers = args.readers.concat().into_iter().collect();
    job.keep_layout = args.keep_layout;
    job.force = args.force;
    job.drop_unused = args.drop_unused;
    job.reversible = args.reversible;
    job.cross_check = args.cross_check;
    job.checksums = args.checksums;
    job.allow_bigtiff = args.allow_bigtiff;
    job.max_decoded = args.limit.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let summary = session.run(&job, &args.batch.files())?;
    if !summary.totals.codecs.is_empty() {
        session.print(&survey(&summary).text());
    }
    if let Some(bytes) = summary.totals.dropped_bytes {
        let verb = if summary.dry_run { "Would drop" } else { "Dropped" };
        session.remark(&format!("{verb} {bytes} bytes that no tag describes"));
    }
    if let Some(bytes) = summary.totals.drop_unused_saves {
        let saving = text::bytes(bytes);
        session.remark(&format!(
            "--drop-unused would save {saving} more, of data that no tag describes"
        ));
    }
    if let Some(risks) = risks(&summary.totals, &job.readers) {
        session.remark(&risks);
    }
    session.finish(&summary)
}

fn survey(summary: &Summary<Totals>) -> Table {
    let mut table = Table::new(&[
        ("Codec", Align::Left),
        ("Size", Align::Right),
        ("Change", Align::Right),
        ("Share", Align::Right),
    ]);
    let before = summary.bytes_in;
    table.row(["as they are".into(), text::bytes(before)]);
    for name in ["lzw", "deflate", "zstd", "none"] {
        let size = summary.totals.codecs[name];
        let change = size.abs_diff(before);
        let direction = if size > before { "more" } else { "less" };
        let changes =
            [format!("{} {direction}", text::bytes(change)), text::percent(change, before)];
        let changes = if change == 0 { ["the same".into(), String::new()] } else { changes };
        table.row([name.into(), text::bytes(size)].into_iter().chain(changes));
    }
    table
}
