//! A job of your own on the batch driver: give SVG files Unix line ends, in place.
//!
//! ```text
//! cargo run -p lzwkit-batch --example own_job -- FOLDER...
//! ```

use std::io::{self, Write};
use std::process::ExitCode;

use lzwkit_batch::{Batch, Destination, Done, Error, Job, Status, Stop, Task};

struct UnixLineEnds;

impl Job for UnixLineEnds {
    /// How many line ends were changed.
    type Detail = usize;

    fn kind(&self) -> &str {
        "an SVG file"
    }

    fn accepts(&self, head: &[u8]) -> bool {
        head.starts_with(b"<") && head.windows(4).any(|window| window == b"<svg")
    }

    /// The old text, the new text, and the new text read back.
    fn memory(&self, size: u64, _share: u64) -> u64 {
        size.saturating_mul(3)
    }

    fn run(&self, task: &Task<'_>, changed: &mut usize) -> Result<Done, Stop> {
        let old = String::from_utf8(task.read()?).map_err(|_| Stop::skip("it is not UTF-8"))?;
        *changed = old.matches("\r\n").count();
        if *changed == 0 {
            return Ok(Done::Kept("it has Unix line ends".into()));
        }
        let mut draft = task.draft()?;
        draft.file().write_all(old.replace("\r\n", "\n").as_bytes())?;
        let verified = draft.verify(|written| {
            let same = io::read_to_string(written)?.lines().eq(old.lines());
            if same { Ok(()) } else { Err(Stop::fail("the lines would change")) }
        })?;
        Ok(Done::Rewritten(verified))
    }
}

fn main() -> Result<ExitCode, Error> {
    let mut exit = ExitCode::SUCCESS;
    let batch = Batch::new(std::env::args_os().skip(1)).destination(Destination::InPlace);
    batch.run(&UnixLineEnds, |outcome| {
        if outcome.status == Status::Failed {
            exit = ExitCode::FAILURE;
        }
        let what = outcome.reason.unwrap_or_else(|| format!("{} line ends", outcome.detail));
        println!("{}: {} ({what})", outcome.path.display(), outcome.status.name());
    })?;
    Ok(exit)
}
