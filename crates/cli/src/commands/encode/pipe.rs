//! From a file or standard input to a file or standard output.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::{Component, Path, PathBuf, Prefix};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use same_file::Handle;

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
        let is_output = |path: &Path, standard: fn() -> _| {
            let written = regular_file(&self.output, Handle::stdout);
            written.is_some() && written == regular_file(path, standard)
        };
        if is_output(&self.input, Handle::stdin) {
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
        let mut sink = if is_standard(&self.output) || is_output(Path::new("-"), Handle::stdout) {
            self.sink(io::stdout(), output, payload)?
        } else if is_device(&self.output) {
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

/// The regular file that `path` names. A terminal or `/dev/null` may well be at both ends.
fn regular_file(path: &Path, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    let handle = match is_standard(path) {
        true => standard().ok()?,
        // Only a regular file is opened, since opening a pipe would wait for its other end.
        false => path.is_file().then(|| Handle::from_path(path))?.ok()?,
    };
    handle.as_file().metadata().ok()?.is_file().then_some(handle)
}

/// Whether `path` is a pipe, a terminal or the like, which is written to and never replaced.
fn is_device(path: &Path) -> bool {
    // Windows has no metadata for NUL and CON, but spells out their paths as those of devices.
    let is_windows_device = std::path::absolute(path).is_ok_and(|path| {
        matches!(path.components().next(), Some(Component::Prefix(prefix))
            if matches!(prefix.kind(), Prefix::DeviceNS(_)) && !path.is_file())
    });
    is_windows_device || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}
