//! The bits that fill up the last byte of a row. They are no pixels, and Group 4 has no place for
//! them, but an original cannot be rebuilt without them.

use std::collections::BTreeMap;

use crate::digest::Digest;
use crate::image::Rows;

/// By image, the padding of each row up to the last that has any.
#[derive(Clone, Debug, Default)]
pub(crate) struct Padding(pub(crate) BTreeMap<usize, Vec<u8>>);

impl Padding {
    /// Takes in the `bits` of the rows from `first_row` on.
    pub(crate) fn add(&mut self, image: usize, first_row: u64, bits: &[u8]) {
        let Some(last) = bits.iter().rposition(|&it| it != 0) else { return };
        let (rows, start) = (self.0.entry(image).or_default(), first_row as usize);
        rows.resize(rows.len().max(start + last + 1), 0);
        rows[start..].iter_mut().zip(bits).for_each(|(row, bits)| *row |= bits);
    }

    /// Puts the padding back into the `pixels` of these rows.
    pub(crate) fn restore(&self, image: usize, rows: &Rows, pixels: &mut [u8]) {
        if let Some(bits) = self.0.get(&image).and_then(|all| all.get(rows.range.start as usize..))
        {
            last_bytes(rows, pixels).zip(bits).for_each(|(last, bits)| *last |= bits);
        }
    }
}

/// The digest of the rows as they are without the bits in `mask`, and those bits if any is set.
pub(crate) fn digest_apart(mask: u8, rows: &Rows, pixels: &mut [u8]) -> (Digest, Vec<u8>) {
    if mask == 0 || last_bytes(rows, pixels).all(|last| *last & mask == 0) {
        return (Digest::of(rows, pixels), Vec::new());
    }
    let take = |last: &mut u8| std::mem::replace(last, *last & !mask) & mask;
    let bits: Vec<u8> = last_bytes(rows, pixels).map(take).collect();
    let digest = Digest::of(rows, pixels);
    last_bytes(rows, pixels).zip(&bits).for_each(|(last, bits)| *last |= bits);
    (digest, bits)
}

fn last_bytes<'a>(rows: &Rows, pixels: &'a mut [u8]) -> impl Iterator<Item = &'a mut u8> + use<'a> {
    let row_len = pixels.len() / rows.count() as usize;
    pixels.chunks_mut(row_len).filter_map(<[u8]>::last_mut)
}
