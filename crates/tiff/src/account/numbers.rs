//! The numbers in bytes that we do not understand.

use std::io::{self, Read};
use std::ops::Range;

use crate::ByteOrder;
use crate::structure::{Entry, Format, Tree, kind};

/// How much reason there is to take a number for an offset.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weight {
    /// The entry's type says that it is an integer.
    Integer,
    /// Some bytes of an opaque value, read as an integer.
    Word,
    /// A word amid so many like it that some are bound to land anywhere.
    Noise,
}

/// Finds every number that could be an offset into one file.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub(super) tree: &'a Tree<'a>,
    /// How far into a value or a gap even noise is taken at its word.
    pub(super) trusted_len: u64,
}

/// Noise is told from structure in blocks of this length.
pub(super) const BLOCK: usize = 256;

impl Scanner<'_> {
    pub(super) fn entry(self, entry: &Entry, visit: impl FnMut(u64, Weight)) -> io::Result<()> {
        let order = self.tree.format.order;
        let integers = |len| Reading { len, step: len, order, weight: Weight::Integer };
        let size = kind::size(entry.kind).map(|size| size as usize);
        let mut readings = match size {
            None => vec![integers(self.tree.format.offset_len())],
            Some(1) if kind::is_integer(entry.kind) && entry.count < 4 => vec![integers(1)],
            Some(size @ 2..) if kind::is_integer(entry.kind) => vec![integers(size)],
            Some(_) => Vec::new(),
        };
        if readings.first().is_none_or(|reading| reading.len < 4) {
            readings.extend(self.words(order, size.unwrap_or(1).min(4)));
        }
        // Bytes keep their writer's order, whatever the file's is.
        if size == Some(1) {
            let other = if order == ByteOrder::Big { ByteOrder::Little } else { ByteOrder::Big };
            readings.extend(self.words(other, 1));
        }
        self.scan(self.tree.value(entry), &readings, visit)
    }

    pub(super) fn range(self, range: Range<u64>, visit: impl FnMut(u64, Weight)) -> io::Result<()> {
        let readings: Vec<Reading> = self.words(self.tree.format.order, 1).collect();
        self.scan(self.tree.bytes.reader(range), &readings, visit)
    }

    /// Below 4 GiB, half of a 64-bit word is a 32-bit word of the same value.
    fn words(self, order: ByteOrder, step: usize) -> impl Iterator<Item = Reading> {
        let lengths =
            [4].into_iter().chain((self.tree.bytes.size > Format::CLASSIC_LIMIT).then_some(8));
        lengths.map(move |len| Reading { len, step, order, weight: Weight::Word })
    }

    fn scan(
        self,
        mut bytes: impl Read,
        readings: &[Reading],
        mut visit: impl FnMut(u64, Weight),
    ) -> io::Result<()> {
        const LOOK_AHEAD: usize = 8;
        let offsets = self.tree.format.header_len()..self.tree.bytes.size;
        let (mut window, mut position, mut is_noisy) = (Vec::new(), 0, false);
        loop {
            let missing = BLOCK + LOOK_AHEAD - window.len();
            bytes.by_ref().take(missing as u64).read_to_end(&mut window)?;
            is_noisy = window.first_chunk().map_or(is_noisy, is_noise);
            for &Reading { len, step, order, weight } in readings {
                let format = Format { order, ..self.tree.format };
                for (at, word) in window.windows(len).take(BLOCK).enumerate().step_by(step) {
                    let number = format.number(word);
                    if offsets.contains(&number) {
                        let is_trusted = !is_noisy || position + (at as u64) < self.trusted_len;
                        visit(number, if is_trusted { weight } else { Weight::Noise });
                    }
                }
            }
            if window.len() <= BLOCK {
                return Ok(());
            }
            window.drain(..BLOCK);
            position += BLOCK as u64;
        }
    }
}

/// One way of cutting bytes into numbers.
#[derive(Clone, Copy)]
struct Reading {
    len: usize,
    step: usize,
    order: ByteOrder,
    weight: Weight,
}

/// Records that hold offsets are full of zero bytes. Text has none, and compressed or measured
/// data has few among many different ones.
fn is_noise(block: &[u8; BLOCK]) -> bool {
    const FEW_ZEROS: usize = 10;
    const PRINTABLE_BYTES: usize = 96;
    match block.iter().filter(|&&byte| byte == 0).count() {
        0 => true,
        FEW_ZEROS.. => false,
        _ => {
            let mut is_seen = [false; 256];
            block.iter().for_each(|&byte| is_seen[usize::from(byte)] = true);
            is_seen.iter().filter(|&&is_seen| is_seen).count() > PRINTABLE_BYTES
        }
    }
}
