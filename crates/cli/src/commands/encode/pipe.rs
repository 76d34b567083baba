//! From a file or standard input to a file or standard output.

use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};

use super::draft::Draft;
use super::sink::{Accepts, Sink};
use crate::exit::{Exit, Signals, Usage};
use crate::ui::text;

#[derive(clap::Args, Debug)]
pub(crate) struct PipeArgs {
    /// The input; - or none is standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    input: PathBuf,

    /// Write to FILE instead of standard output
    ///
    /// An existing FILE is replaced only at the end. It may not be the input.
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,

    /// Write binary data even to a terminal
    #[arg(short, long)]
    force: bool,
}

/// What is written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Payload {
    /// Never text, and of no use unless complete.
    Encoded,
    /// May be text, and the part before any damage is worth having.
    Decoded,
}

pub(crate) trait Work:
    FnOnce(&mut dyn BufRead, &mut dyn Write) -> anyhow::Result<()> + Send + 'static
{
}

impl<F> Work for F where
    F: FnOnce(&mut dyn BufRead, &mut dyn Write) -> anyhow::Result<()> + Send + 'static
{
}

const BLOCK: usize = 64 << 10;
const SIGNAL_CHECK: Duration = Duration::from_millis(50);

impl PipeArgs {
    pub(crate) fn input_name(&self) -> String {
        name(&self.input, "standard input")
    }

    pub(crate) fn run(&self, payload: Payload, work: impl Work) -> anyhow::Result<Exit> {
        let output = name(&self.output, "standard output");
        let written = metadata(&self.output, &io::stdout());
        if is_same_file(&metadata(&self.input, &io::stdin()), &written) {
            bail!(Usage(format!("{output} is the input too; write to another file")));
        }
        if payload == Payload::Decoded && is_standard(&self.input) && io::stdin().is_terminal() {
            bail!(Usage("name a file to decode, or pipe one in".into()));
        }
        let (input, input_name) = (self.input.clone(), self.input_name());
        let transfer = move |sink: &mut Sink| {
            let source = lzwkit_jobs::input::open(&input).context(input_name.clone())?;
            let outcome = work(&mut BufReader::with_capacity(BLOCK, source), sink);
            sink.finish().and(outcome.context(input_name))
        };

        let unwritable = || format!("cannot write to {output}");
        let stdout = metadata(Path::new("-"), &io::stdout());
        let mut sink = if is_standard(&self.output) || is_same_file(&written, &stdout) {
            self.sink(io::stdout(), output, payload)?
        } else if written.is_ok_and(|metadata| !metadata.is_file()) {
            let device = File::options().write(true).open(&self.output).with_context(unwritable)?;
            self.sink(device, output, payload)?
        } else {
            let signals = Signals::install()?;
            let (draft, file) = Draft::create(&self.output).with_context(unwritable)?;
            return fill(draft, self.sink(file, output, payload)?, payload, &signals, transfer);
        };
        transfer(&mut sink).map(|()| Exit::Success)
    }

    fn sink(
        &self,
        writer: impl Write + IsTerminal + Send + 'static,
        name: String,
        payload: Payload,
    ) -> Result<Sink, Usage> {
        let accepts =
            if writer.is_terminal() && !self.force { Accepts::Text } else { Accepts::All };
        if (accepts, payload) == (Accepts::Text, Payload::Encoded) {
            return Err(Sink::refusal());
        }
        Ok(Sink::new(Box::new(writer), name, accepts))
    }
}

/// Runs `transfer` on a thread of its own, so that Ctrl-C removes the draft even during a read
/// that blocks.
fn fill(
    draft: Draft,
    mut sink: Sink,
    payload: Payload,
    signals: &Signals,
    transfer: impl FnOnce(&mut Sink) -> anyhow::Result<()> + Send + 'static,
) -> anyhow::Result<Exit> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send((transfer(&mut sink), sink)).map_err(drop));
    let (outcome, sink) = loop {
        // Ctrl-C also ends the program that feeds us, which looks like the end of the input.
        match (receiver.recv_timeout(SIGNAL_CHECK), signals.exit()) {
            (_, Some(exit)) => return Ok(exit),
            (Ok(result), None) => break result,
            (Err(RecvTimeoutError::Timeout), None) => {}
            (Err(RecvTimeoutError::Disconnected), None) => bail!("the work stopped unexpectedly"),
        }
    };
    let (name, kept) = (sink.name.clone(), sink.intact_len().filter(|&length| length > 0));
    drop(sink);
    let publish = || draft.publish().with_context(|| format!("cannot write to {name}"));
    match (outcome, payload, kept) {
        (Ok(()), ..) => publish().map(|()| Exit::Success),
        (Err(error), Payload::Decoded, Some(length)) => {
            publish()?;
            Err(anyhow!("{error:#}; {name} holds the {} so far", text::count(length, "byte")))
        }
        (Err(error), ..) => Err(anyhow!("{error:#}; {name} was not written")),
    }
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

fn name(path: &Path, standard: &str) -> String {
    if is_standard(path) { standard.into() } else { text::path(path) }
}

#[cfg(unix)]
fn metadata(path: &Path, standard: &impl std::os::fd::AsFd) -> io::Result<Metadata> {
    if is_standard(path) {
        return File::from(standard.as_fd().try_clone_to_owned()?).metadata();
    }
    fs::metadata(path)
}

#[cfg(not(unix))]
fn metadata<T>(path: &Path, _: &T) -> io::Result<Metadata> {
    fs::metadata(path)
}

/// Whether both are one regular file. A terminal or `/dev/null` may well be at both ends.
fn is_same_file(a: &io::Result<Metadata>, b: &io::Result<Metadata>) -> bool {
    #[cfg(unix)]
    let identity = |file: &Metadata| {
        use std::os::unix::fs::MetadataExt;
        (file.dev(), file.ino())
    };
    #[cfg(not(unix))]
    let identity = |file: &Metadata| (file.len(), file.created().ok(), file.modified().ok());
    matches!((a, b), (Ok(a), Ok(b)) if a.is_file() && identity(a) == identity(b))
}
