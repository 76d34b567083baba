//! From the codes of one row to its changes. The names a0, a1, a2 and b1 are those of T.4.

use std::fmt;

use super::bits::BitReader;
use super::changes::{Changes, after_vertical, right_of};
use super::codes::{HORIZONTAL, MAKE_UP, MODE_BITS, PASS, RUN_BITS, RUNS, VERTICAL_MODES};

/// Why the codes make no row.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fault {
    NoSuchCode,
    TooWide,
    Backwards,
    TooManyRuns,
}

/// A row's changes while they are read.
struct Growing<'a> {
    columns: &'a mut [i32],
    end: usize,
    empty_runs: i32,
}

/// Reads a row that is coded as runs. Returns whether one between two others is empty.
#[inline(always)]
pub(super) fn read_runs(bits: &mut BitReader<'_>, changes: &mut Changes) -> Result<bool, Fault> {
    let width = changes.width;
    let mut row = Growing { columns: &mut changes.columns, end: 1, empty_runs: 0 };
    let mut column = 0;
    while column < width {
        column = run_end(bits, row.colour(), column, width)?;
        row.change_at(column, width)?;
    }
    let Growing { end, empty_runs, .. } = row;
    changes.close(end);
    Ok(empty_runs > 0)
}

/// Like [`read_runs`], for a row that is coded by how it differs from the one `above`.
#[inline(always)]
pub(super) fn read_differences(
    bits: &mut BitReader<'_>,
    above: &Changes,
    changes: &mut Changes,
) -> Result<bool, Fault> {
    let (width, above) = (changes.width, &above.columns[..]);
    let mut row = Growing { columns: &mut changes.columns, end: 1, empty_runs: 0 };
    let (mut a0, mut b1) = (-1, 1);
    loop {
        // Nine codes in ten are vertical and lead on within the row. One test tells those.
        let (a1, length) = 'usual: loop {
            bits.refill();
            for _ in 0..BitReader::REFILLED / MODE_BITS {
                let (offset, length) = VERTICAL_MODES[bits.peek(MODE_BITS)];
                let a1 = above[b1] + offset;
                if a1 <= a0 || a1 >= width {
                    break 'usual (a1, length);
                }
                bits.skip(length);
                row.push(a1);
                (a0, b1) = (a1, after_vertical(above, b1, a1));
            }
        };
        bits.skip(length);
        if length > 0 {
            if a1 > width || a1 < a0.max(0) {
                return Err(if a1 > width { Fault::TooWide } else { Fault::Backwards });
            }
            row.change_at(a1, width)?;
            (a0, b1) = (a1, b1 - 1);
        } else if bits.take(HORIZONTAL) {
            let a1 = run_end(bits, row.colour(), a0.max(0), width)?;
            a0 = run_end(bits, row.colour() ^ 1, a1, width)?;
            row.change_at(a1, width)?;
            row.change_at(a0, width)?;
        } else if bits.take(PASS) {
            (a0, b1) = (above[b1 + 1], b1 + 2);
        } else {
            return Err(Fault::NoSuchCode);
        }
        if a0 == width {
            break;
        }
        // Only empty runs above could make a difference before the first change, and libtiff lets
        // them count there.
        if row.end > 1 {
            b1 = right_of(above, b1, a0);
        }
    }
    let Growing { end, empty_runs, .. } = row;
    changes.close(end);
    Ok(empty_runs > 0)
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
        bits.refill();
        let entry = RUNS[colour & 1][bits.peek(RUN_BITS)];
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

    /// A change at the end of the row is none.
    #[inline(always)]
    fn change_at(&mut self, column: i32, width: i32) -> Result<(), Fault> {
        if self.columns[self.end - 1] == column {
            self.empty_runs += 1;
            if self.empty_runs > width {
                return Err(Fault::TooManyRuns);
            }
        }
        if column < width {
            self.push(column);
        }
        Ok(())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoSuchCode => "has a code that does not exist, or ends too soon",
            Self::TooWide => "is wider than the image",
            Self::TooManyRuns => "has more empty runs than pixels",
            Self::Backwards => "has a run of less than no pixels",
        })
    }
}
