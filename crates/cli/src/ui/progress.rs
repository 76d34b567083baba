//! The progress bar, which shows only on a terminal.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, TryRecvError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use lzwkit_batch::{Batch, Control, Job};

const REDRAW: Duration = Duration::from_millis(100);

pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn new() -> Self {
        Self(ProgressBar::no_length().with_style(style(None)))
    }

    pub(crate) fn hidden() -> Self {
        Self(ProgressBar::hidden())
    }

    /// Takes the bar off the screen while `print` runs.
    pub(crate) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }

    /// Keeps the bar moving while `work` runs the batch. The total is added up meanwhile, so the
    /// work does not wait for it.
    pub(crate) fn during<T>(
        &self,
        batch: &Batch,
        job: &impl Job,
        control: &Control,
        work: impl FnOnce() -> T,
    ) -> T {
        if self.0.is_hidden() {
            return work();
        }
        let result = thread::scope(|scope| {
            // Each helper thread ends when its sender is dropped, after `work`.
            let (_keep_counting, counting) = mpsc::channel::<()>();
            let (_keep_drawing, drawing) = mpsc::channel::<()>();
            let before = control.bytes_done();
            scope.spawn(move || {
                let is_running = |_: &u64| counting.try_recv() == Err(TryRecvError::Empty);
                let total = batch.sizes(job).take_while(is_running).sum();
                self.0.update(|state| state.set_len(total));
            });
            scope.spawn(move || {
                while drawing.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                    self.0.set_style(style(self.0.length()));
                    self.0.update(|state| state.set_pos(control.bytes_done() - before));
                }
            });
            work()
        });
        self.0.finish_and_clear();
        result
    }
}

/// As much as fits the terminal's present width.
fn style(total: Option<u64>) -> ProgressStyle {
    let width = terminal_size::terminal_size_of(io::stderr()).map_or(80, |(width, _)| width.0);
    let template = match (total, width) {
        (None, _) => "{bytes}  {rate}",
        (_, 72..) => "{percent:>3}% {wide_bar} {bytes:>10} of {total_bytes}  {rate:>12}  {left:>8}",
        (_, 40..) => "{percent:>3}% {wide_bar} {rate:>12}  {left:>8}",
        _ => "{percent:>3}% {left}",
    };
    let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        let _ = write!(out, "{}/s", super::text::bytes(state.per_sec() as u64));
    };
    let left = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        if state.pos() > 0 {
            let _ = write!(out, "{:#} left", indicatif::HumanDuration(state.eta()));
        }
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    style.with_key("rate", rate).with_key("left", left)
}
