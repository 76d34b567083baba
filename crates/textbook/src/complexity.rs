use crate::{Alphabet, Error, Variant, dictionary};

/// How random a sequence is, by the number of pieces that it falls into.
///
/// Measuring takes near-linear time, and 10 to 25 bytes of memory a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Complexity {
    /// The number of symbols.
    pub length: usize,
    /// The size of their alphabet.
    pub alphabet_size: usize,
    /// The number of codes that LZW sends, with a table that never fills.
    pub lzw_phrases: usize,
    /// Lempel and Ziv's complexity of 1976. Each piece is the longest string that also starts
    /// somewhere earlier, and one symbol more: `0·001·10·100·1000·101` has six.
    pub lz76: usize,
}

impl Complexity {
    /// Measures bytes, all of which count.
    pub fn of_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::measure(bytes, &Alphabet::bytes())
    }

    /// Measures a text in `alphabet`. Line ends and byte-order marks do not count.
    pub fn of_text(text: &str, alphabet: &Alphabet) -> Result<Self, Error> {
        Self::measure(&alphabet.read_without(text, &['\r', '\n', '\u{feff}'])?, alphabet)
    }

    /// `lz76 × log(length) / (length × log(alphabet_size))`, which tends to 1 for a long random
    /// sequence and to 0 for a regular one. An alphabet of one symbol counts as two.
    pub fn normalised(&self) -> f64 {
        let length = self.length.max(1) as f64;
        self.lz76 as f64 * length.log2() / (length * (self.alphabet_size.max(2) as f64).log2())
    }

    fn measure<S: Copy + Eq + Into<u32>>(text: &[S], alphabet: &Alphabet) -> Result<Self, Error> {
        let symbol_len = usize::from(alphabet.symbol_bits().div_ceil(8));
        // The suffix sorter counts bytes in an `i32`.
        let limit = (i32::MAX as usize - 1) / symbol_len;
        if text.len() > limit {
            return Err(Error::TooLong { limit });
        }
        let (alphabet_size, mut lzw_phrases) = (alphabet.size(), 0);
        dictionary::parse(text, Variant::Lzw, alphabet_size, usize::MAX, |_| lzw_phrases += 1);
        Ok(Self { length: text.len(), alphabet_size, lzw_phrases, lz76: lz76(text, symbol_len) })
    }
}

fn lz76<S: Copy + Eq + Into<u32>>(text: &[S], symbol_len: usize) -> usize {
    let neighbours = earlier_neighbours(sorted_suffixes(text, symbol_len));
    let (mut at, mut pieces) = (0, 0);
    while at < text.len() {
        let shared = |start: u32| {
            text[start as usize..].iter().zip(&text[at..]).take_while(|(a, b)| a == b).count()
        };
        at += shared(neighbours[0][at]).max(shared(neighbours[1][at])) + 1;
        pieces += 1;
    }
    pieces
}

/// The start of each suffix, in sorted order.
fn sorted_suffixes<S: Copy + Into<u32>>(text: &[S], symbol_len: usize) -> Vec<i32> {
    let spell = |&symbol: &S| symbol.into().to_le_bytes().into_iter().take(symbol_len);
    let bytes: Vec<u8> = text.iter().flat_map(spell).collect();
    let mut starts = vec![0; bytes.len()];
    divsufsort::sort_in_place(&bytes, &mut starts);
    if symbol_len > 1 {
        starts.retain(|start| start % symbol_len as i32 == 0);
        starts.iter_mut().for_each(|start| *start /= symbol_len as i32);
    }
    starts
}

/// For each suffix, the nearest on either side in sorted order among those that start earlier.
/// One of the two shares the longest prefix with it. The empty suffix stands for "none".
fn earlier_neighbours(sorted: Vec<i32>) -> [Vec<u32>; 2] {
    let len = sorted.len();
    let mut below = vec![0; len + 1];
    below[len] = sorted.into_iter().fold(len as u32, |previous, start| {
        below[start as usize] = previous;
        start as u32
    });
    let mut above = vec![0; len + 1];
    for (start, &lower) in below.iter().enumerate() {
        above[lower as usize] = start as u32;
    }
    // Taken out of the ring from the last to the first, each keeps links to earlier ones only.
    for start in (0..len).rev() {
        let (lower, higher) = (below[start], above[start]);
        (above[lower as usize], below[higher as usize]) = (higher, lower);
    }
    [below, above]
}
