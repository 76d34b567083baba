//! `lzwkit verify`: decode everything, and say what is damaged and what could not be checked.

mod pdf;
mod tiff;

use lzwkit_batch::{Destination, Done, Job, Status, Stop, Task};
use serde::Serialize;

use super::long_help;
use crate::args::BatchArgs;
use crate::exit::Exit;
use crate::pdf_task::{self, OpenArgs};
use crate::session::{Mode, Session};
use crate::ui::{Verbosity, text};

/// Decode everything; say what is damaged, and where
///
/// Decodes every strip and tile of a TIFF, and every LZW stream of a PDF. What cannot be decoded
/// here, such as JPEG, is named as not checked. Damage that still decodes cannot be seen: LZW has
/// no checksum.
#[derive(clap::Args, Debug)]
#[command(after_long_help = long_help!(
    "  lzwkit verify scans
  lzwkit verify scans --json > log.jsonl && lzwkit report log.jsonl"
))]
pub(crate) struct Args {
    #[command(flatten)]
    open: OpenArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

/// What decoding one document showed.
#[derive(Default, Serialize)]
pub(crate) struct Findings {
    /// How many strips, tiles or streams decoded in full.
    sound: u64,
    /// How many places are damaged. `damage` may list only the first of them.
    damaged: u64,
    /// Each is `place: cause`.
    damage: Vec<String>,
    /// Each is `place: why not`.
    unchecked: Vec<String>,
    /// The stable names of what was unusual but readable.
    oddities: Vec<&'static str>,
}

#[derive(Default, Serialize)]
struct Totals {
    sound: u64,
    damaged: u64,
    /// Files with something that could not be checked.
    partly_checked: u64,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut session = Session::new(&args.batch, Mode::Read(Destination::Nowhere))?;
    let mut totals = Totals::default();
    session.run(args, |outcome, console| {
        let findings = &outcome.detail;
        totals.sound += findings.sound;
        totals.damaged += findings.damaged;
        totals.partly_checked += u64::from(!findings.unchecked.is_empty());
        // Otherwise the file's notes are either shown already or not wanted.
        if outcome.status == Status::Ok && console.verbosity == Verbosity::Normal {
            for what in &findings.unchecked {
                console.caution("not checked", &format!("{}: {what}", text::path(&outcome.path)));
            }
        }
        Ok(())
    })?;
    session.finish(totals)
}

impl Job for Args {
    type Detail = Findings;

    fn kind(&self) -> &str {
        "a TIFF or a PDF"
    }

    fn accepts(&self, head: &[u8]) -> bool {
        lzwkit_tiff::is_tiff(head) || lzwkit_pdf::is_pdf(head)
    }

    fn memory(&self, size: u64, share: u64) -> u64 {
        pdf_task::memory(size, share)
    }

    fn run(&self, task: &Task<'_>, findings: &mut Findings) -> Result<Done, Stop> {
        let verify = if lzwkit_tiff::is_tiff(task.head()) { tiff::verify } else { pdf::verify };
        *findings = verify(task, self)?;
        findings.oddities.sort_unstable();
        findings.oddities.dedup();

        findings.damage.iter().skip(1).for_each(|damage| task.note(damage));
        findings.unchecked.iter().for_each(|what| task.note(format!("not checked: {what}")));
        if !findings.oddities.is_empty() {
            task.note(format!("oddities: {}", findings.oddities.join(", ")));
        }
        match findings.damage.first() {
            Some(first) => Err(Stop::Fail(text::and_more(first, findings.damaged))),
            None => Ok(Done::Ok),
        }
    }
}
