//! What each `lzwkit` command does to a folder of documents: settings in, typed records out.
//!
//! Each [`Job`] is a struct of plain settings, named as the command's flags are. Start from its
//! `default()` and set fields. It runs over [`Files`], gives a [`Watcher`] a [`Record`] for each
//! document, and returns a [`Summary`]. A document that fails is a record, not an error.
//!
//! ```
//! use lzwkit_jobs::{Destination, Files, Job, Recompress, Status};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let (scans, smaller) = (scratch.path().join("scans"), scratch.path().join("smaller"));
//! # std::fs::create_dir(&scans)?;
//! # std::fs::write(scans.join("ruined.tif"), [0; 100])?;
//! let mut job = Recompress::default();
//! job.destination = Destination::Tree(smaller);
//! let mut records = Vec::new();
//! let summary = job.run(&Files::new([scans]), &mut records)?;
//! assert_eq!((summary.failed, records[0].status), (1, Status::Failed));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Records and summaries serialise to the JSON of `--json`: see [`json::line`].

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod codes;
pub mod compare;
pub mod extract;
pub mod input;
pub mod inspect;
pub mod json;
pub mod recompress;
pub mod restore;
#[doc(hidden)]
pub mod survey;
pub mod text;
pub mod to_flate;
pub mod update_checksums;
pub mod verify;

mod audit;
mod checksum;
mod choice;
mod error;
mod files;
mod fixity;
mod images;
mod job;
mod journal;
mod kind;
mod list;
mod log;
mod pass;
mod pdf_task;
mod record;
mod report;
mod resume;
mod run;
mod settings;
mod summary;
mod tiff_task;
mod warner;

pub use choice::{Choice, parse_size};
pub use compare::Compare;
pub use error::Error;
pub use extract::Extract;
pub use files::Files;
pub use images::Images;
pub use inspect::Inspect;
pub use job::{Job, Progress, Watcher};
pub use lzwkit_batch::{Destination, Shard, Status};
pub use recompress::Recompress;
pub use record::Record;
pub use report::Report;
pub use restore::Restore;
pub use summary::{ReasonTotal, Summary};
pub use to_flate::ToFlate;
pub use update_checksums::UpdateChecksums;
pub use verify::Verify;
