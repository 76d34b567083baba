//! Progress and cancellation, shared between a run and whoever watches it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::Stop;

/// A handle by which another thread watches a run, or stops it.
#[derive(Clone, Debug, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    bytes_done: Arc<AtomicU64>,
}

/// A handle by which a job reports its way through one document, from any thread.
#[derive(Clone, Debug)]
pub struct Meter {
    control: Control,
    size: u64,
    reported: Arc<AtomicU64>,
}

impl Control {
    /// A control that is also cancelled by setting `flag`, which a signal handler can do.
    pub fn with_flag(flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: flag, ..Self::default() }
    }

    /// Starts no more documents, and asks the running jobs to stop.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether the run has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// Input bytes dealt with so far, with the finished part of each running document.
    pub fn bytes_done(&self) -> u64 {
        self.bytes_done.load(Relaxed)
    }
}

impl Meter {
    /// Says that `fraction` of the work, from 0 to 1, is done. The meter never moves back.
    pub fn set(&self, fraction: f64) {
        let now = ((self.size as f64 * fraction) as u64).min(self.size);
        let before = self.reported.fetch_max(now, Relaxed);
        self.control.bytes_done.fetch_add(now.saturating_sub(before), Relaxed);
    }

    /// Fails once the run has been cancelled. A long job calls this between steps.
    pub fn check(&self) -> Result<(), Stop> {
        if self.control.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    /// Reads `file` from its start, and fails with a wrapped [`Stop::Cancelled`] once the run has
    /// been cancelled.
    pub fn reader<'a>(&'a self, mut file: &'a File) -> io::Result<impl BufRead + 'a> {
        file.rewind()?;
        let capacity = file.metadata()?.len().clamp(1, 256 << 10);
        Ok(BufReader::with_capacity(capacity as usize, Stoppable { file, meter: self }))
    }

    /// For a document that starts again.
    pub(crate) fn take_back(&self) {
        self.control.bytes_done.fetch_sub(self.reported.swap(0, Relaxed), Relaxed);
    }

    pub(crate) fn new(control: &Control, size: u64) -> Self {
        Self { control: control.clone(), size, reported: Arc::default() }
    }
}

struct Stoppable<'a> {
    file: &'a File,
    meter: &'a Meter,
}

impl Read for Stoppable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.meter.check().map_err(io::Error::other)?;
        self.file.read(buffer)
    }
}
