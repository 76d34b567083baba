//! Which programs read what.
//!
//! A result that decodes to the same samples is not lossless to someone whose own program now
//! shows other numbers, or none. One measured `table` says where that happens, and a rewrite's
//! `readership` chooses by it.

mod fault;
mod form;
mod reader;
mod table;

pub use fault::ReaderFault;
pub(crate) use fault::Release;
pub(crate) use form::{Colour, Exif, Form, Number};
pub use reader::Reader;
pub use table::Effect;
