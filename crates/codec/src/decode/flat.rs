//! A decoder for flat pictures, whose strings are long and mostly runs of one byte.
//!
//! There the time goes to moving bytes, so it writes straight into the output. One pass over a
//! batch of codes lists their strings, and `copy` then writes them. `stream` is the plain twin.

use alloc::boxed::Box;

use super::copy::{self, Text};
use super::segment::{self, ENTRIES};
use super::unpack::BATCH;
use crate::Dialect;

pub(super) struct Flat {
    codes: [u16; BATCH],
    table: Table,
}

struct Table {
    entries: [Text; ENTRIES],
    /// Those of a batch, in the order of the output. A code that refers to itself may make two.
    texts: [Text; 2 * BATCH],
}

/// Of decoded bytes to stored ones.
const LEAST_RATIO: usize = 6;

impl Flat {
    pub(super) fn new() -> Box<Self> {
        let mut entries = [Text::EMPTY; ENTRIES];
        (0..=u8::MAX).for_each(|byte| entries[usize::from(byte)] = Text::run(byte, 1));
        let table = Table { entries, texts: [Text::EMPTY; 2 * BATCH] };
        Box::new(Self { codes: [0; BATCH], table })
    }

    /// Whether strings are long enough on average, and there are enough bytes to pay for the table.
    pub(super) fn suits(dialect: Dialect, input_len: usize, output_len: usize) -> bool {
        dialect.clear_code() == 256
            && (2048..=Text::FURTHEST).contains(&output_len)
            && output_len / LEAST_RATIO >= input_len
    }

    /// Returns the bytes of input used, if the stream is regular and just fills `output`.
    ///
    /// Otherwise it has written only what the stream does decode to.
    pub(super) fn decode(
        &mut self,
        dialect: Dialect,
        input: &[u8],
        output: &mut [u8],
    ) -> Option<usize> {
        let (mut bit, mut end) = (segment::first_bit(dialect, input, &mut self.codes)?, 0);
        loop {
            let segment = segment::walk(dialect, input, bit, &mut self.codes, |codes, entry| {
                let start = end;
                let (done, count) = self.table.list(codes, entry, &mut end);
                (end <= output.len()).then(|| {
                    copy::write(&self.table.texts[..count], output, start..end);
                    done
                })
            })?;
            bit = segment.end_bit;
            if segment.is_last {
                return (end == output.len()).then_some(bit.div_ceil(8));
            }
        }
    }
}

impl Table {
    /// Enters the codes up to the first that is not data, and moves `end` past their bytes.
    /// Returns how many codes and how many texts that was.
    #[inline(never)]
    fn list(&mut self, codes: &[u16], first: usize, saved_end: &mut usize) -> (usize, usize) {
        let (mut entry, mut count, mut end) = (first, 0, *saved_end);
        // After a Clear this is the end code's entry, which stays empty.
        let mut newest = self.entries[entry - 1];
        let code_at = |entry: usize| codes.get(entry - first).map(|&code| usize::from(code));
        while let Some(code) = code_at(entry) {
            if code + 1 < entry {
                let text = self.entries[code];
                if text.len() == 0 {
                    break;
                }
                self.entries[entry - 1] = newest.ending_in(text.first());
                self.texts[count % (2 * BATCH)] = text;
                newest = text.extended_at(end);
                (entry, count, end) = (entry + 1, count + 1, end + text.len());
            } else if code >= entry || newest.len() == 0 {
                break;
            } else if newest.is_run() {
                // This is how flat pictures begin. All the codes that refer to themselves are one run.
                let start = end;
                while code_at(entry) == Some(entry - 1) {
                    self.entries[entry - 1] = newest;
                    (end, newest, entry) = (end + newest.len(), newest.extended_at(end), entry + 1);
                }
                self.texts[count] = Text::run(newest.first(), end - start);
                count += 1;
            } else {
                // Its last byte is its first, which is not yet there to be copied.
                self.entries[entry - 1] = newest;
                self.texts[count..][..2]
                    .copy_from_slice(&[newest.shortened(), Text::run(newest.first(), 1)]);
                (end, newest) = (end + newest.len(), newest.extended_at(end));
                (entry, count) = (entry + 1, count + 2);
            }
        }
        self.entries[entry - 1] = newest;
        *saved_end = end;
        (entry - first, count)
    }
}
