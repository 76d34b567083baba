//! Joins the PDF adapter to the batch driver: options and errors.

use std::io;

use lzwkit_batch::{Stop, Task};
use lzwkit_pdf::{Decoded, Error, LzwStream, Options, Pdf, Place, Problem};
use rayon::prelude::*;

use crate::text::MOST_LISTED;

pub(crate) fn options(password: Option<&str>, max_decoded: Option<u64>) -> Options<'_> {
    let mut options = Options::default();
    options.password = password;
    options.max_decoded = max_decoded.unwrap_or(options.max_decoded);
    options
}

pub(crate) fn with_pdf<T>(
    task: &Task<'_>,
    options: &Options<'_>,
    work: impl FnOnce(&Pdf<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let (file, is_cancelled) = (task.read()?, || task.meter().check().is_err());
    let mut options = options.clone();
    options.is_cancelled = Some(&is_cancelled);
    work(&Pdf::open_with(&file, &options).map_err(stop)?)
}

/// Says what every command has to: how else the file can be read, and where else it has LZW.
pub(crate) fn note_other_lzw(task: &Task<'_>, pdf: &Pdf<'_>) {
    note_each(task, pdf.doubts().iter().map(|doubt| Error::Ambiguous(doubt.clone())));
    note_each(task, pdf.other_lzw());
}

pub(crate) fn note_each<T: ToString>(task: &Task<'_>, notes: impl IntoIterator<Item = T>) {
    let mut notes = notes.into_iter();
    notes.by_ref().take(MOST_LISTED).for_each(|note| task.note(note.to_string()));
    if let more @ 1.. = notes.count() {
        task.note(format!("and {more} more of that kind"));
    }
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
        Error::ForeignData(_) | Error::Ambiguous(_) => Stop::skip(error),
        Error::WrongPassword => Stop::fail("password needed: the one given is wrong"),
        Error::TooLong { .. } => {
            Stop::Fail(format!("{error}; raise --max-decoded if you trust the file"))
        }
        error => Stop::fail(error),
    }
}
