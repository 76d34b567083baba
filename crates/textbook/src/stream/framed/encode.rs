use super::{Digest, END, Growth, VERSION};
use crate::dictionary::{Dictionary, Match};
use crate::stream::bits::BitWriter;
use crate::stream::clearing::{Clearing, Progress};
use crate::stream::{CLEAR, Format};

pub(crate) struct Encoder {
    table: Table,
    /// Input that waits until enough follows it to settle the longest match.
    pending: Vec<u8>,
    bytes_in: u64,
    /// How many bytes the searches may still follow in vain.
    patience: usize,
    digest: Digest,
}

/// All that a Clear starts afresh.
struct Table {
    growth: Growth,
    dictionary: Dictionary,
    longest_entry: usize,
    previous: Option<Match>,
    clearing: Clearing,
}

/// An LZMW search can follow a long entry almost to its end and then settle for one byte. Allowing
/// only this much of that for each byte encoded keeps the time linear; text needs less than 1.
const PATIENCE_PER_BYTE: usize = 8;

impl Encoder {
    pub(crate) fn start(format: Format, bits: &mut BitWriter) -> Self {
        bits.bytes.extend([VERSION, format.max_bits()]);
        let table = Table::new(format, Progress::default());
        Self { table, pending: Vec::new(), bytes_in: 0, patience: 0, digest: Digest::default() }
    }

    pub(crate) fn feed(&mut self, input: &[u8], bits: &mut BitWriter) {
        self.digest.update(input);
        self.pending.extend_from_slice(input);
        // Waiting for twice what a search needs keeps the cost of moving the rest linear.
        if self.pending.len() > 2 * self.table.longest_entry {
            let mut at = 0;
            while self.pending.len() - at > self.table.longest_entry {
                at += self.send_match(at, bits);
            }
            self.pending.drain(..at);
        }
    }

    pub(crate) fn finish(&mut self, bits: &mut BitWriter) {
        let mut at = 0;
        while at < self.pending.len() {
            at += self.send_match(at, bits);
        }
        bits.put(END, self.table.growth.width());
        bits.pad();
        bits.bytes.extend(self.digest.trailer());
    }

    /// Sends the longest match at this place in the pending input, and returns its length.
    fn send_match(&mut self, at: usize, bits: &mut BitWriter) -> usize {
        let (table, text) = (&mut self.table, &self.pending[at..]);
        let found = table.dictionary.longest_match(text, self.patience);
        self.patience =
            (self.patience - found.overshoot).saturating_add(PATIENCE_PER_BYTE * found.len);
        self.bytes_in += found.len as u64;
        bits.put(found.code, table.growth.width());
        table.learn(found, text);

        let now = Progress { bytes_in: self.bytes_in, bits_out: bits.position() };
        if table.growth.is_full() && table.clearing.is_due(now) {
            bits.put(CLEAR, table.growth.width());
            *table = Table::new(table.growth.format, now);
        }
        found.len
    }
}

impl Table {
    fn new(format: Format, now: Progress) -> Self {
        Self {
            growth: Growth::new(format),
            dictionary: Dictionary::new(256),
            longest_entry: 1,
            previous: None,
            clearing: Clearing::new(format, now),
        }
    }

    fn learn(&mut self, found: Match, text: &[u8]) {
        let code = self.growth.next_entry;
        let prefixes = self.growth.advance(found.len);
        if let Some(previous) = self.previous.replace(found)
            && !prefixes.is_empty()
        {
            self.longest_entry = self.longest_entry.max(previous.len + found.len);
            self.dictionary.add(previous, text, prefixes, code);
        }
    }
}
