//! Group 4. T.6 leaves no choice, so these are the bytes that libtiff writes too.

use std::io::{self, Write};

use super::bits::{BitWriter, Written};
use super::changes::{Changes, after_vertical, right_of};
use super::codes::{END_OF_LINE, HORIZONTAL, LONGEST_MAKE_UP, MAKE_UP, PASS, RUN_CODES, VERTICAL};
use crate::stream::BLOCK;

pub(super) struct Encoder {
    row: Changes,
    above: Changes,
    bytes: Vec<u8>,
    written: Written,
}

impl Encoder {
    pub(super) fn new(width: i32) -> Self {
        let (row, above) = (Changes::new(width), Changes::new(width));
        Self { row, above, bytes: Vec::new(), written: Written::default() }
    }

    pub(super) fn put_row(&mut self, pixels: &[u8], stored: &mut dyn Write) -> io::Result<()> {
        std::mem::swap(&mut self.row, &mut self.above);
        self.row.find(pixels);
        // A change takes less than four bytes, and a pass, which skips two above, half a byte.
        let most = 4 * self.row.count() + self.above.count() + pixels.len() / 128 + 32;
        self.bytes.resize(self.bytes.len().max(self.written.whole_bytes + most), 0);
        let bits = BitWriter { bytes: &mut self.bytes, state: self.written };
        self.written = put_differences(bits, &self.above.columns, &self.row);
        if self.written.whole_bytes >= BLOCK {
            stored.write_all(&self.bytes[..std::mem::take(&mut self.written.whole_bytes)])?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self, stored: &mut dyn Write) -> io::Result<()> {
        self.bytes.resize(self.written.whole_bytes + 16, 0);
        let mut bits = BitWriter { bytes: &mut self.bytes, state: self.written };
        bits.put(END_OF_LINE);
        bits.put(END_OF_LINE);
        stored.write_all(&bits.bytes[..bits.len()])
    }
}

/// The names a0, a1, a2 and b1 are those of T.4. `next` is the index of a1.
fn put_differences(mut bits: BitWriter<'_>, above: &[i32], changes: &Changes) -> Written {
    let (row, width) = (&changes.columns[..], changes.width);
    let (mut a0, mut next, mut b1) = (0, 1, 1);
    loop {
        let a1 = row[next];
        if above[b1 + 1] < a1 {
            bits.put(PASS);
            (a0, b1) = (above[b1 + 1], b1 + 2);
        } else if let Some(&code) = VERTICAL.get((a1 - above[b1] + 3) as usize) {
            bits.put(code);
            if a1 == width {
                return bits.state;
            }
            (a0, next, b1) = (a1, next + 1, after_vertical(above, b1, a1));
        } else {
            let (a2, colour) = (row[next + 1], !next & 1);
            bits.put(HORIZONTAL);
            put_run(&mut bits, colour, a1 - a0);
            put_run(&mut bits, colour ^ 1, a2 - a1);
            if a2 == width {
                return bits.state;
            }
            (a0, next, b1) = (a2, next + 2, right_of(above, b1, a2));
        }
    }
}

#[inline(always)]
fn put_run(bits: &mut BitWriter<'_>, colour: usize, mut run: i32) {
    let codes = &RUN_CODES[colour & 1];
    while run >= MAKE_UP {
        let multiple = run.min(LONGEST_MAKE_UP) / MAKE_UP;
        bits.put(codes[63 + multiple as usize]);
        run -= multiple * MAKE_UP;
    }
    bits.put(codes[run as usize]);
}
