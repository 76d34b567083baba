//! What all jobs have in common, and who watches them.

use serde::Serialize;

use crate::{Error, Files, Record, Summary};

/// One of the commands, with its settings.
pub trait Job {
    /// What the job adds to each document's [`Record`].
    type Detail: Serialize;
    /// What it adds to the [`Summary`].
    type Totals: Default + Serialize;

    /// Does all the files, and returns when they are done or the watcher has cancelled.
    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Self::Detail>,
    ) -> Result<Summary<Self::Totals>, Error>;
}

/// Follows a run, and can stop it. It is called only on the thread that called [`Job::run`].
///
/// A `Vec` of records is a watcher, and so is a closure that takes one.
pub trait Watcher<D> {
    /// A document is done. Records come in the order of the walk.
    fn record(&mut self, record: Record<D>);

    /// Something is wrong that belongs to no single document, such as a damaged line in a log.
    fn warning(&mut self, text: &str) {
        let _ = text;
    }

    /// Called about twenty times a second.
    fn progress(&mut self, progress: Progress) {
        let _ = progress;
    }

    /// Whether [`Progress::total`] is worth a second walk beside the work.
    fn wants_total(&self) -> bool {
        false
    }

    /// Whether to stop. It is asked after each call of [`record`](Self::record) and
    /// [`progress`](Self::progress). Documents in work then stay as they were.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// How far a run has come, in bytes of input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Those dealt with, with the finished part of each document in work.
    pub done: u64,
    /// Where `done` will end, if the watcher wants it and it has been added up.
    pub total: Option<u64>,
}

impl<D> Watcher<D> for Vec<Record<D>> {
    fn record(&mut self, record: Record<D>) {
        self.push(record);
    }
}

impl<D, F: FnMut(Record<D>)> Watcher<D> for F {
    fn record(&mut self, record: Record<D>) {
        self(record);
    }
}
