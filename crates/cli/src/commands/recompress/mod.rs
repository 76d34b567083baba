//! `lzwkit recompress`: flags to settings, and the table of a survey.

mod job;

use std::collections::BTreeMap;

use clap::ValueEnum;
use lzwkit_batch::Status;
use lzwkit_tiff::{Codec, Effort, PredictorChoice, Settings, Strips};
use serde::Serialize;

use self::job::{Growth, Recompress};
use super::long_help;
use crate::args::{BatchArgs, DestinationArgs, LimitArgs};
use crate::exit::{Exit, Usage};
use crate::session::{Mode, Session};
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
    #[arg(long, value_enum, default_value = "lzw")]
    codec: CodecArg,

    /// How hard to try for a smaller file
    #[arg(long, value_enum, default_value = "normal")]
    effort: EffortArg,

    /// The predictor to write
    #[arg(long, value_enum, default_value = "auto")]
    predictor: PredictorArg,

    /// Keep the strips as they are cut
    #[arg(long)]
    keep_layout: bool,

    /// Write the result even if it is not smaller
    ///
    /// --codec none implies this. It never overrides a skip that protects data.
    #[arg(long)]
    force: bool,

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

    #[command(flatten)]
    limit: LimitArgs,

    #[command(flatten)]
    destination: DestinationArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum CodecArg {
    Lzw,
    Deflate,
    Zstd,
    None,
    All,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum EffortArg {
    Fast,
    Normal,
    Max,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum PredictorArg {
    Auto,
    Keep,
    None,
}

/// What a tree would come to in each codec.
#[derive(Default, Serialize)]
struct Survey {
    #[serde(skip)]
    bytes_in: u64,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    codecs: BTreeMap<&'static str, u64>,
}

const SURVEYED: [(&str, Codec); 4] = [
    ("lzw", Codec::Lzw),
    ("deflate", Codec::Deflate),
    ("zstd", Codec::Zstd),
    ("none", Codec::None),
];

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let job = args.job()?;
    let mut session = Session::new(&args.batch, Mode::Rewrite(args.destination.resolve()))?;
    let mut survey = Survey::default();
    session.run(&job, |outcome, _| {
        if job.is_survey {
            survey.bytes_in += outcome.bytes_in;
            for (name, _) in SURVEYED {
                let size =
                    outcome.detail.codecs.get(name).filter(|_| outcome.status != Status::Failed);
                *survey.codecs.entry(name).or_default() += size.unwrap_or(&outcome.bytes_in);
            }
        }
        Ok(())
    })?;
    if !survey.codecs.is_empty() {
        session.print(&survey.table().text());
    }
    session.finish(survey)
}

impl Args {
    fn job(&self) -> Result<Recompress, Usage> {
        let is_survey = self.codec == CodecArg::All;
        if is_survey && !self.destination.dry_run {
            return Err(Usage("--codec all is a survey: add --dry-run, or name one codec".into()));
        }
        let mut settings = Settings::default();
        settings.codec = match self.codec {
            CodecArg::Lzw | CodecArg::All => Codec::Lzw,
            CodecArg::Deflate => Codec::Deflate,
            CodecArg::Zstd => Codec::Zstd,
            CodecArg::None => Codec::None,
        };
        settings.effort = match self.effort {
            EffortArg::Fast => Effort::Fast,
            EffortArg::Normal => Effort::Normal,
            EffortArg::Max => Effort::Max,
        };
        settings.predictor = match self.predictor {
            PredictorArg::Auto => PredictorChoice::Auto,
            PredictorArg::Keep => PredictorChoice::Keep,
            PredictorArg::None => PredictorChoice::None,
        };
        settings.strips = if self.keep_layout { Strips::Keep } else { Strips::Regroup };
        settings.allow_bigtiff = self.allow_bigtiff;
        Ok(Recompress {
            settings,
            growth: if self.force { Growth::Forced } else { Growth::Refused },
            max_decoded: self.limit.max_decoded,
            is_survey,
            cross_check: self.cross_check,
            checksums: self.checksums,
        })
    }
}

impl Survey {
    fn table(&self) -> Table {
        let mut table = Table::new(&[
            ("Codec", Align::Left),
            ("Size", Align::Right),
            ("Saving", Align::Right),
            ("Share", Align::Right),
        ]);
        table.row(["as they are".into(), text::bytes(self.bytes_in)]);
        for (name, _) in SURVEYED {
            let size = self.codecs[name];
            let sign = if size > self.bytes_in { "-" } else { "" };
            let change = size.abs_diff(self.bytes_in);
            table.row([
                name.into(),
                text::bytes(size),
                format!("{sign}{}", text::bytes(change)),
                format!("{sign}{}", text::percent(change, self.bytes_in)),
            ]);
        }
        table
    }
}
