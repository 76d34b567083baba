//! Reads a file into a lopdf document, and accounts for each of its bytes.
//!
//! lopdf's own loader drops what it cannot parse without a word, runs cross-reference streams
//! through its own filters, and copies all stream data. Here nothing goes missing unreported, and
//! stream data stays in the file.
//!
//! A file can be read in two ways: by following its cross-references (`index`), and by going
//! through it from its start (`scanner`). `load` takes the first if the second finds nothing against
//! it. Otherwise `repair` takes the second, and holds it against all that the tables still say.

mod extent;
mod gap;
mod index;
mod load;
mod loader;
mod object;
mod repair;
mod scan;
mod scanner;
mod section;
mod surviving_rows;

pub use self::load::is_pdf;
pub(crate) use self::load::{HEADER, ZIP, load};
pub(crate) use self::object::header;
