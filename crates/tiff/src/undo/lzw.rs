//! Plain greedy LZW, and the steps in which a stream departs from it.
//!
//! Records depend on every bit that this writes, so it shares nothing with the codec, whose
//! choices are free to change.

use std::io::{self, BufRead, Write};

use super::bits::{BitReader, BitWriter};
use super::parts::{Dialect, Step, Steps};
use super::window::{Outlet, Window};
use crate::Error;

/// Writes the stream that `steps` describe for these pixels.
pub(super) fn replay(
    dialect: Dialect,
    pixels: &mut dyn BufRead,
    steps: &mut Steps<'_>,
    outlet: &mut Outlet<'_>,
) -> Result<(), Error> {
    let (mut table, mut pixels) = (Table::new(), Window::new(pixels));
    let mut bits = BitWriter::new(dialect);
    for step in steps {
        let Step { by_rule, action } = step?;
        for _ in 0..by_rule {
            let ahead = pixels.ahead(CODES)?;
            let Some((code, length)) = table.longest_match(ahead) else { break };
            bits.write(code, dialect.width(table.next), outlet)?;
            table.add(code, ahead.get(length).copied().unwrap_or(0));
            pixels.advance(length);
        }
        let width = dialect.width(table.next);
        match action {
            Step::STOP.. => bits.fill_byte(action - Step::STOP, outlet)?,
            CLEAR => {
                bits.write(CLEAR, width, outlet)?;
                table.clear();
            }
            END => bits.write(END, width, outlet)?,
            _ => {
                let ahead = pixels.ahead(CODES)?;
                let byte = |at: usize| ahead.get(at).copied().unwrap_or(0);
                let code = if action < CLEAR { byte(0).into() } else { action };
                let length = table.entries[usize::from(code)].len.into();
                bits.write(code, width, outlet)?;
                table.add(code, byte(length));
                pixels.advance(length);
            }
        }
    }
    Ok(())
}

/// Writes the steps that give `stored` again, as far as it makes sense as the first `len` bytes of
/// pixels. Returns how many bytes of `stored` they give, and how many pixels those stand for.
///
/// It needs no pixels: a code is the longest match if the rule can reach it, and the table has no
/// entry for it plus the byte that follows.
pub(super) fn retrace(
    dialect: Dialect,
    stored: &mut dyn BufRead,
    len: u64,
    steps: &mut dyn Write,
) -> io::Result<(u64, u64)> {
    let mut codes = BitReader::new(dialect, stored);
    let mut table = Table::new();
    let mut script = Script { steps, by_rule: 0, is_spelling: false };
    // A code is judged at the next one that stands for pixels, so the Clears between them wait.
    let (mut previous, mut clears, mut left) = (None, 0, len);
    let ending = loop {
        let next = if clears > 0 { FIRST } else { table.next + usize::from(previous.is_some()) };
        let width = dialect.width(next);
        let Some(code) = codes.peek(width)? else { break None };
        if code == CLEAR || code == END {
            codes.skip(width);
            if code == END {
                break Some(END);
            }
            clears += 1;
            continue;
        }
        let entry = match previous {
            _ if usize::from(code) >= next => break None,
            Some(previous) if usize::from(code) == table.next => table.extension_of(previous),
            _ => table.entries[usize::from(code)],
        };
        let Some(rest) = left.checked_sub(entry.len.into()) else { break None };
        codes.skip(width);
        if let Some(previous) = previous {
            script.code(previous, table.add(previous, entry.first))?;
        }
        if clears > 0 {
            (0..std::mem::take(&mut clears)).try_for_each(|_| script.step(CLEAR))?;
            table.clear();
        }
        (previous, left) = (Some(code), rest);
    };

    if let Some(last) = previous {
        script.code(last, left == 0 && table.entries[usize::from(last)].is_reachable)?;
    }
    if left == 0 && script.by_rule > 0 {
        script.by_rule = Step::ALL;
    }
    (0..clears).map(|_| CLEAR).chain(ending).try_for_each(|code| script.step(code))?;
    let (used, fill) = codes.finish();
    script.step(Step::STOP + fill)?;
    Ok((used, len - left))
}

