//! The driver through its public API, with a job that knows a toy format.

mod destinations;
mod scheduling;
mod support;
mod walking;
