//! Where the output goes. It keeps its own failure, so that the input is not blamed for it.

use std::io::{self, Write};

use crate::exit::Usage;
use crate::ui::text::is_disturbing;

pub(super) struct Sink {
    pub(super) name: String,
    writer: Box<dyn Write + Send>,
    accepts: Accepts,
    /// The start of a character that the next write completes.
    held: Vec<u8>,
    written: Option<u64>,
    failure: Option<anyhow::Error>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Accepts {
    All,
    /// UTF-8 that cannot upset a terminal.
    Text,
}

impl Sink {
    pub(super) fn new(writer: Box<dyn Write + Send>, name: String, accepts: Accepts) -> Self {
        Self { name, writer, accepts, held: Vec::new(), written: Some(0), failure: None }
    }

    pub(super) fn refusal() -> Usage {
        Usage("binary data is not written to a terminal; use -o FILE, a pipe or --force".into())
    }

    /// How much was written, unless a write failed.
    pub(super) fn intact_len(&self) -> Option<u64> {
        self.written
    }

    /// Flushes, and tells of the first write that failed.
    pub(super) fn finish(&mut self) -> anyhow::Result<()> {
        let _ = self.flush();
        match self.failure.take() {
            Some(error) => Err(error),
            None if self.held.is_empty() => Ok(()),
            None => Err(Self::refusal().into()),
        }
    }

    fn write_text(&mut self, bytes: &[u8]) -> anyhow::Result<()> {
        self.held.extend_from_slice(bytes);
        let text = match str::from_utf8(&self.held) {
            Ok(text) => text,
            Err(error) if error.error_len().is_some() => return Err(Self::refusal().into()),
            Err(error) => str::from_utf8(&self.held[..error.valid_up_to()])?,
        };
        if text.contains(|c: char| is_disturbing(c) && !c.is_ascii_whitespace()) {
            return Err(Self::refusal().into());
        }
        self.writer.write_all(text.as_bytes())?;
        self.held.drain(..text.len());
        Ok(())
    }

    fn fail(&mut self, mut error: anyhow::Error) -> io::Error {
        if !error.is::<Usage>() {
            error = error.context(format!("cannot write to {}", self.name));
        }
        self.written = None;
        self.failure.get_or_insert(error);
        io::ErrorKind::Other.into()
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outcome = match self.accepts {
            Accepts::All => self.writer.write_all(bytes).map_err(Into::into),
            Accepts::Text => self.write_text(bytes),
        };
        outcome.map_err(|error| self.fail(error))?;
        self.written = self.written.map(|before| before + bytes.len() as u64);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.fail(error.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_shown(writes: &[&[u8]]) -> bool {
        let mut sink = Sink::new(Box::new(io::sink()), String::new(), Accepts::Text);
        let _ = writes.iter().try_for_each(|bytes| sink.write_all(bytes));
        sink.finish().is_ok()
    }

    #[test]
    fn a_terminal_gets_text_only() {
        assert!(is_shown(&[b"Z\xc3", b"\xbcrich\t\r\n"]));
        assert!(!is_shown(&[b"text", b"\x1b[2J"]));
        assert!(!is_shown(&[b"\xc2", b"\x9b"]));
        assert!(!is_shown(&[b"\xff"]));
        assert!(!is_shown(&[b"cut \xc3"]));
    }
}
