//! Run a job over many files in parallel, and replace them safely.
//!
//! A [`Job`] knows one format and handles one document. A [`Batch`] does the rest: it walks
//! folders in a stable order, tells documents from other files by their first bytes, shares out
//! threads and memory, contains panics, and gives a result its name only once it is verified.
//!
//! ```
//! use std::io::{Read, Write};
//! use lzwkit_batch::{Batch, Destination, Done, Job, Status, Stop, Task};
//!
//! struct Shout;
//!
//! impl Job for Shout {
//!     type Detail = ();
//!
//!     fn kind(&self) -> &str {
//!         "a letter"
//!     }
//!
//!     fn accepts(&self, head: &[u8]) -> bool {
//!         head.starts_with(b"Dear")
//!     }
//!
//!     fn run(&self, task: &Task<'_>, _: &mut ()) -> Result<Done, Stop> {
//!         let text = task.read()?;
//!         let mut draft = task.draft()?;
//!         draft.file().write_all(&text.to_ascii_uppercase())?;
//!         let verified = draft.verify(|mut file| {
//!             let mut written = Vec::new();
//!             file.read_to_end(&mut written)?;
//!             if written.eq_ignore_ascii_case(&text) { Ok(()) } else { Err(Stop::fail("garbled")) }
//!         })?;
//!         Ok(Done::Rewritten(verified))
//!     }
//! }
//!
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("letter"), "Dear reader")?;
//!
//! Batch::new([folder.path()])
//!     .destination(Destination::InPlace)
//!     .run(&Shout, |outcome| assert_eq!(outcome.status, Status::Rewritten))?;
//!
//! assert_eq!(std::fs::read(folder.path().join("letter"))?, b"DEAR READER");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backup;
mod batch;
mod clash;
mod control;
mod destination;
mod draft;
mod error;
mod extras;
mod in_place;
mod inputs;
mod job;
mod lock;
mod names;
mod original;
mod outcome;
mod process;
mod remark;
mod replace;
mod roots;
mod schedule;
mod shard;
mod sidecars;
mod single;
mod step;
mod stop;
mod syncs;
mod system;
mod task;
mod temporary;
mod tree;
mod walk;

pub use batch::{Batch, Counts};
pub use control::{Control, Meter};
pub use destination::Destination;
pub use draft::{Draft, Output, Verified};
pub use error::Error;
pub use extras::Extras;
pub use job::{Done, Job, OtherFile};
// No type alias, through which the variants could not be imported.
#[doc(hidden)]
#[deprecated = "renamed to `OtherFile`"]
pub use job::OtherFile as Stranger;
pub use outcome::{Outcome, Stamp, Status};
pub use shard::{InvalidShard, Shard};
pub use stop::Stop;
pub use task::{HEAD_LEN, Task};
#[doc(hidden)]
pub use {
    lock::FolderLock,
    remark::Remark,
    single::{check_replaceable, copy_file, replace_file},
    temporary::sweep,
};
