//! A document together with the PDFs that are attached to it, and to those.

mod attachment;
mod search;
mod single;

pub(crate) use self::search::search;
pub(crate) use self::single::{Elsewhere, SinglePdf};
