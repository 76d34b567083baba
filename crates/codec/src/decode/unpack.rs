//! Bits to codes, a batch of one width at a time.

use crate::dialect::BitOrder;

pub(super) const BATCH: usize = 256;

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
#[allow(unsafe_code, reason = "vector instructions have to be chosen at run time")]
mod vector {
    use core::arch::x86_64::*;
    use core::mem::transmute;

    use super::{BitOrder, GROUP};

    /// Unpacks the groups for which 16 bytes can be loaded, and returns their number.
    pub(super) fn unpack(
        order: BitOrder,
        input: &[u8],
        offset: usize,
        width: usize,
        groups: &mut [[u16; GROUP]],
    ) -> usize {
        if !std::is_x86_feature_detected!("avx2") {
            return 0;
        }
        // SAFETY: the processor has AVX2.
        unsafe { unpack_avx2(order, input, offset, width, groups) }
    }

    #[target_feature(enable = "avx2")]
    fn unpack_avx2(
        order: BitOrder,
        input: &[u8],
        offset: usize,
        width: usize,
        groups: &mut [[u16; GROUP]],
    ) -> usize {
        let all = |value: usize| _mm256_set1_epi32(value as i32);
        let places = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
        let bits = _mm256_add_epi32(_mm256_mullo_epi16(places, all(width)), all(offset));
        let skipped = _mm256_and_si256(bits, all(7));

        // Each 32-bit lane gathers the four bytes around its code, and shifts the code down.
        let (byte_order, shifts) = match order {
            BitOrder::HighFirst => (0x0001_0203, _mm256_sub_epi32(all(32 - width), skipped)),
            BitOrder::LowFirst => (0x0302_0100, skipped),
        };
        let first_bytes = _mm256_mullo_epi32(_mm256_srli_epi32::<3>(bits), all(0x0101_0101));
        let gather = _mm256_add_epi32(first_bytes, all(byte_order));
        let mask = all((1 << width) - 1);

        for (index, group) in groups.iter_mut().enumerate() {
            let Some(&bytes) = input.get(index * width..).and_then(<[u8]>::first_chunk) else {
                return index;
            };
            // SAFETY: both types are 16 bytes of plain data.
            let bytes = unsafe { transmute::<[u8; 16], __m128i>(bytes) };
            let lanes = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes), gather);
            let codes = _mm256_and_si256(_mm256_srlv_epi32(lanes, shifts), mask);
            let codes = _mm_packus_epi32(
                _mm256_castsi256_si128(codes),
                _mm256_extracti128_si256::<1>(codes),
            );
            // SAFETY: both types are 16 bytes of plain data.
            *group = unsafe { transmute::<__m128i, [u16; GROUP]>(codes) };
        }
        groups.len()
    }
}

#[cfg(not(all(target_arch = "x86_64", feature = "std")))]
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
