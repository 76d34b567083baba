//! Deflate's prefix codes (RFC 1951, 3.2.2), and the bits that they are written to.

/// For each symbol its code, first bit lowest, and the code's length. Unused symbols have none.
pub(super) struct Code<const N: usize> {
    pub(super) bits: [u16; N],
    pub(super) lengths: [u8; N],
}

impl<const N: usize> Code<N> {
    /// The best code for these counts, or nearly so if that has lengths above `longest`.
    pub(super) fn new(counts: &[u32; N], longest: u8) -> Self {
        let mut used: Vec<(u32, u16)> = counts.iter().copied().zip(0..).collect();
        // Readers want a complete code, which takes two symbols.
        let is_lone = counts.iter().filter(|&&count| count > 0).count() < 2;
        used.retain(|&(count, symbol)| count > 0 || (is_lone && symbol < 2));
        used.sort_unstable();

        // Counting rare symbols as more common makes the tree shallower.
        let mut least = (counts.iter().sum::<u32>() >> longest).max(1);
        let depths = loop {
            let depths = depths(used.iter().map(|&(count, _)| count.max(least)).collect());
            if depths[0] <= longest {
                break depths;
            }
            least *= 2;
        };
        let mut lengths = [0; N];
        used.iter().zip(depths).for_each(|(&(_, symbol), depth)| lengths[symbol as usize] = depth);
        Self::canonical(lengths)
    }

    /// Codes count upwards, the shorter first.
    fn canonical(lengths: [u8; N]) -> Self {
        let mut next = [0_u16; 17];
        for &length in lengths.iter().filter(|&&length| length > 0) {
            next[usize::from(length) + 1] += 1;
        }
        for length in 1..16 {
            next[length] = (next[length - 1] + next[length]) << 1;
        }
        let bits = lengths.map(|length| {
            let next = &mut next[usize::from(length)];
            *next += 1;
            (u32::from((*next - 1).reverse_bits()) >> (16 - length)) as u16
        });
        Self { bits, lengths }
    }
}

/// The depth of each leaf in a Huffman tree. The weights must ascend.
fn depths(mut weights: Vec<u32>) -> Vec<u8> {
    let leaves = weights.len();
    let mut parents = vec![0; 2 * leaves - 1];
    // The inner nodes ascend too, so the lightest of all heads one of two queues.
    let (mut leaf, mut inner) = (0, leaves);
    for node in leaves..parents.len() {
        let children = [(); 2].map(|()| {
            let is_leaf = leaf < leaves && (inner == node || weights[leaf] <= weights[inner]);
            let head = if is_leaf { &mut leaf } else { &mut inner };
            parents[*head] = node;
            *head += 1;
            weights[*head - 1]
        });
        weights.push(children[0] + children[1]);
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// Bits on their way into a slice that has eight bytes to spare.
pub(super) struct Bits<'a> {
    bytes: &'a mut [u8],
    pub(super) position: Position,
}

/// The whole bytes so far, and the bits beyond them.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub(super) end: usize,
    pending: u64,
    pending_len: usize,
}

impl Position {
    pub(super) fn after(end: usize) -> Self {
        Self { end, pending: 0, pending_len: 0 }
    }
}

impl<'a> Bits<'a> {
    pub(super) fn new(bytes: &'a mut [u8], position: Position) -> Self {
        Self { bytes, position }
    }

    /// Appends at most 56 bits.
    #[inline(always)]
    pub(super) fn put(&mut self, bits: u64, length: usize) {
        let Position { end, pending, pending_len } = self.position;
        let (word, total) = (pending | bits << pending_len, pending_len + length);
        self.bytes[end..end + 8].copy_from_slice(&word.to_le_bytes());
        self.position = Position {
            end: end + total / 8,
            pending: word >> (total & !7),
            pending_len: total % 8,
        };
    }

    /// Appends the codes of symbols, which must come to at most 56 bits.
    #[inline(always)]
    pub(super) fn put_symbols<const N: usize>(
        &mut self,
        code: &Code<N>,
        symbols: impl IntoIterator<Item = usize>,
    ) {
        let (bits, length) = symbols.into_iter().fold((0, 0), |(bits, length), symbol| {
            (
                bits | u64::from(code.bits[symbol]) << length,
                length + usize::from(code.lengths[symbol]),
            )
        });
        self.put(bits, length);
    }

    pub(super) fn pad_to_byte(&mut self) {
        self.put(0, (8 - self.position.pending_len) % 8);
    }
}
