//! The LZW family beyond TIFF and PDF.
//!
//! - [`explain`] runs LZW, LZMW or LZAP over any [`Alphabet`], and records each step.
//! - [`stream`] reads and writes `.Z` files, and LZMW and LZAP streams, in bounded memory.
//! - [`Complexity`] measures how random a sequence is.
//!
//! ```
//! use lzwkit_textbook::explain::Coder;
//! use lzwkit_textbook::{Alphabet, Complexity};
//!
//! let coder = Coder::new(Alphabet::new("abdn_")?);
//! let codes = coder.encode("banana_bandana")?.codes();
//! assert_eq!(codes, [1, 0, 3, 6, 0, 4, 5, 3, 2, 8]);
//! assert_eq!(coder.decode(&codes)?.text(), b"banana_bandana");
//!
//! let complexity = Complexity::of_text("0001101001000101", &Alphabet::new("01")?)?;
//! assert_eq!(complexity.lz76, 6);
//! # Ok::<(), lzwkit_textbook::Error>(())
//! ```

#![forbid(unsafe_code)]

mod alphabet;
mod complexity;
mod dictionary;
mod error;
pub mod explain;
pub mod stream;
mod variant;

pub use alphabet::Alphabet;
pub use complexity::Complexity;
pub use error::Error;
pub use variant::Variant;
