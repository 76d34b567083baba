//! A run as Python follows it: JSON Lines, a callback, and Ctrl-C.

use std::error::Error as _;
use std::io;

use lzwkit_jobs::{Error, Progress, Record, Watcher};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Serialize;

/// All that a run has told. It comes to Python as a dictionary.
#[derive(Default, IntoPyObject)]
pub(crate) struct Transcript {
    /// The JSON of each record.
    records: Vec<String>,
    summary: String,
    warnings: Vec<String>,
    /// What the callback or a signal handler raised, which has stopped the run.
    raised: Option<PyErr>,
}

pub(crate) struct Listener {
    transcript: Transcript,
    progress: Progress,
    /// Takes the bytes done, their total, and the JSON of a record.
    tell: Option<Py<PyAny>>,
}

/// Must be called with the GIL released.
pub(crate) fn run<S: Serialize>(
    tell: Option<Py<PyAny>>,
    job: impl FnOnce(&mut Listener) -> Result<S, Error>,
) -> PyResult<Transcript> {
    let mut listener =
        Listener { transcript: Transcript::default(), progress: Progress::default(), tell };
    let summary = job(&mut listener).map_err(|error| exception(&error))?;
    Ok(Transcript { summary: json(&summary)?, ..listener.transcript })
}

impl Listener {
    /// Lets Python run, unless it has already raised an exception.
    fn call(&mut self, record: Option<&str>) {
        let (Progress { done, total, .. }, tell) = (self.progress, self.tell.as_ref());
        let call = |py: Python<'_>| {
            py.check_signals()?;
            tell.map_or(Ok(()), |tell| tell.call1(py, (done, total, record)).map(drop))
        };
        self.transcript.raised =
            self.transcript.raised.take().or_else(|| Python::attach(call).err());
    }
}

impl<D: Serialize> Watcher<D> for Listener {
    fn record(&mut self, record: Record<D>) {
        match json(&record) {
            Ok(line) => {
                // Taking the GIL from a busy thread costs milliseconds, so it must be worth it.
                if self.tell.is_some() {
                    self.call(Some(&line));
                }
                self.transcript.records.push(line);
            }
            Err(error) => self.transcript.raised = Some(error),
        }
    }

    fn warning(&mut self, text: &str) {
        self.transcript.warnings.push(text.into());
    }

    fn progress(&mut self, progress: Progress) {
        self.progress = progress;
        self.call(None);
    }

    fn wants_total(&self) -> bool {
        self.tell.is_some()
    }

    fn is_cancelled(&self) -> bool {
        self.transcript.raised.is_some()
    }
}

fn json(value: &impl Serialize) -> PyResult<String> {
    Ok(serde_json::to_string(value).map_err(io::Error::from)?)
}

/// A `ValueError` for bad usage, or else the `OSError` that fits the cause.
fn exception(error: &Error) -> PyErr {
    match error.source().and_then(|cause| cause.downcast_ref::<io::Error>()) {
        Some(cause) => io::Error::new(cause.kind(), format!("{error}: {cause}")).into(),
        None => PyValueError::new_err(error.to_string()),
    }
}
