//! Find, decode and replace the LZW streams of a PDF, on lopdf.
//!
//! A [`Pdf`] opens a file, damaged or encrypted ones too, and lists every stream and inline image
//! that uses LZW. It decodes them, makes [`Picture`]s of images, and rewrites the file with Flate.
//! If you already have a [`lopdf::Document`], [`DocumentExt`] gives it the same decoder.
//!
//! ```
//! use lzwkit_pdf::Pdf;
//!
//! let file = b"%PDF-1.4
//! 1 0 obj << /Filter [/ASCIIHexDecode /LZWDecode] /Length 19 >> stream
//! 800B6050220C0C8501>
//! endstream endobj
//! 2 0 obj << /Type /Catalog >> endobj
//! %%EOF";
//! let pdf = Pdf::open(file)?;
//!
//! let mut text = Vec::new();
//! pdf.decode(&pdf.lzw_streams()[0], &mut text)?;
//! assert_eq!(text, b"-----A---B");
//!
//! let mut result = Vec::new();
//! pdf.write_with_flate(&mut result)?;
//! pdf.verify_flate(&result)?;
//! assert!(Pdf::open(&result)?.lzw_streams().is_empty());
//! # Ok::<(), lzwkit_pdf::Error>(())
//! ```
//!
//! [`Options::register`] adds a [`Filter`](filter::Filter) of your own. The feature `libdeflate`
//! brings in a C library for faster encoding; without it the crate is pure Rust.

#![forbid(unsafe_code)]

mod attachments;
mod cause;
mod chain;
mod check;
mod cipher;
mod decode;
mod elsewhere;
mod error;
mod extension;
mod file;
mod flate;
mod inline;
mod layout;
mod lookup;
mod memory;
mod note;
mod options;
mod other_images;
mod pdf;
mod picture;
mod store;
mod stream;
mod survey;
mod syntax;

pub use check::Check;
pub use decode::Decoded;
pub use elsewhere::{Holder, OtherLzw};
pub use error::{Error, Problem};
pub use extension::DocumentExt;
pub use file::is_pdf;
pub use lopdf;
pub use lzwkit_filter as filter;
pub use note::Note;
pub use options::Options;
pub use pdf::{Pdf, Rewrite};
pub use picture::Picture;
pub use stream::{LzwStream, Place, Role};
