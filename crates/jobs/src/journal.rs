//! What a run keeps about itself.

use serde::Serialize;

use crate::{Error, Files, Record, Summary};

/// Hears every record and warning of one run.
pub(crate) struct Journal;

impl Journal {
    pub(crate) fn start(_: &Files, _: &'static str, _: &impl Serialize) -> Self {
        Self
    }

    pub(crate) fn record<D: Serialize>(&mut self, _: &mut Record<D>) {}

    pub(crate) fn warning(&mut self, _: &str) {}

    pub(crate) fn finish<T: Default>(self, _: &mut Summary<T>) -> Result<(), Error> {
        Ok(())
    }
}
