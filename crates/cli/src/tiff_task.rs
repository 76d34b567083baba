//! Joins the TIFF adapter to the batch driver: memory, progress and errors.

use std::sync::{Mutex, PoisonError};

use lzwkit_batch::{Meter, Stop, Task};
use lzwkit_tiff::{Error, Hazard, Image, Observer, Oddities, Oddity, Options};

/// Moves a task's meter as the passes over its pixels go by.
pub(crate) struct Watcher {
    meter: Meter,
    passes: f64,
    done: Mutex<f64>,
}

pub(crate) fn options<'a>(
    task: &Task<'_>,
    watcher: &'a Watcher,
    max_decoded: Option<u64>,
) -> Options<'a> {
    let mut options = Options::default();
    options.memory = task.allowance();
    options.max_decoded = max_decoded;
    options.observer = Some(watcher);
    options
}

/// The names of what is unusual about an image: in its tags, then in its chunks.
pub(crate) fn oddities(image: &Image, in_chunks: Oddities) -> impl Iterator<Item = &'static str> {
    image.quirks().iter().copied().chain(in_chunks.iter().map(Oddity::name))
}

pub(crate) fn stop(error: Error) -> Stop {
    match error {
        Error::Skip(hazard @ Hazard::NeedsBigTiff) => {
            Stop::Skip(format!("{hazard}; pass --allow-bigtiff if your readers open that"))
        }
        Error::Skip(hazard) => Stop::skip(hazard),
        Error::Cancelled => Stop::Cancelled,
        error => Stop::fail(error),
    }
}

impl Watcher {
    pub(crate) fn new(task: &Task<'_>, passes: u8) -> Self {
        Self { meter: task.meter().clone(), passes: passes.into(), done: Mutex::new(0.0) }
    }
}

impl Observer for Watcher {
    fn advance(&self, share: f64) {
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += share;
        self.meter.set(*done / self.passes);
    }

    fn is_cancelled(&self) -> bool {
        self.meter.check().is_err()
    }
}
