//! What the tasks for working on lzwkit share.

#![forbid(unsafe_code)]

pub mod manifest;
pub mod verify;

use std::path::Path;

/// The name that Python's own installers give the interpreter.
pub const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };

/// The top folder of the checkout.
pub fn workspace_dir() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}
