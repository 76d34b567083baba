//! `lzwkit complexity`: how random a sequence is.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use lzwkit_jobs::json::{self, SummaryLine};
use lzwkit_jobs::{Status, input};
use lzwkit_textbook::{Alphabet, Complexity, Error};
use serde::Serialize;

use crate::exit::Exit;
use crate::ui::Align::{Left, Right};
use crate::ui::{self, Console, Table, Tone, Verbosity, text};

/// Measure how random a sequence is
///
/// For each file: its number of LZW phrases, its Lempel-Ziv 1976 complexity, and that complexity
/// normalised for length and alphabet, which is near 1 for random data and near 0 for regular data.
#[derive(clap::Args, Debug)]
#[command(after_long_help = "Examples:
  lzwkit complexity *.bin
  echo 0001101001000101 | lzwkit complexity --alphabet 01
  lzwkit complexity genome.txt --alphabet ACGT --json

Exit status:
  0  no file failed
  1  a file failed; the others were still done
  2  bad usage; nothing was done")]
pub(crate) struct Args {
    /// The sequences; - or none is standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,

    /// Read text made of these symbols, one character each, instead of bytes
    ///
    /// Line ends and a byte-order mark do not count. The text may be UTF-8, UTF-16 or UTF-32.
    #[arg(short, long, value_name = "SYMBOLS", value_parser = Alphabet::new)]
    #[arg(allow_hyphen_values = true)]
    alphabet: Option<Alphabet>,

    /// Print JSON Lines: an object a file, then a summary
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Record {
    path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    path_hex: Option<String>,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    notes: [String; 0],
    #[serde(flatten)]
    figures: Option<Figures>,
}

#[derive(Serialize)]
struct Figures {
    length: usize,
    alphabet_size: usize,
    lzw_phrases: usize,
    lz76: usize,
    normalised: f64,
}

#[derive(Serialize)]
struct Summary {
    files: usize,
    ok: usize,
    failed: usize,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let console = Console::new(Verbosity::Quiet, args.json);
    let mut table = Table::new(&[
        ("File", Left),
        ("Symbols", Right),
        ("LZW phrases", Right),
        ("LZ76", Right),
        ("Normalised", Right),
    ]);
    let mut summary = Summary { files: args.files.len(), ok: 0, failed: 0 };
    for path in &args.files {
        let outcome = measure(path, args.alphabet.as_ref());
        match &outcome {
            Ok(found) => {
                summary.ok += 1;
                let counts = [found.length, found.lzw_phrases, found.lz76].map(|n| n.to_string());
                let normalised = format!("{:.4}", found.normalised());
                table.row([text::path(path)].into_iter().chain(counts).chain([normalised]));
            }
            Err(error) => {
                summary.failed += 1;
                ui::message(Tone::Bad, "failed", &format!("{}: {error:#}", text::path(path)));
            }
        }
        console.json(&Record::new(path, &outcome))?;
    }
    if summary.ok > 0 {
        console.print(&table.text())?;
    }
    console.json(&SummaryLine { summary: &summary })?;
    Ok(Exit::after(summary.failed as u64))
}

fn measure(path: &Path, alphabet: Option<&Alphabet>) -> anyhow::Result<Complexity> {
    let mut bytes = Vec::new();
    input::open(path)?.read_to_end(&mut bytes)?;
    Ok(match alphabet {
        Some(alphabet) => Complexity::of_text(&as_text(bytes)?, alphabet)?,
        None => Complexity::of_bytes(&bytes)?,
    })
}

fn as_text(mut bytes: Vec<u8>) -> anyhow::Result<String> {
    // No alphabet on a command line holds NUL, so one in the first character means UTF-16.
    match bytes[..] {
        [1..0x80, 0, ..] => drop(bytes.splice(..0, [0xff, 0xfe])),
        [0, 1..0x80, ..] => drop(bytes.splice(..0, [0xfe, 0xff])),
        _ => {}
    }
    String::from_utf8(input::to_utf8(bytes).map_err(anyhow::Error::msg)?).map_err(|error| {
        let cause = Error::NotUtf8 { offset: error.utf8_error().valid_up_to() };
        anyhow!("{cause}; save it as UTF-8, or leave out --alphabet to measure its bytes")
    })
}

impl Record {
    fn new(path: &Path, outcome: &anyhow::Result<Complexity>) -> Self {
        Self {
            path: path.to_string_lossy().into_owned(),
            path_hex: json::path_hex(path),
            status: if outcome.is_ok() { Status::Ok } else { Status::Failed }.name(),
            reason: outcome.as_ref().err().map(|error| format!("{error:#}")),
            notes: [],
            figures: outcome.as_ref().ok().map(|found| Figures {
                length: found.length,
                alphabet_size: found.alphabet_size,
                lzw_phrases: found.lzw_phrases,
                lz76: found.lz76,
                normalised: found.normalised(),
            }),
        }
    }
}
