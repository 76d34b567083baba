//! `inspect` for a PDF.

use lzwkit_batch::{Stop, Task};
use serde::Serialize;

use super::{Args, Description, Totals};

#[derive(Serialize)]
pub(crate) struct Document {}

pub(super) fn accepts(head: &[u8]) -> bool {
    head.windows(5).any(|bytes| bytes == b"%PDF-")
}

pub(super) fn inspect(
    _: &Task<'_>,
    _: &Args,
    detail: &mut Option<super::Document>,
) -> Result<(), Stop> {
    *detail = Some(super::Document::Pdf(Document {}));
    Err(Stop::skip("PDFs are not inspected yet"))
}

impl Description for Document {
    fn headline(&self) -> String {
        "PDF".into()
    }

    fn body(&self) -> String {
        String::new()
    }

    fn add_to(&self, _: &mut Totals) {}
}
