//! The state of one stream: where it stands in the input, and the codes that are not data.

use alloc::boxed::Box;

use super::carry::Carry;
use super::unpack::{BATCH, unpack};
use super::window::Window;
use crate::dialect::{BitOrder, MAX_WIDTH, TABLE_SIZE};
use crate::{DecodeError, Dialect, Oddities, Oddity};

pub(crate) struct Stream {
    pub(crate) dialect: Dialect,
    pub(crate) oddities: Oddities,
    window: Window,
    codes: Box<[u16; BATCH]>,
    carry: Carry,
    bit_position: u64,
    consumed: u64,
    ending: Option<Ending>,
}

#[derive(Clone, Copy)]
pub(crate) enum Ending {
    Complete,
    Invalid(DecodeError),
}

impl Stream {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            oddities: Oddities::default(),
            window: Window::new(dialect),
            codes: Box::new([0; BATCH]),
            carry: Carry::new(dialect.order),
            bit_position: 0,
            consumed: 0,
            ending: None,
        }
    }

    pub(crate) fn reset(&mut self, dialect: Dialect) {
        self.dialect = dialect;
        self.oddities = Oddities::default();
        self.window.reset(dialect);
        self.carry = Carry::new(dialect.order);
        (self.bit_position, self.consumed, self.ending) = (0, 0, None);
    }

    /// Starts just after a Clear, with the rest of the byte in which that ended.
    pub(crate) fn resume(&mut self, dialect: Dialect, byte: u8, skipped: usize) {
        self.reset(dialect);
        self.carry.push(byte);
        self.carry.skip(skipped);
        self.bit_position = self.width() as u64;
    }

    /// For a regular stream that was decoded in another way.
    pub(crate) fn skip_to_end(&mut self) {
        self.reset(self.dialect);
        self.ending = Some(Ending::Complete);
    }

    /// Decoded bytes that wait to be consumed.
    pub(crate) fn ready(&self) -> &[u8] {
        self.window.ready()
    }

    pub(crate) fn consume(&mut self, length: usize) {
        self.window.consume(length);
        self.consumed += length as u64;
    }

    /// Says at which address the next bytes are wanted. It affects only the speed.
    pub(crate) fn aim_at(&mut self, address: usize) {
        self.window.destination = Some(address);
    }

    pub(crate) fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// Decodes until a block is ready, the stream ends or `input` does. Returns the bytes used.
    pub(crate) fn advance(&mut self, input: &[u8]) -> usize {
        let mut read = 0;
        while self.ending.is_none() && !self.window.should_drain() {
            // While the carry is only the tail of a byte of `input`, whole batches can be unpacked.
            if self.carry.len() < 8 && self.carry.len() <= read * 8 {
                let bit = self.decode_batches(input, read * 8 - self.carry.len());
                read = bit.div_ceil(8);
                self.carry = Carry::new(self.dialect.order);
                if !bit.is_multiple_of(8) {
                    self.carry.push(input[read - 1]);
                    self.carry.skip(bit % 8);
                }
                if self.window.should_drain() {
                    break;
                }
            }
            while !self.carry_is_enough() {
                let Some(&byte) = input.get(read) else { return read };
                self.carry.push(byte);
                read += 1;
            }
            self.decode_carried_code();
        }
        read
    }

    /// Finishes a stream whose input has run out.
    pub(crate) fn end_input(&mut self) {
        while self.ending.is_none() {
            if self.may_be_narrow_end() {
                self.oddities.insert(Oddity::NarrowEndCode);
            } else if self.carry.len() >= self.width() {
                self.decode_carried_code();
                continue;
            } else {
                self.oddities.insert(Oddity::NoEndCode);
            }
            self.ending = Some(Ending::Complete);
        }
    }

    /// Finishes a stream that owes more bytes, so that a doubtful last code is data.
    pub(crate) fn end_short_input(&mut self) {
        if self.carry.peek(self.width()).is_some_and(|code| code < self.window.entry()) {
            self.decode_carried_code();
        }
        self.end_input();
    }

    /// Decodes from `bit` up to the first code that needs a closer look, and returns its position.
    fn decode_batches(&mut self, input: &[u8], mut bit: usize) -> usize {
        while self.bit_position > 0 && !self.window.should_drain() {
            let (entry, width) = (self.window.entry(), self.width());
            let at_this_width = match width {
                MAX_WIDTH if self.oddities.contains(Oddity::FullTable) && entry > TABLE_SIZE => {
                    BATCH
                }
                MAX_WIDTH => TABLE_SIZE + 1 - entry,
                _ => self.dialect.first_entry_wider_than(width) - entry,
            };
            // A code in the last byte might be a narrow end code and its padding.
            let in_input = (input.len() * 8 - bit).saturating_sub(8) / width;
            let codes = unpack(
                self.dialect.order,
                input,
                bit,
                width,
                at_this_width.min(in_input),
                &mut self.codes,
            );
            let done = self.window.expand(codes);
            bit += done * width;
            self.bit_position += (done * width) as u64;
            if done < codes.len() || codes.is_empty() {
                break;
            }
        }
        bit
    }

    fn decode_carried_code(&mut self) {
        let (entry, width) = (self.window.entry(), self.width());
        let Some(code) = self.carry.peek(width) else { return };
        let after_clear = entry == self.dialect.first_entry();

        if code == self.dialect.clear_code() {
            if after_clear && self.bit_position > 0 {
                self.oddities.insert(Oddity::RepeatedClear);
            }
            self.window.clear();
        } else if code == self.dialect.end_code() {
            if after_clear && self.written() > 0 {
                self.oddities.insert(Oddity::ClearBeforeEnd);
            }
            self.ending = Some(Ending::Complete);
        } else if self.window.expand(&[code as u16]) == 0 {
            self.ending = Some(Ending::Invalid(DecodeError {
                code: code as u16,
                bit_position: self.bit_position,
                highest_valid: entry as u16 - 1,
                written: self.written(),
            }));
        } else if entry > TABLE_SIZE {
            self.oddities.insert(Oddity::FullTable);
        }

        if self.bit_position == 0 && code != self.dialect.clear_code() {
            self.oddities.insert(Oddity::NoLeadingClear);
        }
        self.carry.skip(width);
        self.bit_position += width as u64;
    }

    fn carry_is_enough(&self) -> bool {
        // Only a byte beyond its padding shows that a narrow end code is not one.
        let needed = self.width() + if self.may_be_narrow_end() { 7 } else { 0 };
        self.carry.len() >= needed
    }

    /// Whether the width has just grown, and the next bits are the end code at the old width.
    fn may_be_narrow_end(&self) -> bool {
        let narrow = self.width() - 1;
        self.dialect.order == BitOrder::HighFirst
            && self.window.entry() == self.dialect.first_entry_wider_than(narrow)
            && self.carry.peek(narrow) == Some(self.dialect.end_code())
    }

    fn width(&self) -> usize {
        self.dialect.width(self.window.entry())
    }

    fn written(&self) -> u64 {
        self.consumed + self.ready().len() as u64
    }
}
