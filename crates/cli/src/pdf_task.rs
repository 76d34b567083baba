//! Joins the PDF adapter to the batch driver: flags, memory and errors.

use std::io;

use lzwkit_batch::{Stop, Task};
use lzwkit_pdf::{Decoded, Error, LzwStream, Options, Pdf, Place, Problem};
use rayon::prelude::*;

use crate::args::parse_size;
use crate::tiff_task;

/// A ruined file would otherwise fill the screen.
pub(crate) const MOST_LISTED: usize = 50;

/// What it takes to open a document.
#[derive(clap::Args, Debug)]
pub(crate) struct OpenArgs {
    /// The user or owner password of encrypted PDFs
    ///
    /// The empty password is always tried too. The variable keeps it out of the process list.
    #[arg(long, value_name = "P", env = "LZWKIT_PASSWORD", hide_env_values = true)]
    #[arg(allow_hyphen_values = true)]
    password: Option<String>,

    /// Refuse a PDF stream, or a TIFF, that decodes to more
    ///
    /// By default the limit is 4G for a stream. For a TIFF it is 16G or 4096 times the file's size,
    /// whichever is more.
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_decoded: Option<u64>,
}

/// What to ask of the budget to read a file that may be a TIFF, or a PDF, which is held whole.
pub(crate) fn memory(size: u64, share: u64) -> u64 {
    tiff_task::memory(size, share).max(size)
}

pub(crate) fn with_pdf<T>(
    task: &Task<'_>,
    args: &OpenArgs,
    work: impl FnOnce(&Pdf<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let (file, is_cancelled) = (task.read()?, || task.meter().check().is_err());
    let mut options = Options::default();
    options.password = args.password.as_deref();
    options.max_decoded = args.max_decoded.unwrap_or(options.max_decoded);
    options.is_cancelled = Some(&is_cancelled);
    work(&Pdf::open_with(&file, &options).map_err(stop)?)
}

/// What decoding every stream showed.
pub(crate) struct Check {
    /// For each stream; `None` if it is damaged or was not decoded.
    pub decoded: Vec<Option<Decoded>>,
    /// Each is `place: cause`.
    pub damage: Vec<String>,
}

impl Check {
    pub(crate) fn of(task: &Task<'_>, pdf: &Pdf<'_>) -> Result<Self, Stop> {
        let streams = pdf.lzw_streams();
        let outcomes: Vec<_> =
            streams.par_iter().map(|stream| pdf.decode(stream, &mut io::sink())).collect();
        task.meter().check()?;
        let decoded = outcomes.iter().map(|outcome| outcome.as_ref().ok().copied()).collect();
        let failures = streams.iter().zip(outcomes);
        let failures = failures
            .filter_map(|(stream, outcome)| Some((stream.place, stop(outcome.err()?).to_string())));
        Ok(Self { decoded, damage: damage(failures, pdf.problems()) })
    }

    pub(crate) fn without_decoding(pdf: &Pdf<'_>) -> Self {
        Self { decoded: vec![None; pdf.lzw_streams().len()], damage: damage([], pdf.problems()) }
    }
}

/// The messages of the damaged streams, which come in order, then those of other places.
pub(crate) fn damage<'a>(
    of_streams: impl IntoIterator<Item = (Place, String)>,
    problems: impl IntoIterator<Item = &'a Problem>,
) -> Vec<String> {
    let (places, mut messages): (Vec<_>, Vec<_>) = of_streams.into_iter().unzip();
    let others =
        problems.into_iter().filter(|problem| places.binary_search(&problem.place).is_err());
    messages.extend(others.map(ToString::to_string));
    messages
}

/// The stable names of what is unusual about a stream.
pub(crate) fn oddities(stream: &LzwStream, decoded: Option<&Decoded>) -> Vec<&'static str> {
    let in_data = decoded.into_iter().flat_map(|decoded| {
        let short = decoded.is_short_image.then_some("short-image");
        decoded.oddities.iter().map(|oddity| oddity.name()).chain(short)
    });
    stream.quirk.into_iter().chain(in_data).collect()
}

pub(crate) fn stop(error: Error) -> Stop {
    match error {
        Error::Cancelled => Stop::Cancelled,
        Error::PasswordNeeded => {
            Stop::Fail(format!("{error}: pass --password or set LZWKIT_PASSWORD"))
        }
        Error::ForeignData(_) => Stop::skip(error),
        Error::WrongPassword => Stop::fail("password needed: the one given is wrong"),
        Error::TooLong { .. } => {
            Stop::Fail(format!("{error}; raise --max-decoded if you trust the file"))
        }
        error => Stop::fail(error),
    }
}
