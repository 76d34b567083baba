//! The rule for cutting PackBits, and the steps in which a stream departs from it.

use std::io::{self, BufRead, Write};

use super::parts::{Cutting, Pairs, Step, Steps};
use super::window::{Outlet, Window};
use crate::Error;
use crate::trailer::damaged;

/// Goes through the pixels of a chunk, packet by packet.
pub(super) struct Cutter<'a> {
    pixels: Window<'a>,
    cutting: Cutting,
    /// The rule starts afresh after this many bytes.
    line_len: u64,
    position: u64,
    len: u64,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(
        cutting: Cutting,
        row_len: u64,
        pixels: &'a mut dyn BufRead,
        len: u64,
    ) -> Self {
        let line_len = if cutting.crosses_rows { len } else { row_len };
        Self { pixels: Window::new(pixels), cutting, line_len, position: 0, len }
    }

    /// Writes the stream that `steps` describe.
    pub(super) fn replay(
        mut self,
        steps: &mut Steps<'_>,
        to: &mut Outlet<'_>,
    ) -> Result<(), Error> {
        for step in steps {
            let Step { by_rule, action } = step?;
            for _ in 0..by_rule {
                let Some(header) = self.header_by_rule()? else { break };
                self.write_packet(header, to)?;
            }
            match u8::try_from(action) {
                Ok(header) => self.write_packet(header, to)?,
                Err(_) if action == Step::STOP => {}
                Err(_) => return Err(damaged(format!("{action} is not an action in PackBits"))),
            }
        }
        Ok(())
    }

    /// Writes the steps that give `stored` again, up to its last packet that lies within the
    /// pixels. Returns how many bytes of `stored` they give.
    pub(super) fn retrace(
        mut self,
        stored: &mut dyn BufRead,
        steps: &mut dyn Write,
    ) -> io::Result<u64> {
        let (mut stored, mut used, mut by_rule) = (Window::new(stored), 0, 0);
        while self.position < self.len {
            let ahead = stored.ahead(1 + LONGEST)?;
            let Some(&header) = ahead.first() else { break };
            let (body_len, pixel_len) = lengths(header);
            if body_len >= ahead.len() || pixel_len as u64 > self.len - self.position {
                break;
            }
            if self.header_by_rule()? == Some(header) {
                by_rule += 1;
            } else {
                Step { by_rule: std::mem::take(&mut by_rule), action: header.into() }
                    .write(steps)?;
            }
            self.advance(pixel_len);
            stored.advance(1 + body_len);
            used += 1 + body_len as u64;
        }
        let by_rule = if self.position == self.len { Step::ALL } else { by_rule };
        Step { by_rule, action: Step::STOP }.write(steps)?;
        Ok(used)
    }

    /// `None` at the end of the pixels, and where too few are there to tell.
    fn header_by_rule(&mut self) -> io::Result<Option<u8>> {
        let in_line = self.line_len - self.position % self.line_len;
        let in_sight = in_line.min(SIGHT as u64) as usize;
        Ok(self.pixels.ahead(SIGHT)?.get(..in_sight).map(|line| header_for(line, self.cutting)))
    }

    fn write_packet(&mut self, header: u8, to: &mut Outlet<'_>) -> Result<(), Error> {
        let (body_len, pixel_len) = lengths(header);
        let ahead = self.pixels.ahead(SIGHT)?;
        to.bytes.push(header);
        to.bytes.extend_from_slice(&ahead[..body_len.min(ahead.len())]);
        self.advance(pixel_len);
        to.flush_if_full()
    }

    fn advance(&mut self, length: usize) {
        self.pixels.advance(length);
        self.position += length as u64;
    }
}

const LONGEST: usize = 128;
/// The rule looks no further ahead than this.
const SIGHT: usize = LONGEST + 4;

/// The bytes that follow a header, and the pixels that they stand for.
fn lengths(header: u8) -> (usize, usize) {
    match usize::from(header) {
        header @ ..128 => (header + 1, header + 1),
        128 => (0, 0),
        header => (1, 257 - header),
    }
}

/// The header of the packet that starts `line`, which is not empty.
fn header_for(line: &[u8], Cutting { pairs, longest, .. }: Cutting) -> u8 {
    let run = |at: usize, most: usize| {
        line[at..].iter().take(most).take_while(|&&byte| byte == line[at]).count()
    };
    let first_run = run(0, longest);
    if first_run > 2 || (first_run == 2 && pairs != Pairs::Literal) {
        return (257 - first_run) as u8;
    }
    let ends_before = |at: usize| match (run(at, 3), pairs) {
        (3, _) | (2, Pairs::Run) => true,
        (2, Pairs::RunUnlessEnclosed) => at + 2 > longest || run(at + 2, 2) != 1,
        _ => false,
    };
    let end = line.len().min(longest);
    ((1..end).find(|&at| ends_before(at)).unwrap_or(end) - 1) as u8
}
