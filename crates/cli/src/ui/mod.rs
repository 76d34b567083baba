//! Everything that a person sees. Results go to standard output, and the rest to standard error.

mod console;
mod progress;
mod table;
pub(crate) mod text;

use std::fmt::Display;
use std::io::Write;

use anstyle::{AnsiColor, Style};

pub(crate) use self::console::{Console, Verbosity};
pub(crate) use self::progress::Progress;
pub(crate) use self::table::{Align, Table};

/// A colour, by what it means. It is dropped off a terminal and under `NO_COLOR`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Tone {
    Plain,
    Strong,
    Good,
    Doubtful,
    Bad,
}

impl Tone {
    pub(crate) fn paint(self, text: impl Display) -> String {
        let style = match self {
            Self::Plain => Style::new(),
            Self::Strong => Style::new().bold(),
            Self::Good => AnsiColor::Green.on_default(),
            Self::Doubtful => AnsiColor::Yellow.on_default(),
            Self::Bad => AnsiColor::Red.on_default().bold(),
        };
        format!("{style}{text}{style:#}")
    }
}

/// Prints `label: text` on standard error, with any control characters in `text` escaped.
pub(crate) fn message(tone: Tone, label: &str, text: &str) {
    to_stderr(&format!("{} {}\n", tone.paint(format!("{label}:")), text::safe(text)));
}

/// Unlike `eprint!`, does not panic when standard error is closed.
pub(crate) fn to_stderr(text: &str) {
    let mut stderr = std::io::stderr();
    // One write a line keeps the messages of parallel runs apart.
    let _ = match anstream::AutoStream::choice(&stderr) {
        anstream::ColorChoice::Never => {
            stderr.write_all(anstream::adapter::strip_str(text).to_string().as_bytes())
        }
        _ => anstream::stderr().write_all(text.as_bytes()),
    };
}
