//! Bits to codes, a batch of one width at a time.

use crate::dialect::BitOrder;

pub(super) const BATCH: usize = 1024;

/// Unpacks `count` codes, or a full batch, that start at `bit`. `input` must hold them all.
pub(super) fn unpack<'a>(
    order: BitOrder,
    input: &[u8],
    bit: usize,
    width: usize,
    count: usize,
    codes: &'a mut [u16; BATCH],
) -> &'a [u16] {
    let count = count.min(BATCH);
    let groups = &mut codes.as_chunks_mut().0[..count.div_ceil(GROUP)];
    let (input, offset) = (&input[bit / 8..], bit % 8);
    let done = vector::unpack(order, input, offset, width, groups);
    unpack_plain(order, &input[done * width..], offset, width, &mut groups[done..]);
    &codes[..count]
}

/// Eight codes take as many bytes as one has bits, so every group starts at the same bit offset.
const GROUP: usize = 8;

fn unpack_plain(
    order: BitOrder,
    input: &[u8],
    offset: usize,
    width: usize,
    groups: &mut [[u16; GROUP]],
) {
    let mask = (1 << width) - 1;
    for (index, half) in groups.as_flattened_mut().as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let bit = offset + index * 4 * width;
        let word = padded_word(input.get(bit / 8..).unwrap_or_default());
        *half = core::array::from_fn(|place| {
            let skipped = bit % 8 + place * width;
            mask & match order {
                BitOrder::HighFirst => u64::from_be_bytes(word) >> (64 - width - skipped),
                BitOrder::LowFirst => u64::from_le_bytes(word) >> skipped,
            } as u16
        });
    }
}

fn padded_word(bytes: &[u8]) -> [u8; 8] {
    bytes
        .first_chunk()
        .copied()
        .unwrap_or_else(|| core::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
}

#[cfg(all(target_arch = "x86_64", feature = "std"))]
#[path = "unpack/ssse3.rs"]
mod vector;

#[cfg(all(target_arch = "aarch64", target_endian = "little", feature = "std"))]
#[path = "unpack/neon.rs"]
mod vector;

#[cfg(not(all(
    any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")),
    feature = "std"
)))]
mod vector {
    use super::{BitOrder, GROUP};

    pub(super) fn unpack(
        _: BitOrder,
        _: &[u8],
        _: usize,
        _: usize,
        _: &mut [[u16; GROUP]],
    ) -> usize {
        0
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn vector_kernel_equals_its_plain_twin(
            input in prop::collection::vec(any::<u8>(), 1..400),
            offset in 0..8usize,
            width in 3..=12usize,
            order in prop::sample::select(&[BitOrder::HighFirst, BitOrder::LowFirst][..]),
        ) {
            let mut expected = [[0; GROUP]; BATCH / GROUP];
            unpack_plain(order, &input, offset, width, &mut expected);
            let mut codes = [0; BATCH];
            let codes = unpack(order, &input, offset, width, (input.len() * 8 - offset) / width, &mut codes);
            prop_assert_eq!(codes, &expected.as_flattened()[..codes.len()]);
        }
    }
}
