//! Joins the TIFF adapter to the batch driver: memory, progress and errors.

use std::io::ErrorKind;
use std::sync::{Mutex, PoisonError};

use lzwkit_batch::{Meter, Remark, Status, Stop, Task};
use lzwkit_tiff::{Error, Hazard, Image, Observer, Oddities, Oddity, Options, Tiff};

/// Moves a task's meter as the passes over its pixels go by.
struct MeterObserver<'a> {
    meter: &'a Meter,
    passes: u8,
    done: Mutex<f64>,
}

/// What to ask of the budget. A large chunk in work takes tens of megabytes however small a
/// thread's share is, so a tight budget has to mean fewer files at a time.
pub(crate) fn memory(size: u64, share: u64) -> u64 {
    const USUAL_EXPANSION: u64 = 16;
    const ENOUGH: u64 = 48 << 20;
    size.saturating_mul(USUAL_EXPANSION).min(ENOUGH).max(share)
}

/// Opens the task's document for work that reads its pixels `passes` times.
pub(crate) fn with_tiff<T>(
    task: &Task<'_>,
    passes: u8,
    max_decoded: Option<u64>,
    work: impl FnOnce(&Tiff<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    with_options(task, passes, max_decoded, |options| {
        work(&Tiff::open_with(task.file(), options).map_err(stop)?)
    })
}

pub(crate) fn with_options<T>(
    task: &Task<'_>,
    passes: u8,
    max_decoded: Option<u64>,
    work: impl FnOnce(&Options<'_>) -> T,
) -> T {
    let observer = MeterObserver { meter: task.meter(), passes, done: Mutex::new(0.0) };
    let mut options = Options::default();
    options.memory = task.allowance();
    options.max_decoded = max_decoded;
    options.observer = Some(&observer);
    work(&options)
}

/// The names of what is unusual about an image: in its tags, then in its chunks.
pub(crate) fn oddities(image: &Image, in_chunks: Oddities) -> impl Iterator<Item = &'static str> {
    image.quirks().iter().copied().chain(in_chunks.iter().map(Oddity::name))
}

pub(crate) fn stop(error: Error) -> Stop {
    const NO_ROOM: [ErrorKind; 3] =
        [ErrorKind::StorageFull, ErrorKind::QuotaExceeded, ErrorKind::FileTooLarge];
    let code = error.code();
    let (status, text) = match error {
        Error::Cancelled => return Stop::Cancelled,
        Error::Io(cause) if NO_ROOM.contains(&cause.kind()) => {
            return Stop::failed(Remark::new(
                "no-room",
                format!("cannot write the result: {cause}"),
            ));
        }
        Error::Skip(hazard @ Hazard::NeedsBigTiff) => {
            (Status::Skipped, format!("{hazard}; pass --allow-bigtiff if your readers open that"))
        }
        Error::Skip(hazard) => (Status::Skipped, hazard.to_string()),
        error if error.is_past_max_decoded() => (
            Status::Failed,
            format!("{error}; if that is right, raise the limit with --max-decoded"),
        ),
        error => (Status::Failed, error.to_string()),
    };
    Stop::Because(status, Remark { code, text })
}

impl Observer for MeterObserver<'_> {
    fn advance(&self, share: f64) {
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += share;
        self.meter.set(*done / f64::from(self.passes));
    }

    fn is_cancelled(&self) -> bool {
        self.meter.check().is_err()
    }
}