const CLEAR: u16 = 256;
const END: u16 = 257;
const FIRST: usize = 258;
const CODES: usize = 4096;
/// The action that writes the next byte as a code of its own.
const ONE_BYTE: u16 = 0;

impl Dialect {
    /// The width of a code, when the next entry is to have this number.
    fn width(self, next: usize) -> u32 {
        ((next - usize::from(self == Self::Old)).ilog2() + 1).min(12)
    }
}

struct Table {
    /// Open addressing. A slot has a code and a byte, and below them the code of both together.
    slots: Vec<u32>,
    entries: Vec<Entry>,
    next: usize,
}

#[derive(Clone, Copy)]
struct Entry {
    len: u16,
    first: u8,
    /// A writer that is not greedy makes entries twice, and the rule finds only the earlier.
    is_reachable: bool,
}

const SLOTS: usize = 4 * CODES;

impl Table {
    fn new() -> Self {
        let byte = |code| Entry { len: 1, first: code as u8, is_reachable: true };
        Self { slots: vec![0; SLOTS], entries: (0..CODES).map(byte).collect(), next: FIRST }
    }

    fn clear(&mut self) {
        if std::mem::replace(&mut self.next, FIRST) > FIRST {
            self.slots.fill(0);
        }
    }

    fn longest_match(&self, pixels: &[u8]) -> Option<(u16, usize)> {
        let (mut code, mut length) = (u16::from(*pixels.first()?), 1);
        while let Some(Ok(longer)) = pixels.get(length).map(|&byte| self.find(code, byte)) {
            (code, length) = (longer, length + 1);
        }
        Some((code, length))
    }

    /// Makes the next entry, if there is room. Returns whether the rule gives `code` before `byte`.
    #[inline]
    fn add(&mut self, code: u16, byte: u8) -> bool {
        let (mut entry, free_slot) = (self.extension_of(code), self.find(code, byte).err());
        entry.is_reachable &= free_slot.is_some();
        if self.next < CODES {
            if let Some(slot) = free_slot {
                self.slots[slot] = key(code, byte) << 12 | self.next as u32;
            }
            self.entries[self.next] = entry;
            self.next += 1;
        }
        entry.is_reachable
    }

    fn extension_of(&self, code: u16) -> Entry {
        let entry = self.entries[usize::from(code)];
        Entry { len: entry.len.saturating_add(1), ..entry }
    }

    /// The entry for `code` plus `byte`, or else the slot where it belongs.
    #[inline]
    fn find(&self, code: u16, byte: u8) -> Result<u16, usize> {
        let key = key(code, byte);
        let mut slot = (key.wrapping_mul(0x9E37_79B1) >> (32 - SLOTS.ilog2())) as usize;
        loop {
            match self.slots[slot] {
                0 => return Err(slot),
                held if held >> 12 == key => return Ok(held as u16 & 0xFFF),
                _ => slot = (slot + 1) % SLOTS,
            }
        }
    }
}

fn key(code: u16, byte: u8) -> u32 {
    u32::from(code) << 8 | u32::from(byte)
}

struct Script<'a> {
    steps: &'a mut dyn Write,
    by_rule: u64,
    /// Some writers send every byte on its own. Steps that are all alike deflate to nothing, so
    /// after one such byte the next is a step too, even where the rule would give it.
    is_spelling: bool,
}

impl Script<'_> {
    #[inline]
    fn code(&mut self, code: u16, is_by_rule: bool) -> io::Result<()> {
        self.is_spelling = code < CLEAR && (self.is_spelling || !is_by_rule);
        if self.is_spelling {
            self.step(ONE_BYTE)
        } else if is_by_rule {
            self.by_rule += 1;
            Ok(())
        } else {
            self.step(code)
        }
    }

    fn step(&mut self, action: u16) -> io::Result<()> {
        Step { by_rule: std::mem::take(&mut self.by_rule), action }.write(self.steps)
    }
}
