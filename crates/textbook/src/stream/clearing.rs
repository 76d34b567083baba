//! When to give up a full table.

use super::Format;

/// Keeps a full table while it does better than its own average, which includes the cost of
/// building it and so is what a new table can be expected to achieve.
pub(super) struct Clearing {
    interval: u32,
    codes_left: u32,
    at_clear: Progress,
    at_last_check: Option<Progress>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub(super) bytes_in: u64,
    pub(super) bits_out: u64,
}

impl Clearing {
    pub(super) fn new(format: Format, now: Progress) -> Self {
        let interval = (format.capacity() / 4).clamp(512, 8192);
        Self { interval, codes_left: 1, at_clear: now, at_last_check: None }
    }

    /// To be asked after each code that is sent with a full table.
    #[inline]
    pub(super) fn is_due(&mut self, now: Progress) -> bool {
        self.codes_left -= 1;
        if self.codes_left > 0 {
            return false;
        }
        self.codes_left = self.interval;
        let Some(then) = self.at_last_check.replace(now) else { return false };
        let (lately, overall) = (now.since(then), now.since(self.at_clear));
        u128::from(lately.bytes_in) * u128::from(overall.bits_out)
            < u128::from(overall.bytes_in) * u128::from(lately.bits_out)
    }
}

impl Progress {
    fn since(self, then: Self) -> Self {
        Self { bytes_in: self.bytes_in - then.bytes_in, bits_out: self.bits_out - then.bits_out }
    }
}
