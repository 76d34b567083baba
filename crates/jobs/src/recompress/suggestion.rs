//! Whether `--codec best` would be worth telling of, judged on a few of a run's files.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::PathBuf;

use lzwkit_batch::{Batch, Status};
use lzwkit_tiff::Codec;
use sha2::{Digest, Sha256};

use super::record::{Detail, Totals};
use super::settings::Recompress;
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::tiff_task::{stop, with_tiff};
use crate::{Error, Record, json};

const MOST_FILES: usize = 12;
/// One file is drawn for this much input, so that a short run stays short.
const BYTES_FOR_A_FILE: u64 = 256 << 20;
/// By how many percent the results must be smaller.
const WORTH_TELLING: u64 = 20;

/// Files drawn in proportion to their size, and the same ones in every run.
#[derive(Default)]
pub(super) struct Sample {
    drawn: BinaryHeap<Reverse<(u64, PathBuf)>>,
    bytes: u64,
}

impl Sample {
    pub(super) fn offer(&mut self, record: &Record<Detail>) {
        if matches!(record.status, Status::Rewritten | Status::Kept) {
            let chance = u64::from(Sha256::digest(json::path_text(&record.path))[0]) + 1;
            self.bytes += record.bytes_in;
            self.drawn.push(Reverse((record.bytes_in / chance, record.path.clone())));
            if self.drawn.len() > MOST_FILES {
                self.drawn.pop();
            }
        }
    }

    /// About how many percent smaller `best` would make the results, if that is worth telling.
    pub(super) fn saving_of_best(
        self,
        run: &mut Run<'_, Detail, Totals>,
        job: &Recompress,
    ) -> Result<Option<u64>, Error> {
        let own = job.for_tiff();
        let mut best = own.clone();
        best.codec = Codec::Best;
        let pass = Pass::reading(&[Kind::Tiff], |task, sizes: &mut [u64; 2]| {
            with_tiff(task, 1, job.max_decoded, |tiff| {
                *sizes = [tiff.estimate(&own).map_err(stop)?, tiff.estimate(&best).map_err(stop)?];
                Ok(())
            })
        });
        let (mut with_own, mut with_best) = (0, 0);
        let count = 1 + (self.bytes / BYTES_FOR_A_FILE) as usize;
        let drawn = self.drawn.into_sorted_vec().into_iter().take(count);
        let files = Batch::new(drawn.map(|Reverse((_, path))| path));
        // A file that cannot be estimated adds nothing to either.
        run.gather(files, &pass, |Record { detail: [own, best], .. }| {
            with_own += own;
            with_best += best;
        })?;
        let percent = (100 * with_own.saturating_sub(with_best)).checked_div(with_own);
        Ok(percent.filter(|&percent| percent >= WORTH_TELLING))
    }
}
