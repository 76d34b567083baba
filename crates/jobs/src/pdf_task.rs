//! Joins the PDF adapter to the batch driver: options, memory and errors.

use lzwkit_batch::{Remark, Stop, Task};
use lzwkit_pdf::{Decoded, Error, LzwStream, Options, Pdf, Place, Problem};

use crate::kind::Kind;
use crate::text::{self, MOST_LISTED};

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
    with_room(task, options, task.size(), |pdf| work(&pdf))
}

/// Opens the document within its allowance, of which `for_files` bytes go to it and its result.
pub(crate) fn with_room<T>(
    task: &Task<'_>,
    options: &Options<'_>,
    for_files: u64,
    work: impl FnOnce(Pdf<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    task.reserve(for_files.saturating_add(1 << 20))?;
    let (file, is_cancelled) = (task.read()?, || task.meter().check().is_err());
    let mut options = options.clone();
    options.is_cancelled = Some(&is_cancelled);
    options.is_named_pdf = task.path().file_name().and_then(Kind::claimed_by) == Some(Kind::Pdf);
    let is_alone = task.allowance() >= task.budget();
    let room = if is_alone { u64::MAX } else { task.allowance() - for_files };
    options.max_memory = Some(room.min(memory_limit(task)));
    work(Pdf::open_with(&file, &options).map_err(|error| stop(task, error))?)
}

/// Starts the document afresh with a larger allowance, unless it has all that it may have.
pub(crate) fn ask_for_more(task: &Task<'_>) -> Result<(), Stop> {
    /// The attempts that fail then take a third of the time of the last, at most.
    const GROWTH: u64 = 4;
    let most = memory_limit(task).saturating_add(task.size().saturating_mul(3));
    task.reserve(task.allowance().saturating_mul(GROWTH).min(most))
}

/// A small budget makes a document run alone, but never makes it fail.
fn memory_limit(task: &Task<'_>) -> u64 {
    let is_raised = task.budget() > Options::default_max_memory(u64::MAX);
    if is_raised { task.budget() } else { Options::default_max_memory(task.size()) }
}

/// Says what every command has to: how else the file can be read, and where else it has LZW.
pub(crate) fn note_other_lzw(task: &Task<'_>, pdf: &Pdf<'_>) {
    note_each(task, pdf.doubts().iter().map(|doubt| remark(&Error::Ambiguous(doubt.clone()))));
    note_each(task, pdf.other_lzw().iter().map(|other| Remark::new("lzw-elsewhere", other)));
}

pub(crate) fn note_unsearched(task: &Task<'_>, pdf: &Pdf<'_>) {
    note_each(task, pdf.unsearched().iter().map(|it| Remark::new(it.code(), it)));
}

pub(crate) fn note_each(task: &Task<'_>, notes: impl IntoIterator<Item = Remark>) {
    first_few(notes).into_iter().for_each(|note| task.remark(note));
}

/// As many notes as are worth listing, and then the number of the others.
pub(crate) fn first_few(notes: impl IntoIterator<Item = Remark>) -> Vec<Remark> {
    let mut notes = notes.into_iter();
    let mut few: Vec<_> = notes.by_ref().take(MOST_LISTED).collect();
    if let Some(Remark { code, .. }) = notes.next() {
        few.push(Remark { code, text: format!("and {} more of that kind", 1 + notes.count()) });
    }
    few
}

/// The damage of the streams, which come in order, and then that of other places.
pub(crate) fn damage<'a>(
    of_streams: impl IntoIterator<Item = (Place, Remark)>,
    problems: impl IntoIterator<Item = &'a Problem>,
) -> Vec<Remark> {
    let (places, mut damage): (Vec<_>, Vec<_>) = of_streams.into_iter().unzip();
    let others =
        problems.into_iter().filter(|problem| places.binary_search(&problem.place).is_err());
    damage.extend(others.map(|problem| Remark::new(problem.code(), problem)));
    damage
}

/// Fails a document for the first of its damaged places.
pub(crate) fn require_sound(damage: &[Remark]) -> Result<(), Stop> {
    let failure =
        |first: &Remark| Remark::new(first.code, text::and_more(first, damage.len() as u64));
    damage.first().map_or(Ok(()), |first| Err(Stop::failed(failure(first))))
}

/// The stable names of what is unusual about a stream.
pub(crate) fn oddities(stream: &LzwStream, decoded: Option<&Decoded>) -> Vec<&'static str> {
    stream.quirk.into_iter().chain(decoded.into_iter().flat_map(Decoded::oddity_names)).collect()
}

pub(crate) fn stop(task: &Task<'_>, error: Error) -> Stop {
    match error {
        Error::Cancelled => Stop::Cancelled,
        Error::ForeignData(_) | Error::Ambiguous(_) => Stop::skipped(remark(&error)),
        Error::TooLarge { .. } => ask_for_more(task).err().unwrap_or(Stop::failed(remark(&error))),
        Error::Io(error) => error.into(),
        error => Stop::failed(remark(&error)),
    }
}

/// An error, with what the user can do about it.
pub(crate) fn remark(error: &Error) -> Remark {
    let text = match error {
        Error::PasswordNeeded => format!("{error}: pass --password or set LZWKIT_PASSWORD"),
        Error::WrongPassword => "password needed: the one given is wrong".into(),
        Error::TooLong { .. } => format!("{error}; raise --max-decoded if you trust the file"),
        Error::TooLarge { limit, .. } => {
            let gigabytes = (limit >> 29).max(2);
            format!("{error}; pass --memory {gigabytes}G or more if you trust the file")
        }
        _ => error.to_string(),
    };
    Remark { code: error.code(), text }
}
