//! The progress bar, which shows only on a terminal.

use std::io;

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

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

    pub(crate) fn is_visible(&self) -> bool {
        !self.0.is_hidden()
    }

    pub(crate) fn show(&self, progress: lzwkit_jobs::Progress) {
        if self.is_visible() {
            self.0.set_style(style(progress.total));
            self.0.update(|state| {
                progress.total.inspect(|&total| state.set_len(total));
                state.set_pos(progress.done);
            });
        }
    }

    pub(crate) fn clear(&self) {
        self.0.finish_and_clear();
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
