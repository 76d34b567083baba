//! A warning that a worker gives before it goes on.

use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::Duration;

use lzwkit_batch::{Control, Remark};

/// Passes one warning from a worker to the thread that talks to the watcher.
pub(crate) struct Warner {
    once: Once,
    waiting: Mutex<Option<Remark>>,
    control: Control,
}

impl Warner {
    pub(crate) fn new(control: &Control) -> Self {
        Self { once: Once::new(), waiting: Mutex::default(), control: control.clone() }
    }

    /// Returns when the watcher has had this warning, or an earlier one in its place.
    pub(crate) fn once(&self, warning: impl Into<Remark>) {
        self.once.call_once(|| {
            *self.waiting() = Some(warning.into());
            while self.waiting().is_some() && !self.control.is_cancelled() {
                thread::sleep(Duration::from_millis(2));
            }
        });
    }

    pub(crate) fn deliver(&self, warn: impl FnOnce(Remark)) {
        // The lock keeps the worker waiting until `warn` has returned.
        let mut waiting = self.waiting();
        if let Some(warning) = waiting.take() {
            warn(warning);
        }
    }

    fn waiting(&self) -> MutexGuard<'_, Option<Remark>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
