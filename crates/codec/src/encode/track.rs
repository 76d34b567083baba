use alloc::vec::Vec;

use super::clearing::{Clearing, Decision};
use super::pack::Packer;
use super::table::Table;
use crate::{Dialect, Effort};

/// One stream on its way through the encoder.
pub(crate) struct Track {
    /// The code of the longest known string that ends at `position`.
    pub(super) prefix: u32,
    /// The entry that the next code begins.
    pub(super) entry: usize,
    /// The entry at which to think about a Clear.
    pub(super) checkpoint: usize,
    pub(super) position: u64,
    dialect: Dialect,
    clearing: Clearing,
    packer: Packer,
}

impl Track {
    pub(super) fn new(dialect: Dialect, effort: Effort) -> Self {
        let clearing = Clearing::new(dialect, effort);
        Self {
            prefix: 0,
            entry: dialect.first_entry(),
            checkpoint: clearing.first_checkpoint(),
            position: 0,
            dialect,
            clearing,
            packer: Packer::new(dialect, Vec::new()),
        }
    }

    /// Begins the output, in the memory of `bytes`.
    pub(super) fn start(&mut self, bytes: Vec<u8>) {
        self.packer = Packer::new(self.dialect, bytes);
        self.packer.pack_segment(&[self.dialect.clear_code() as u16]);
    }

    pub(super) fn pass_checkpoint(&mut self, table: &mut Table) {
        self.checkpoint = match self.clearing.decide(self.entry, self.position) {
            Decision::GoOnTo(checkpoint) => checkpoint,
            Decision::Clear => {
                self.end_segment(table, &[self.dialect.clear_code() as u16]);
                self.clearing.first_checkpoint()
            }
        };
    }

    pub(super) fn finish(&mut self, table: &mut Table) {
        let last = [self.prefix as u16, self.dialect.end_code() as u16];
        self.end_segment(table, &last[usize::from(self.position == 0)..]);
        self.packer.pad();
    }

    /// The whole bytes of output so far, which the caller may take away.
    #[cfg(feature = "std")]
    pub(crate) fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.packer.bytes
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.packer.bytes
    }

    fn end_segment(&mut self, table: &mut Table, last_codes: &[u16]) {
        let (first, end) = (self.dialect.first_entry(), self.entry + last_codes.len());
        table.codes[self.entry..end].copy_from_slice(last_codes);
        self.packer.pack_segment(&table.codes[first..end]);
        table.wipe(first..self.entry);
        self.entry = first;
    }
}
