//! What came of one document.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use lzwkit_batch::{Remark, Stop, Task};
use rayon::prelude::*;

use super::line::Line;

pub(super) struct Extracted {
    pub lines: Vec<Line>,
    pub damage: Vec<Remark>,
    /// The selected images that are not LZW.
    pub passed_over: u64,
    /// What ended the work early. The files written until then are still listed.
    pub stop: Option<Stop>,
}

impl Extracted {
    /// Does `work` on every item in parallel, until a failure that is not the item's own.
    pub(super) fn gather<T: Sync>(
        task: &Task<'_>,
        items: &[T],
        work: impl Fn(&T) -> Result<Line, Stop> + Sync,
    ) -> Self {
        let (stop, done) = (OnceLock::new(), AtomicUsize::new(0));
        let attempt = |item| {
            let line =
                stop.get().is_none().then(|| task.meter().check().and_then(|()| work(item)))?;
            task.meter()
                .set((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / items.len() as f64);
            line.map_err(|cause| stop.set(cause)).ok()
        };
        let lines: Vec<_> = items.par_iter().filter_map(attempt).collect();
        let damage = lines.iter().filter_map(|line| line.error.clone()).collect();
        Self { lines, damage, passed_over: 0, stop: stop.into_inner() }
    }
}
