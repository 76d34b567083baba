//! The driver through its public API, with a job that knows a toy format.

mod destinations;
mod replacing;
mod scheduling;
mod support;
#[cfg(unix)]
mod unix;
mod walking;
#[cfg(windows)]
mod windows;
