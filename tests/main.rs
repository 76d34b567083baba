//! The real program on real files.

mod cases;
mod compare;
mod family;
mod faults;
mod folder;
mod guide;
mod help;
mod in_place;
mod inspect;
mod lists;
mod manifests;
mod names;
mod pdf;
mod recompress;
mod reports;
mod scratch;
mod shards;
mod undo;
mod update_checksums;
mod usage;
mod verify;
mod way_back;
#[cfg(windows)]
mod windows;
