//! Plain greedy LZW, and the steps in which a stream departs from it.
//!
//! Records depend on every bit that this writes, so it shares nothing with the codec, whose
//! choices are free to change.

use std::io::{self, BufRead, Write};

use super::bits::{BitReader, BitWriter};
use super::parts::{Dialect, Step, Steps};
use super::table::{CODES, FIRST, Table};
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
                // Only with other pixels than the record's can an entry be missing.
                let is_entry = (FIRST..table.next).contains(&action.into());
                let code = if is_entry { action } else { byte(0).into() };
                let length = table.entry(code).len.into();
                table.prefer(code);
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
        let (entry, more) = match previous {
            _ if usize::from(code) >= next => break None,
            // The entry that this very code completes.
            Some(previous) if usize::from(code) == table.next => (table.entry(previous), 1),
            _ => (table.entry(code), 0),
        };
        let Some(rest) = left.checked_sub(u64::from(entry.len) + more) else { break None };
        codes.skip(width);
        if let Some(previous) = previous {
            let is_by_rule = table.is_reachable(previous) & table.add(previous, entry.first);
            if !is_by_rule {
                table.prefer(previous);
            }
            script.code(previous, is_by_rule)?;
        }
        if clears > 0 {
            (0..std::mem::take(&mut clears)).try_for_each(|_| script.step(CLEAR))?;
            table.clear();
        }
        (previous, left) = (Some(code), rest);
    };

    if let Some(last) = previous {
        script.code(last, left == 0 && table.is_reachable(last))?;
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
/// The action that writes the next byte as a code of its own.
const ONE_BYTE: u16 = 0;

impl Dialect {
    /// The width of a code, when the next entry is to have this number.
    fn width(self, next: usize) -> u32 {
        ((next - usize::from(self == Self::Old)).ilog2() + 1).min(12)
    }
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
