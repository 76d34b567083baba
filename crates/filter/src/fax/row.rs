//! From the codes of one row to its changes. The names a0, a1, a2 and b1 are those of T.4.

use std::fmt;

use super::bits::BitReader;
use super::changes::{Changes, after_vertical, right_of};
use super::codes::{MAKE_UP, MODE_BITS, MODES, Mode, RUN_BITS, RUNS};

/// Why the codes make no row.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fault {
    NoSuchCode,
    TooWide,
    Backwards,
}

/// A row's changes while they are read.
struct Growing<'a> {
    columns: &'a mut [i32],
    end: usize,
    has_empty_run: bool,
}

/// Reads a row that is coded as runs. Returns whether one between two others is empty.
pub(super) fn read_runs(bits: &mut BitReader<'_>, changes: &mut Changes) -> Result<bool, Fault> {
    let width = changes.width;
    let mut row = Growing { columns: &mut changes.columns, end: 1, has_empty_run: false };
    let mut column = 0;
    while column < width {
        column = run_end(bits, row.colour(), column, width)?;
        row.change_at(column, width);
    }
    let Growing { end, has_empty_run, .. } = row;
    changes.close(end);
    Ok(has_empty_run)
}

/// Like [`read_runs`], for a row that is coded by how it differs from the one `above`.
pub(super) fn read_differences(
    bits: &mut BitReader<'_>,
    above: &Changes,
    changes: &mut Changes,
) -> Result<bool, Fault> {
    let (width, above) = (changes.width, &above.columns[..]);
    let mut row = Growing { columns: &mut changes.columns, end: 1, has_empty_run: false };
    let (mut a0, mut b1) = (-1, 1);
    loop {
        let (mode, length) = MODES[bits.peek(MODE_BITS)];
        bits.refill();
        bits.skip(length.into());
        if let Mode::Vertical(offset) = mode {
            let a1 = above[b1] + i32::from(offset);
            if a0 < a1 && a1 < width {
                row.push(a1);
            } else if a1 == width {
                break;
            } else if a1 == a0 && a0 >= 0 {
                row.change_at(a1, width);
            } else {
                return Err(if a1 > width { Fault::TooWide } else { Fault::Backwards });
            }
            (a0, b1) = (a1, after_vertical(above, b1, a1));
            continue;
        }
        a0 = match mode {
            Mode::Horizontal => {
                let a1 = run_end(bits, row.colour(), a0.max(0), width)?;
                let a2 = run_end(bits, row.colour() ^ 1, a1, width)?;
                row.change_at(a1, width);
                row.change_at(a2, width);
                a2
            }
            Mode::Pass => above[b1 + 1],
            _ => return Err(Fault::NoSuchCode),
        };
        if a0 == width {
            break;
        }
        b1 = right_of(above, b1, a0);
    }
    let Growing { end, has_empty_run, .. } = row;
    changes.close(end);
    Ok(has_empty_run)
}

/// Reads a run that starts at `column`.
#[inline(always)]
fn run_end(
    bits: &mut BitReader<'_>,
    colour: usize,
    mut column: i32,
    width: i32,
) -> Result<i32, Fault> {
    loop {
        let entry = RUNS[colour & 1][bits.peek(RUN_BITS)];
        bits.refill();
        bits.skip((entry & 15).into());
        let run = i32::from(entry >> 4);
        column += run;
        if entry == 0 {
            return Err(Fault::NoSuchCode);
        } else if column > width {
            return Err(Fault::TooWide);
        } else if run < MAKE_UP {
            return Ok(column);
        }
    }
}

impl Growing<'_> {
    /// 0 for white, and 1 for black.
    fn colour(&self) -> usize {
        !self.end & 1
    }

    #[inline(always)]
    fn push(&mut self, column: i32) {
        self.columns[self.end] = column;
        self.end += 1;
    }

    /// Two changes at one column undo each other, and one at the end of the row is none.
    #[inline(always)]
    fn change_at(&mut self, column: i32, width: i32) {
        if self.columns[self.end - 1] == column {
            self.end -= 1;
            self.has_empty_run = true;
        } else if column < width {
            self.push(column);
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoSuchCode => "has a code that does not exist, or ends too soon",
            Self::TooWide => "is wider than the image",
            Self::Backwards => "has a run of less than no pixels",
        })
    }
}
