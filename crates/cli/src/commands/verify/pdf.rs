//! `verify` for a PDF.

use lzwkit_batch::{Stop, Task};

use super::{Args, Findings};

pub(super) fn accepts(head: &[u8]) -> bool {
    head.windows(5).any(|bytes| bytes == b"%PDF-")
}

pub(super) fn verify(_: &Task<'_>, _: &Args) -> Result<Findings, Stop> {
    Err(Stop::skip("PDFs are not verified yet"))
}
