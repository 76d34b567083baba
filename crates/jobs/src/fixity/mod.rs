//! Checksum lists: which are near a file, what they say of it, and whether that is still true.
//!
//! - `discover` and `reach` find lists, `format` reads their text and `locate` their names.
//! - `fingerprint` hashes a file and its original, and `claim` holds an entry against that.
//! - `checksums` and `index` guard a run, and `pool` finds the files that names do not.

pub(crate) mod against;
pub(crate) mod algorithm;
pub(crate) mod claim;
pub(crate) mod discover;
pub(crate) mod edit;
pub(crate) mod fingerprint;
pub(crate) mod first_version;
pub(crate) mod format;
pub(crate) mod list;
pub(crate) mod locate;
pub(crate) mod ocfl;
pub(crate) mod pool;
pub(crate) mod reasons;

mod checksums;
mod index;
mod reach;

pub(crate) use self::index::{ChecksumIndex, Cover};
pub(crate) use self::reach::Reach;
