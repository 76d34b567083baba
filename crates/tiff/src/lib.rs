//! Recompress TIFF files without losing a pixel or a tag.
//!
//! A [`Tiff`] is one document behind a [`Source`], such as a file or a slice. It can be described,
//! [checked](Tiff::check), [compared](compare) with another, and [rewritten](Tiff::rewrite) in
//! another codec. A rewrite changes only the tags that describe storage, accounts for every byte
//! of the input, and refuses with a [`Hazard`] where it would lose something. A
//! [reversible](Settings::reversible) one can be [taken back](Tiff::restore) bit for bit.
//!
//! ```
//! use std::io::Cursor;
//! use lzwkit_tiff::{Settings, Tiff};
//!
//! let mut original = Cursor::new(Vec::new());
//! tiff::encoder::TiffEncoder::new(&mut original)?
//!     .write_image::<tiff::encoder::colortype::Gray8>(100, 100, &[128; 10_000])?;
//! let original = original.into_inner();
//!
//! let tiff = Tiff::open(&original)?;
//! let mut smaller = Cursor::new(Vec::new());
//! let rewrite = tiff.rewrite(&Settings::default(), &mut smaller)?;
//! rewrite.verify(smaller.get_ref())?;
//! assert!(rewrite.size() < 1000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A program that reads with the `tiff` crate gets our decoder through [`DecoderExt`]. Another
//! codec plugs in through [`Options::register`], or [`Options::register_image_codec`] if it needs
//! to know an image's shape.
//!
//! Work on one file spreads over the rayon pool that it is called from, and gives the same bytes
//! on any number of threads. The features `libdeflate`, `webp` and `zstd` bring in C libraries.
//! Without them the crate is pure Rust, as are the features `fax` and `jpeg`.

#![forbid(unsafe_code)]

mod account;
mod check;
mod codec;
mod coder;
mod compare;
mod compression;
mod cross_check;
mod decoder_ext;
mod digest;
mod document;
mod error;
mod image;
mod note;
mod options;
mod padding;
mod pipeline;
mod pixels;
mod ranges;
mod readers;
mod readership;
mod rewrite;
mod rows;
mod source;
mod structure;
mod trailer;
mod undo;

pub use check::{Check, Finding, Unchecked};
pub use codec::Codec;
pub use compare::{Difference, compare, dropped_bytes};
pub use cross_check::CrossCheck;
pub use decoder_ext::DecoderExt;
pub use document::{Tiff, is_tiff};
pub use error::{Error, Hazard};
pub use image::{Image, Layout};
pub use lzwkit_filter as filter;
pub use lzwkit_filter::{ByteOrder, Effort, Oddities, Oddity};
pub use note::Note;
pub use options::{Observer, Options};
pub use readers::{Effect, Reader, ReaderFault};
pub use rewrite::{
    Measurement, PinnedEnd, PredictorChoice, Rewrite, Settings, Strips, Undo, UndoOutcome,
};
pub use source::Source;
pub use trailer::UndoRecord;
pub use undo::Restored;
