use std::ops::AddAssign;

use twox_hash::XxHash3_128;

use crate::image::Rows;

/// A 128-bit fingerprint of an image's rows and their positions.
///
/// It is a sum over rows, so it does not depend on how they are cut into chunks or in which order
/// threads finish. It guards against faults, not against forgery.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Digest(u128);

impl Digest {
    pub(crate) fn of(rows: &Rows, pixels: &[u8]) -> Self {
        let row_len = pixels.len() / (rows.range.end - rows.range.start) as usize;
        let terms = pixels.chunks(row_len).zip(rows.range.clone()).map(|(row, number)| {
            // Hashed together with its place: in any linear mix, rows ABBA would equal BAAB.
            let position = (rows.plane as u128) << 64 | u128::from(number);
            let words = [XxHash3_128::oneshot(row), position].map(u128::to_le_bytes);
            XxHash3_128::oneshot(words.as_flattened())
        });
        Self(terms.fold(0, u128::wrapping_add))
    }
}

impl AddAssign for Digest {
    fn add_assign(&mut self, other: Self) {
        self.0 = self.0.wrapping_add(other.0);
    }
}
