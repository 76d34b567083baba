//! When to clear the table, in one pass.
//!
//! Noise gains less from a large table than its wider codes cost. So just before the codes grow to
//! 10 bits, and again before 11, the encoder asks whether a fresh table would do better. The
//! thresholds were fitted on photographs, scans, maps and elevation models.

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
    dialect: Dialect,
    first_checkpoint: usize,
    /// The input positions of the last Clear and of the first checkpoint after it.
    segment_start: u64,
    halfway: u64,
    /// Slots that recent noisy segments used, each at an index that follows from it.
    recent: [u16; RECENT],
    /// How many segments of this stream are in `recent`. Most streams never need it wiped.
    remembered: u64,
}

impl Clearing {
    pub(super) const NEW: Self = Self {
        dialect: Dialect::TIFF,
        first_checkpoint: LAST_CHECKPOINT,
        segment_start: 0,
        halfway: 0,
        recent: [0; RECENT],
        remembered: 0,
    };

    /// Gets ready for a stream, and returns its first checkpoint.
    pub(super) fn start(&mut self, dialect: Dialect, clears_early: bool) -> usize {
        let is_fitted = dialect.clear_code() == 256;
        self.first_checkpoint =
            if clears_early && is_fitted { last_entry_at(dialect, 9) } else { LAST_CHECKPOINT };
        (self.dialect, self.segment_start, self.remembered) = (dialect, 1, 0);
        self.first_checkpoint
    }

    /// Judges the segment whose entries have these keys, and which ends at `position`.
    pub(super) fn decide(&mut self, keys: &[Key], position: u64) -> Decision {
        let entry = self.dialect.first_entry() + keys.len();
        let (codes, bytes) = (keys.len() as u64, position - self.segment_start);
        let next_checkpoint = if entry == LAST_CHECKPOINT {
            None
        } else if entry == self.first_checkpoint {
            self.halfway = position;
            (!self.is_noise(keys, bytes)).then(|| last_entry_at(self.dialect, 10))
        } else {
            // Strings should grow with the table. Where they shrink, the data has changed.
            let (later_codes, later_bytes) =
                ((entry - self.first_checkpoint) as u64, position - self.halfway);
            (100 * later_bytes * codes >= 93 * bytes * later_codes).then_some(LAST_CHECKPOINT)
        };
        next_checkpoint.map(Decision::GoOnTo).unwrap_or_else(|| {
            self.segment_start = position;
            Decision::Clear { checkpoint: self.first_checkpoint }
        })
    }

    /// Whether the strings are short, and are not those of earlier segments: noise that comes
    /// again, as in a repeated row, does need the large table.
    fn is_noise(&mut self, keys: &[Key], bytes: u64) -> bool {
        // The less there is to go by, the shorter the strings must be.
        let bytes_per_100_codes = 110 + 5 * self.remembered.min(6);
        100 * bytes < bytes_per_100_codes * keys.len() as u64
            && 4 * self.count_recurring(keys) < keys.len()
    }

    fn count_recurring(&mut self, keys: &[Key]) -> usize {
        if self.remembered == 0 {
            self.recent.fill(0);
        }
        self.remembered += 1;
        let recurs = |key: &&Key| {
            let place = key.place();
            let index = usize::from(place.wrapping_mul(40503)) / ((1 << 16) / RECENT);
            core::mem::replace(&mut self.recent[index], place) == place
        };
        keys.iter().filter(recurs).count()
    }
}

const RECENT: usize = 2048;

/// The last place where a Clear has `width` bits.
fn last_entry_at(dialect: Dialect, width: usize) -> usize {
    dialect.first_entry_wider_than(width) - 1
}
