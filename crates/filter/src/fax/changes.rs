//! A row as the places where its colour changes, and the way from pixels to those and back.

use super::bits::last_word;

/// The columns whose colour is not that of the column before. Left of the row all is white.
pub(super) struct Changes {
    /// First -1, then the changes in rising order, then the width [`SENTINELS`] times. So a change
    /// to black has an odd index, and no search needs to test for the end. A decoded row has an
    /// empty run as two changes at one column, and may have as many of those as pixels.
    pub(super) columns: Vec<i32>,
    /// The index of the first sentinel.
    end: usize,
    pub(super) width: i32,
    /// Scratch for drawing, which is all zeros between rows.
    words: Vec<u64>,
}

/// The coders look at the first change of either colour past the last, and at the one after it.
const SENTINELS: usize = 4;

impl Changes {
    /// A white row.
    pub(super) fn new(width: i32) -> Self {
        let words = (width as usize).div_ceil(64);
        let mut columns = vec![0; 1 + 2 * 64 * words + SENTINELS];
        columns[0] = -1;
        let mut row = Self { columns, end: 1, width, words: vec![0; words] };
        row.close(1);
        row
    }

    pub(super) fn count(&self) -> usize {
        self.end - 1
    }

    /// The changes that show in the pixels.
    pub(super) fn visible(&self) -> Vec<i32> {
        let same_columns = self.columns[1..self.end].chunk_by(i32::eq);
        same_columns.filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
    }

    pub(super) fn drop_empty_runs(&mut self) {
        let visible = self.visible();
        self.columns[1..=visible.len()].copy_from_slice(&visible);
        self.close(visible.len() + 1);
    }

    /// Ends the list before the index `end`.
    #[inline]
    pub(super) fn close(&mut self, end: usize) {
        self.end = end;
        self.columns[end..end + SENTINELS].fill(self.width);
    }

    /// Takes the changes of a row of pixels, 64 at a time. Its padding does not count.
    pub(super) fn find(&mut self, pixels: &[u8]) {
        let (whole, rest) = pixels.as_chunks::<8>();
        let (columns, mut end, mut colour) = (&mut self.columns[..], 1, 0);
        let mut take = |index: usize, word: u64| {
            if word == colour {
                return;
            }
            let mut edges = (word ^ (word >> 1 | colour << 63)).reverse_bits();
            colour = (word & 1).wrapping_neg();
            while edges != 0 {
                columns[end] = 64 * index as i32 + edges.trailing_zeros() as i32;
                end += 1;
                edges &= edges - 1;
            }
        };
        whole.iter().enumerate().for_each(|(index, &word)| take(index, u64::from_be_bytes(word)));
        if !rest.is_empty() {
            take(whole.len(), last_word(rest));
        }
        while self.columns[end - 1] >= self.width {
            end -= 1;
        }
        self.close(end);
    }

    /// Writes the row's pixels, or as many as fit, with zeros for padding.
    ///
    /// Each change inverts the rest of its word, and a word's last pixel then inverts the next
    /// word. That takes no branch that depends on the length of a run.
    pub(super) fn draw(&mut self, pixels: &mut [u8]) {
        if self.count() == 0 {
            return pixels.fill(0);
        }
        // A row that ends in black changes back at its width, unless it has no padding.
        let end = self.end + usize::from(self.count() % 2 == 1 && self.width % 64 != 0);
        let words = &mut self.words[..];
        for &column in &self.columns[1..end] {
            words[column as usize / 64] ^= u64::MAX >> (column & 63);
        }
        let mut colour = 0;
        let mut finish = |word: &mut u64| {
            let edges = std::mem::take(word);
            let drawn = edges ^ colour;
            colour ^= (edges & 1).wrapping_neg();
            drawn.to_be_bytes()
        };
        let (whole, rest) = pixels.as_chunks_mut::<8>();
        let (first, others) = words.split_at_mut(whole.len());
        whole.iter_mut().zip(first).for_each(|(pixels, word)| *pixels = finish(word));
        if let Some(word) = others.first_mut() {
            rest.iter_mut().zip(finish(word)).for_each(|(pixels, drawn)| *pixels = drawn);
        }
    }
}

/// The index of b1, the first change above that lies right of `a0` and leads to the other colour,
/// after a vertical code has used the one at `b1`.
#[inline(always)]
pub(super) fn after_vertical(above: &[i32], b1: usize, a0: i32) -> usize {
    match above[b1 - 1..b1 + 2] {
        [before, _, after] if before <= a0 && a0 < after => b1 + 1,
        _ => right_of(above, b1 - 1, a0),
    }
}

/// The first of the indexes `b1`, `b1 + 2` and so on whose change lies right of `a0`.
#[inline(always)]
pub(super) fn right_of(above: &[i32], mut b1: usize, a0: i32) -> usize {
    while above[b1] <= a0 {
        b1 += 2;
    }
    b1
}
