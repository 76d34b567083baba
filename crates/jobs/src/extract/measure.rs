//! The size and hash of a stream on its way out, and what cut it short.

use std::io::{self, BufWriter, Write};

use lzwkit_batch::{Remark, Stop};

use crate::checksum::Hashing;

/// Why a stream did not come out whole.
pub(super) enum Fault {
    /// What came before the damage is good.
    Damage(Remark),
    /// Nothing of it is to be written.
    Refusal(Remark),
    /// The rest of the document cannot be done either.
    Stop(Stop),
}

/// The size and the hash of some bytes, and why there are no more.
pub(super) struct Measure {
    pub len: u64,
    pub sha256: String,
    pub fault: Option<Fault>,
}

/// Writes a stream's bytes, the same ones each time.
pub(super) type Producer<'a> = &'a dyn Fn(&mut dyn Write) -> Result<(), Fault>;

impl Measure {
    pub(super) fn of(source: Producer<'_>, sink: &mut dyn Write) -> Result<Self, Stop> {
        // Decoders yield small blocks, and a file system takes large ones much faster.
        let sink = BufWriter::with_capacity(256 << 10, sink);
        let mut hashing = Hashing::new(sink);
        let outcome = source(&mut hashing);
        hashing.flush().map_err(write_failure)?;
        match outcome.err() {
            Some(Fault::Stop(stop)) => Err(stop),
            fault => Ok(Self { len: hashing.len, sha256: hashing.sha256(), fault }),
        }
    }

    pub(super) fn is_refused(&self) -> bool {
        matches!(self.fault, Some(Fault::Refusal(_)))
    }

    pub(super) fn error(&self) -> Option<Remark> {
        match self.fault.as_ref()? {
            Fault::Damage(remark) | Fault::Refusal(remark) => Some(remark.clone()),
            Fault::Stop(stop) => stop.clone().verdict().map(|(_, reason)| reason),
        }
    }
}

/// A reader that has seen enough, as `head` does, ends the work without a complaint.
pub(super) fn write_failure(error: io::Error) -> Stop {
    let kind = error.kind();
    let stop = Stop::from(error);
    if kind == io::ErrorKind::BrokenPipe {
        Stop::Cancelled
    } else {
        Stop::Fail(format!("cannot write the output: {stop}"))
    }
}
