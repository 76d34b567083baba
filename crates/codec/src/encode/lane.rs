//! One stream on its way through the encoder.

use alloc::vec::Vec;

use super::clearing::{Clearing, Decision, LAST_CHECKPOINT};
use super::pack::Packer;
use super::runs::Runs;
use super::table::Table;
use crate::Dialect;

pub(crate) struct Lane {
    pub(super) table: Table,
    /// The code of the longest known string that ends at `position`.
    pub(super) prefix: u32,
    /// The entry that the next code begins.
    pub(super) entry: usize,
    /// The entry at which to think about a Clear.
    pub(super) checkpoint: usize,
    pub(super) position: u64,
    pub(super) runs: Runs,
    /// Whether `prefix` means anything: not before the first byte, nor after a forced Clear.
    has_prefix: bool,
    dialect: Dialect,
    clearing: Clearing,
    codes: Vec<u16>,
    packer: Packer,
}

impl Lane {
    pub(super) const NEW: Self = Self {
        table: Table::NEW,
        prefix: 0,
        entry: Dialect::TIFF.first_entry(),
        checkpoint: LAST_CHECKPOINT,
        position: 0,
        runs: Runs::NEW,
        has_prefix: false,
        dialect: Dialect::TIFF,
        clearing: Clearing::NEW,
        codes: Vec::new(),
        packer: Packer::IDLE,
    };

    /// Begins a stream, with its output in the memory of `bytes`.
    pub(super) fn start(&mut self, dialect: Dialect, clears_early: bool, bytes: Vec<u8>) {
        self.forget();
        (self.dialect, self.entry, self.position) = (dialect, dialect.first_entry(), 0);
        self.checkpoint = self.clearing.start(dialect, clears_early);
        self.packer = Packer::begin(dialect, bytes);
    }

    /// Empties the table, and writes nothing.
    pub(super) fn forget(&mut self) {
        self.empty_table();
        self.has_prefix = false;
    }

    /// A first byte needs no look-up, so it is taken before the lanes go in lock step.
    pub(super) fn take_first_byte(&mut self, input: &mut &[u8]) {
        if !self.has_prefix
            && let Some(&first) = input.split_off_first()
        {
            (self.prefix, self.has_prefix) = (first.into(), true);
            self.position += 1;
        }
    }

    pub(super) fn pass_checkpoint(&mut self) {
        let keys = &self.table.keys[self.dialect.first_entry()..self.entry];
        self.checkpoint = match self.clearing.decide(keys, self.entry, self.position) {
            Decision::GoOnTo(checkpoint) => checkpoint,
            Decision::Clear { checkpoint } => {
                self.end_segment(&[self.dialect.clear_code() as u16]);
                checkpoint
            }
        };
    }

    /// Cuts the current string short, and clears the table.
    pub(super) fn force_clear(&mut self) {
        self.end_segment(&[self.prefix as u16, self.dialect.clear_code() as u16]);
        self.has_prefix = false;
    }

    /// Writes the last codes, and hands over the output.
    pub(crate) fn finish(&mut self) -> Vec<u8> {
        let last = [self.prefix as u16, self.dialect.end_code() as u16];
        self.end_segment(&last[usize::from(!self.has_prefix)..]);
        self.packer.finish()
    }

    /// The whole bytes of output so far, which the caller may take away.
    #[cfg(feature = "std")]
    pub(crate) fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.packer.bytes
    }

    fn end_segment(&mut self, last_codes: &[u16]) {
        let keys = &self.table.keys[self.dialect.first_entry()..self.entry];
        self.codes.clear();
        self.codes.extend(keys.iter().map(|key| key.prefix()));
        self.codes.extend(last_codes);
        self.packer.pack_segment(&self.codes);
        self.empty_table();
    }

    fn empty_table(&mut self) {
        self.table.wipe(self.dialect.first_entry()..self.entry);
        self.runs.forget();
        self.entry = self.dialect.first_entry();
    }
}
