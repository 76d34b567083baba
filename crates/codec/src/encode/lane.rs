//! One stream on its way through the encoder.

use alloc::vec::Vec;

use super::clearing::{Clearing, Decision, LAST_CHECKPOINT};
use super::pack::Packer;
use super::runs::{self, BLOCK, Runs};
use super::table::{Cursor, Table};
use crate::Dialect;

pub(crate) struct Lane {
    pub(super) table: Table,
    pub(super) cursor: Cursor,
    /// The next bytes of input. Here, they take no register to reach.
    pub(super) block: [u8; BLOCK],
    /// The entry at which to think about a Clear.
    pub(super) checkpoint: usize,
    pub(super) position: u64,
    pub(super) runs: Runs,
    /// Whether the prefix means anything: not before the first byte, nor after a forced Clear.
    has_prefix: bool,
    dialect: Dialect,
    clearing: Clearing,
    packer: Packer,
}

impl Lane {
    pub(super) const NEW: Self = Self {
        table: Table::NEW,
        cursor: Cursor { prefix: 0, entry: Dialect::TIFF.first_entry() },
        block: [0; BLOCK],
        checkpoint: LAST_CHECKPOINT,
        position: 0,
        runs: Runs::NEW,
        has_prefix: false,
        dialect: Dialect::TIFF,
        clearing: Clearing::NEW,
        packer: Packer::IDLE,
    };

    /// Begins a stream, with its output in the memory of `bytes`.
    pub(super) fn start(&mut self, dialect: Dialect, clears_early: bool, bytes: Vec<u8>) {
        self.forget();
        (self.dialect, self.cursor.entry, self.position) = (dialect, dialect.first_entry(), 0);
        self.checkpoint = self.clearing.start(dialect, clears_early);
        self.packer = Packer::begin(dialect, bytes);
    }

    /// Empties the table, and writes nothing.
    pub(super) fn forget(&mut self) {
        let (keys, take_out) = self.table.drain(self.dialect.first_entry()..self.cursor.entry);
        keys.iter().copied().map(take_out).for_each(drop);
        self.begin_segment();
        self.has_prefix = false;
    }

    /// A first byte needs no look-up, so it is taken before the lanes go in lock step.
    pub(super) fn take_first_byte(&mut self, input: &mut &[u8]) {
        if !self.has_prefix
            && let Some(&first) = input.split_off_first()
        {
            (self.cursor.prefix, self.has_prefix) = (first.into(), true);
            self.position += 1;
        }
    }

    /// Flat blocks go faster alone, by their runs.
    pub(super) fn take_flat_blocks(&mut self, input: &mut &[u8]) {
        while let Some(period) = runs::period(input) {
            let (table, cursor) = (&mut self.table, &mut self.cursor);
            let taken = self.runs.encode(table, cursor, input, period, self.checkpoint);
            *input = &input[taken..];
            self.position += taken as u64;
            self.pass_checkpoint();
        }
    }

    /// Clears the table or goes on, if the lane is at its checkpoint.
    pub(super) fn pass_checkpoint(&mut self) {
        if self.cursor.entry != self.checkpoint {
            return;
        }
        let keys = &self.table.keys[self.dialect.first_entry()..self.cursor.entry];
        self.checkpoint = match self.clearing.decide(keys, self.cursor.entry, self.position) {
            Decision::GoOnTo(checkpoint) => checkpoint,
            Decision::Clear { checkpoint } => {
                self.end_segment(&[self.dialect.clear_code() as u16]);
                checkpoint
            }
        };
    }

    /// Cuts the current string short, and clears the table.
    pub(super) fn force_clear(&mut self) {
        self.end_segment(&[self.cursor.prefix as u16, self.dialect.clear_code() as u16]);
        self.has_prefix = false;
    }

    /// Writes the last codes, and hands over the output.
    pub(crate) fn finish(&mut self) -> Vec<u8> {
        let last = [self.cursor.prefix as u16, self.dialect.end_code() as u16];
        self.end_segment(&last[usize::from(!self.has_prefix)..]);
        self.packer.finish()
    }

    /// The whole bytes of output so far, which the caller may take away.
    #[cfg(feature = "std")]
    pub(crate) fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.packer.bytes
    }

    /// Packs the codes as it empties the table, so that the work on one fills the waits of the other.
    fn end_segment(&mut self, last_codes: &[u16]) {
        let (keys, take_out) = self.table.drain(self.dialect.first_entry()..self.cursor.entry);
        self.packer.pack(self.dialect.first_entry(), keys, take_out);
        self.packer.pack(self.cursor.entry, last_codes, |code| code);
        self.begin_segment();
    }

    fn begin_segment(&mut self) {
        self.runs.forget();
        self.cursor.entry = self.dialect.first_entry();
    }
}
