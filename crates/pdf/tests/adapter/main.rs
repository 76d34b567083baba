//! The adapter on documents built in memory, their LZW data encoded by weezl.

mod chains;
mod encryption;
mod extension;
mod inline;
mod pictures;
mod repairs;
mod rewriting;
mod structure;
mod support;
mod usage;
