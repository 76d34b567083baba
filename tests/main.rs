//! The real program on real files.

mod help;
#[cfg(unix)]
mod in_place;
mod lists;
#[cfg(unix)]
mod names;
mod recompress;
mod scratch;
mod shards;
mod usage;
