//! Streams that say in a header what they are: the `.Z` files of `compress`, LZMW and LZAP.
//!
//! ```
//! use std::io::{Read, Write};
//! use lzwkit_textbook::stream::{Format, Kind, Reader, Writer};
//!
//! let mut writer = Writer::new(Vec::new(), Format::new(Kind::Compress));
//! writer.write_all(b"banana bandana")?;
//! let packed = writer.finish()?;
//! assert_eq!(Kind::of(&packed), Some(Kind::Compress));
//!
//! let mut text = String::new();
//! Reader::new(&packed[..])?.read_to_string(&mut text)?;
//! assert_eq!(text, "banana bandana");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Both directions take time linear in the data, and bounded memory.

mod bits;
mod clearing;
mod compress;
mod error;
mod format;
mod framed;
mod output;
mod reader;
mod writer;

pub use error::Error;
pub use format::{Format, Kind};
pub use lzwkit_codec::trace::Meaning;
pub use output::Code;
pub use reader::Reader;
pub use writer::Writer;

/// The code that empties the table, in every kind of stream.
const CLEAR: u32 = 256;
const MIN_WIDTH: u8 = 9;
/// How many bytes are read, or written, at a time.
const BLOCK: usize = 64 << 10;
