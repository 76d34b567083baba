//! When to clear the table, in one pass.

use crate::dialect::TABLE_SIZE;
use crate::{Dialect, Effort};

/// libtiff clears at this entry, and some readers count on that.
pub(super) const LAST_CHECKPOINT: usize = TABLE_SIZE - 2;

pub(super) enum Decision {
    Clear,
    GoOnTo(usize),
}

pub(super) struct Clearing {}

impl Clearing {
    pub(super) fn new(_: Dialect, _: Effort) -> Self {
        Self {}
    }

    pub(super) fn first_checkpoint(&self) -> usize {
        LAST_CHECKPOINT
    }

    pub(super) fn decide(&mut self, entry: usize, _: u64) -> Decision {
        if entry < LAST_CHECKPOINT { Decision::GoOnTo(LAST_CHECKPOINT) } else { Decision::Clear }
    }
}
