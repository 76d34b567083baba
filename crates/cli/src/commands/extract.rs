//! `lzwkit extract`: the LZW streams of PDFs, and the LZW chunks of TIFFs, as files.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use lzwkit_jobs::Extract;
use lzwkit_jobs::extract::{Form, parse_pages};

use super::long_help;
use crate::args::{BatchArgs, OpenArgs, one_of};
use crate::exit::{Exit, Usage};
use crate::session::Session;
use crate::ui::text;

/// Write out the LZW streams of PDFs, and the LZW strips or tiles of TIFFs
///
/// Each stream goes to DIR/<document>/<object>-<generation>.<ext>, and gets a line in
/// DIR/manifest.jsonl. Of a damaged stream the good start is written, with .partial in its name,
/// and the document counts as failed.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit extract reports -o out                   images as pictures, the rest decoded
  lzwkit extract old.pdf -o out --pages 3-5 --as bytes
  lzwkit extract old.pdf -o - --object 12 | less"
))]
pub(crate) struct Args {
    /// The folder to fill; - sends one stream to standard output
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// The form in which to write streams
    ///
    /// auto writes images as pictures that open, and the rest as bytes. bytes undoes every filter,
    /// up to an image codec such as DCT. stored gives the LZW bytes.
    #[arg(long = "as", value_name = "FORM", value_parser = one_of::<Form>(), ignore_case = true)]
    #[arg(default_value = "auto")]
    form: Form,

    /// Only this object; in a TIFF, this strip or tile
    ///
    /// An object's inline images count as part of it. May be given several times.
    #[arg(long, value_name = "N", value_delimiter = ',')]
    object: Vec<u32>,

    /// Only this inline image of the object, counted from 0
    #[arg(long, value_name = "I", requires = "object")]
    inline: Option<usize>,

    /// Only what these pages use, such as 3-5, 7- or 1,4
    #[arg(long, value_name = "A-B", value_delimiter = ',', value_parser = parse_pages)]
    pages: Vec<RangeInclusive<u32>>,

    #[command(flatten)]
    open: OpenArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    if args.output == Path::new("-") && args.batch.run.json {
        return Err(Usage("-o - and --json both need standard output".into()).into());
    }
    let mut job = Extract::to(&args.output);
    job.form = args.form;
    job.objects.clone_from(&args.object);
    job.inline = args.inline;
    job.pages.clone_from(&args.pages);
    job.password.clone_from(&args.open.password);
    job.max_decoded = args.open.max_decoded;

    let mut session = Session::new(&args.batch.run)?;
    let summary = session.run(&job, &args.batch.files())?;
    if let Some(manifest) = &summary.totals.manifest {
        let counts = &summary.totals.counts;
        let (streams, size) =
            (text::count(counts.streams, "stream"), text::bytes(counts.bytes_written));
        session.remark(&format!("Wrote {streams} ({size}), listed in {}", text::path(manifest)));
    }
    if let images @ 1.. = summary.totals.counts.images_not_lzw {
        session.remark(&format!("Passed over {} without LZW", text::count(images, "image")));
    }
    session.finish(&summary)
}
