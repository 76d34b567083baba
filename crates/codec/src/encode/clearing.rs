//! When to clear the table, in one pass.
//!
//! Noise gains less from a large table than its wider codes cost. So just before the codes grow to
//! 10 bits, and at intervals after that, the encoder looks at its latest strings, and clears if
//! they are noise. The thresholds were fitted on photographs, scans, maps and elevation models.

use core::mem::replace;

use super::table::Key;
use crate::Dialect;
use crate::dialect::TABLE_SIZE;

/// libtiff clears at this entry, and some readers count on that.
pub(super) const LAST_CHECKPOINT: usize = TABLE_SIZE - 2;

pub(super) enum Decision {
    Clear { checkpoint: usize },
    GoOnTo(usize),
}

pub(super) struct Clearing {
    first_checkpoint: usize,
    /// The input position of the last checkpoint.
    last_position: u64,
    /// Slots that recent noise took, each at an index that follows from it.
    recent: [u16; RECENT],
    /// How many intervals of this stream are in `recent`. Most streams never need it wiped.
    remembered: u64,
}

impl Clearing {
    pub(super) const NEW: Self =
        Self { first_checkpoint: 0, last_position: 0, recent: [0; RECENT], remembered: 0 };

    /// Gets ready for a stream, and returns its first checkpoint.
    pub(super) fn start(&mut self, dialect: Dialect, clears_early: bool) -> usize {
        // The last place where a Clear has 9 bits. GIF's smaller alphabets have no such noise.
        let early = dialect.first_entry_wider_than(9) - 1;
        self.first_checkpoint =
            if clears_early && dialect.clear_code() == 256 { early } else { LAST_CHECKPOINT };
        (self.last_position, self.remembered) = (1, 0);
        self.first_checkpoint
    }

    /// Judges the segment whose entries have these keys, up to `entry` and `position`.
    pub(super) fn decide(&mut self, keys: &[Key], entry: usize, position: u64) -> Decision {
        let bytes = position - replace(&mut self.last_position, position);
        let latest = &keys[keys.len().saturating_sub(INTERVAL)..];
        // A small table is cheap to lose, once earlier noise has shown what does not come again.
        let leeway = if entry == self.first_checkpoint { 5 * self.remembered.min(5) } else { 0 };
        let are_short = 100 * bytes < (110 + leeway) * latest.len() as u64;
        if entry == LAST_CHECKPOINT || (are_short && !self.have_recurred(latest)) {
            Decision::Clear { checkpoint: self.first_checkpoint }
        } else {
            Decision::GoOnTo(LAST_CHECKPOINT.min(entry + INTERVAL))
        }
    }

    /// Noise that comes again, as in a repeated row, does need the large table.
    fn have_recurred(&mut self, keys: &[Key]) -> bool {
        if self.remembered == 0 {
            self.recent.fill(0);
        }
        self.remembered += 1;
        let index = |key: &Key| usize::from(key.place()) % RECENT;
        let groups = keys.as_chunks::<4>().0;
        // One key in four is enough to tell.
        let recurs = |[key, ..]: &&[Key; 4]| self.recent[index(key)] == key.place();
        let recurring = groups.iter().filter(recurs).count();
        for group in groups {
            group.iter().for_each(|key| self.recent[index(key)] = key.place());
        }
        2 * recurring > groups.len()
    }
}

/// The codes from one checkpoint to the next.
const INTERVAL: usize = 256;
const RECENT: usize = 4096;
