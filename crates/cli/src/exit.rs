//! How the program ends.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::signal;
use signal_hook::flag;

use crate::ui::{self, Tone};

/// An exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Success,
    Failure,
    Usage,
    /// Stopped early by this signal.
    Signal(u8),
    /// Stopped early, because nobody reads standard output any more.
    ClosedPipe,
}

/// A mistake in the command, as opposed to trouble with a file.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Usage(pub String);

/// Turns Ctrl-C and its relatives into a cancellation, so that temporary files get removed.
pub(crate) struct Signals {
    caught: Arc<AtomicUsize>,
}

/// Tells the user of the error that ended a command, and picks the status.
pub(crate) fn explain(error: &anyhow::Error) -> Exit {
    let closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    if error.chain().filter_map(|cause| cause.downcast_ref()).any(closed) {
        return Exit::Success;
    }
    ui::message(Tone::Bad, "error", &format!("{error:#}"));
    let refused = matches!(error.downcast_ref(), Some(lzwkit_jobs::Error::Usage(_)));
    if refused || error.is::<Usage>() { Exit::Usage } else { Exit::Failure }
}

impl Exit {
    /// The status of a run in which this many files failed.
    pub(crate) fn after(failed: u64) -> Self {
        if failed == 0 { Self::Success } else { Self::Failure }
    }
}

impl From<Exit> for u8 {
    fn from(exit: Exit) -> Self {
        // What a shell reports for a program that a signal ended.
        const SIGNALLED: u8 = 128;
        const SIGPIPE: u8 = 13;
        match exit {
            Exit::Success => 0,
            Exit::Failure => 1,
            Exit::Usage => 2,
            Exit::Signal(number) => SIGNALLED + number,
            Exit::ClosedPipe => SIGNALLED + SIGPIPE,
        }
    }
}

impl Signals {
    pub(crate) fn install() -> io::Result<Self> {
        let (cancelled, caught) = (Arc::<AtomicBool>::default(), Arc::default());
        // Registered first, so that only a second Ctrl-C finds the flag set and ends us at once.
        flag::register_conditional_default(signal::SIGINT, cancelled.clone())?;
        for number in [signal::SIGINT, signal::SIGTERM] {
            flag::register_usize(number, Arc::clone(&caught), number as usize)?;
            flag::register(number, cancelled.clone())?;
        }
        // Ctrl-Break counts as Ctrl-C.
        #[cfg(windows)]
        flag::register_usize(signal::SIGBREAK, Arc::clone(&caught), signal::SIGINT as usize)?;
        // With a handler, passing `ulimit -f` fails one write instead of ending the run.
        #[cfg(unix)]
        flag::register(signal::SIGXFSZ, Arc::default())?;
        Ok(Self { caught })
    }

    pub(crate) fn exit(&self) -> Option<Exit> {
        let number = self.caught.load(Ordering::SeqCst);
        (number != 0).then_some(Exit::Signal(number as u8))
    }
}
