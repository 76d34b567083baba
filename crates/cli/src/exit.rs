//! How the program ends.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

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
    #[cfg(unix)]
    pub(crate) fn install() -> io::Result<Self> {
        use signal_hook::consts::signal;
        use signal_hook::flag;

        let (cancelled, caught) = (Arc::default(), Arc::default());
        // Registered first, so that only a second Ctrl-C finds the flag set and ends us at once.
        flag::register_conditional_default(signal::SIGINT, Arc::clone(&cancelled))?;
        for number in [signal::SIGINT, signal::SIGTERM] {
            flag::register_usize(number, Arc::clone(&caught), number as usize)?;
            flag::register(number, Arc::clone(&cancelled))?;
        }
        // With a handler, passing `ulimit -f` fails one write instead of ending the run.
        flag::register(signal::SIGXFSZ, Arc::default())?;
        Ok(Self { caught })
    }

    /// Listens to the console itself, since the C runtimes differ in how they imitate signals.
    /// Ctrl-Break counts as Ctrl-C.
    #[cfg(windows)]
    pub(crate) fn install() -> io::Result<Self> {
        const SIGINT: u8 = 2;
        let signals = Self { caught: Arc::default() };
        let caught = Arc::clone(&signals.caught);
        let handler = move || {
            let is_second = caught.swap(SIGINT.into(), Ordering::SeqCst) != 0;
            if is_second {
                std::process::exit(u8::from(Exit::Signal(SIGINT)).into());
            }
        };
        ctrlc::set_handler(handler).map_err(io::Error::other)?;
        Ok(signals)
    }

    pub(crate) fn exit(&self) -> Option<Exit> {
        let number = self.caught.load(Ordering::SeqCst);
        (number != 0).then_some(Exit::Signal(number as u8))
    }
}
