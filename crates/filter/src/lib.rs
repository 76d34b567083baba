//! The compression and encoding schemes of TIFF and PDF, behind one [`Filter`] trait.
//!
//! A filter knows bytes and nothing of tags or objects. Decoders are readers, so they chain, run
//! in bounded memory, and yield the good prefix of a damaged stream before they fail.
//!
//! ```
//! use std::io::Read;
//! use lzwkit_filter::{Deflate, Filter, Lzw, OddityLog, limit};
//!
//! let (lzw, deflate) = (Lzw::default(), Deflate::default());
//! let (mut once, mut twice) = (Vec::new(), Vec::new());
//! lzw.encode(&mut &b"banana bandana"[..], &mut once)?;
//! deflate.encode(&mut &once[..], &mut twice)?;
//!
//! let log = OddityLog::default();
//! let chain = lzw.decoder(deflate.decoder(Box::new(&twice[..]), &log), &log);
//! let mut text = String::new();
//! limit(chain, 1 << 20).read_to_string(&mut text)?;
//! assert_eq!(text, "banana bandana");
//! assert!(log.get().is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A codec that needs to know an image's shape, such as fax or WebP, is an [`ImageCodec`]: it makes
//! a filter for each shape that it fits.
//!
//! The features `libdeflate`, `webp` and `zstd` bring in C libraries. Without them the crate is pure
//! Rust, as are the features `fax` and `jpeg`.

#![cfg_attr(not(feature = "webp"), forbid(unsafe_code))]

mod ascii85;
mod ascii_hex;
mod deflate;
mod error;
#[cfg(feature = "fax")]
mod fax;
mod filter;
mod image_codec;
#[cfg(feature = "jpeg")]
mod jpeg;
#[cfg(any(feature = "libdeflate", feature = "zstd"))]
mod ladder;
mod lzw;
mod lzw_index;
mod png_predictor;
mod predictor;
mod run_length;
mod stream;
mod uncompressed;
#[cfg(feature = "webp")]
mod webp;
#[cfg(feature = "zstd")]
mod zstandard;

pub use ascii_hex::AsciiHex;
pub use ascii85::Ascii85;
pub use deflate::Deflate;
pub use error::Error;
#[cfg(feature = "fax")]
pub use fax::{Fax, FaxScheme};
pub use filter::{Filter, OddityLog};
pub use image_codec::{ImageCodec, ImageShape};
#[cfg(feature = "jpeg")]
pub use jpeg::Jpeg;
pub use lzw::Lzw;
#[doc(hidden)]
pub use lzw_index::LzwIndex;
pub use lzwkit_codec::{Dialect, Effort, Oddities, Oddity};
pub use png_predictor::PngPredictor;
pub use predictor::{ByteOrder, RowFormat, TiffPredictor};
pub use run_length::RunLength;
pub use stream::{Flow, Stream, from_blocks, limit};
pub use uncompressed::Uncompressed;
#[cfg(feature = "webp")]
pub use webp::WebP;
#[cfg(feature = "zstd")]
pub use zstandard::Zstd;
