//! The pieces that one thread works on at a time.

use super::plan::{Piece, Plan};
use crate::compression;
use crate::rows::RowReader;

/// The LZW encoder takes this many chunks side by side.
pub(super) const SIDE_BY_SIDE: u64 = 4;

/// Enough to make a hand-over between threads cheap, and little enough to stay in the cache.
const BAND_LEN: u64 = 512 << 10;
/// Deflate and ZSTD try a sample of each band, which must be a small part of it.
const SAMPLED_BAND_LEN: u64 = 1500 << 10;

impl Plan<'_> {
    /// All the pieces, in their order. One that is streamed stands alone.
    pub(super) fn bands(&self) -> impl Iterator<Item = &[Piece]> {
        let mut rest = &self.pieces[..];
        std::iter::from_fn(move || rest.split_off(..self.band_size(rest)?))
    }

    /// Whether a piece is made while it is written, and never held whole.
    pub(super) fn is_streamed(&self, piece: Piece) -> bool {
        let image = &self.tiff.images[piece.image()];
        // Blocks of these stay in the cache, and can go to several threads.
        let is_better_in_blocks = self.compression(piece.image()) == Some(compression::NONE)
            && [compression::NONE, compression::LZW].contains(&image.compression);
        self.plain_len(piece)
            > if is_better_in_blocks { 4 * BAND_LEN } else { RowReader::MAX_WHOLE }
    }

    fn band_size(&self, pieces: &[Piece]) -> Option<usize> {
        let &first = pieces.first()?;
        let (enough, step) = match self.compression(first.image()) {
            _ if self.is_streamed(first) => return Some(1),
            Some(compression::LZW) => (BAND_LEN, SIDE_BY_SIDE),
            Some(compression::DEFLATE | compression::ZSTD) => (SAMPLED_BAND_LEN, 1),
            Some(compression::NONE) => (RowReader::BLOCK, 1),
            _ => (BAND_LEN, 1),
        };
        let mut total = 0;
        let fits = (0..).zip(pieces).take_while(|&(count, &piece): &(u64, _)| {
            let is_enough = total >= enough && count.is_multiple_of(step);
            total += self.plain_len(piece);
            !is_enough && total <= RowReader::MAX_WHOLE && !self.is_streamed(piece)
        });
        Some(fits.count())
    }
}
