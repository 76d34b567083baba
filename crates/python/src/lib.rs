//! `lzwkit._native`, on which the package in `python/lzwkit` is built. Signatures, defaults and
//! documentation are there; `_native.pyi` describes this module.

#![cfg(feature = "extension")]
#![expect(clippy::needless_pass_by_value, reason = "PyO3 hands its arguments over by value")]

mod buffer;
mod decode;
mod dialect;
mod encode;
mod jobs;
mod keywords;
mod predictor;
mod watcher;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::{panic, process};

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        decode::{decode, decode_into},
        encode::encode,
        jobs::run_job,
        predictor::predict,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Ends the process, since the command takes over its signals and may leave a thread in a read.
    #[pyfunction]
    fn run_command(py: Python<'_>, line: Vec<OsString>) {
        const PANICKED: u8 = 101;
        let status = py.detach(|| panic::catch_unwind(|| lzwkit::run(line)));
        process::exit(status.unwrap_or(PANICKED).into());
    }
}
