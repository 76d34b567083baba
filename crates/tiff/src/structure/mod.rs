//! The container: header, directories and entries, kept exactly as they stand in the file.

mod directory;
mod format;
mod standards;
mod tree;
mod vocabulary;
mod walk;

pub(crate) use directory::{Directory, Entry, Role};
pub(crate) use format::Format;
pub(crate) use tree::Tree;
pub(crate) use vocabulary::{kind, tag};
