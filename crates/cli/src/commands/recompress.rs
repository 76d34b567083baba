//! `lzwkit recompress`: flags to settings.

use lzwkit_jobs::recompress::{Codec, Effort, PredictorChoice, ReaderGroup, Totals};
use lzwkit_jobs::{Destination, Files, Recompress, Summary};

use super::long_help;
use crate::args::{BatchArgs, DestinationArgs, LimitArgs, one_of};
use crate::exit::Exit;
use crate::session::Session;
use crate::summary::risks;
use crate::survey;
use crate::ui::{Tone, text};

/// Make TIFFs smaller, with the same pixels and every tag
///
/// Each result is decoded again and compared with its original before it is saved. A file never
/// grows unless you say so, and one that would lose something is skipped with the reason.
///
/// With --in-place, each result also gets a small undo record, from which lzwkit restore gives the
/// original back bit for bit. The closing lines count the files for which that is not possible.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit recompress scans --dry-run --codec all   what would each codec save?
  lzwkit recompress scans -o smaller              write a smaller copy
  lzwkit recompress scans --in-place --dry-run    rehearse the next line
  lzwkit recompress scans --in-place              shrink the files themselves"
))]
pub(crate) struct Args {
    /// The codec to write, or several to choose from [default: lzw]
    ///
    /// Every program reads lzw. deflate and zstd are smaller, g4 is for black-and-white scans and
    /// webp for colour pictures; none of them loses anything. Of a list, each image gets the
    /// smallest that fits it. best is lzw,deflate,g4, or with --readers every codec that those
    /// read. all is a survey, with --dry-run. The names of tiffcp and GDAL work too, such as zip.
    #[arg(long, value_name = "CODEC,...", value_delimiter = ',')]
    #[arg(value_parser = one_of::<Codec>(), ignore_case = true)]
    codec: Vec<Codec>,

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
    /// that the current version of a program misreads. Older versions, such as ImageJ before 1.54,
    /// still may, and the closing lines name every program that is at risk.
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    #[arg(value_parser = one_of::<ReaderGroup>(), ignore_case = true)]
    readers: Vec<ReaderGroup>,

    /// Leave the strips as they are cut
    #[arg(long)]
    keep_layout: bool,

    /// Write the result even if it is not smaller
    ///
    /// --codec none implies this. It never overrides a skip that protects data.
    #[arg(long)]
    force: bool,

    /// Keep a file that would save less than this percentage of its size
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = parse_percent)]
    min_saving: f64,

    /// Let go of bytes that no tag accounts for
    ///
    /// Such as the dead tiles of a file that GDAL updated, but also a trailer that some program
    /// may read. What a private tag may point to stays, and no skip is overridden. The
    /// result gets no new undo record, unless you add --reversible.
    #[arg(long)]
    drop_unused: bool,

    /// Give every result an undo record, also with -o or --backup
    ///
    /// Only images that an undo record can rebuild are then recompressed: those that are
    /// uncompressed, PackBits or LZW. The others are carried over as they are.
    #[arg(long)]
    reversible: bool,

    /// Add no undo record, and remove one that a file has
    ///
    /// The original can then not be restored. Use it after you have scrubbed tags, such as GPS
    /// positions, since an undo record holds the old ones. A file that a checksum list covers gets
    /// an undo record all the same.
    #[arg(long, conflicts_with = "reversible")]
    no_undo: bool,

    /// Have other decoders read each original and result too
    ///
    /// weezl decodes all LZW data, and the tiff crate every page that it can.
    #[arg(long)]
    cross_check: bool,

    /// With --json or --report, add SHA-256 of files and pixels
    #[arg(long, requires = "records")]
    checksums: bool,

    /// Write BigTIFF where a result would pass 4 GiB
    #[arg(long)]
    allow_bigtiff: bool,

    /// Pay no heed to checksum lists
    ///
    /// Otherwise a file that a list such as SHA256SUMS or a bag's covers must match it, and is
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
    job.dry_run = args.destination.dry_run;
    job.copy_all = args.destination.copy_all;
    job.ignore_manifests = args.ignore_manifests;
    job.set_codecs(&args.codec);
    job.suggest_best = args.codec.is_empty() && !args.batch.run.quiet;
    job.effort = args.effort;
    job.predictor = args.predictor;
    job.readers = args.readers.concat().into_iter().collect();
    job.keep_layout = args.keep_layout;
    job.force = args.force;
    job.drop_unused = args.drop_unused;
    job.min_saving = args.min_saving;
    job.no_undo = args.no_undo;
    job.reversible = args.reversible;
    job.cross_check = args.cross_check;
    job.checksums = args.checksums;
    job.allow_bigtiff = args.allow_bigtiff;
    job.max_decoded = args.limit.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let files = args.batch.files();
    let summary = session.run(&job, &files)?;
    if let Some(table) = survey::text(&summary) {
        session.print(&table);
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
    if let Some(percent) = summary.totals.best_saves_percent {
        session.remark(&format!("In a sample, --codec best was about {percent}% smaller than LZW"));
    }
    if let Some(risks) = risks(&summary.totals, &job.readers) {
        session.remark(&risks);
    }
    if job.destination.is_in_place() {
        for line in how_to_undo(&summary, &job.destination, &files) {
            session.remark(&line);
        }
    }
    session.finish(&summary)
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').trim().replace(',', ".").parse().ok();
    percent.filter(|it| (0.0..=100.0).contains(it)).ok_or("expected a percentage from 0 to 100")
}

/// How to take a run in place back, and for how many files that cannot be done.
fn how_to_undo(summary: &Summary<Totals>, destination: &Destination, files: &Files) -> Vec<String> {
    let (can, are) = if summary.dry_run { ("could", "would be") } else { ("can", "are") };
    let paths = match (&files.paths[..], &files.files_from) {
        ([path], None) => lzwkit_jobs::text::typed_path(path),
        _ => "PATH...".into(),
    };
    let mut lines = Vec::new();
    if let (Destination::InPlaceWithBackup(folder), 1..) = (destination, summary.rewritten) {
        lines.push(format!("The originals {are} in {}", text::path(folder)));
    }
    if let Some(restorable) = summary.totals.restorable {
        let files = text::count(restorable, "file");
        lines.push(format!("{files} {can} be taken back with: lzwkit restore {paths} --in-place"));
    }
    if let Some(one_way) = summary.totals.one_way {
        let verb = if summary.dry_run { "could not" } else { "cannot" };
        let headline = format!("{} {verb} be taken back", text::count(one_way, "file"));
        lines.push(format!(
            "{}: the same pixels and tags, but no undo record. --reversible or --backup avoids that",
            Tone::Doubtful.paint(headline)
        ));
    }
    lines
}
