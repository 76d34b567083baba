//! Unpacking eight codes at a time with SSSE3.

#![allow(unsafe_code, reason = "vector instructions have to be chosen at run time")]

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
    if !std::is_x86_feature_detected!("ssse3") {
        return 0;
    }
    // SAFETY: the processor has SSSE3.
    unsafe { unpack_ssse3(order, input, offset, width, groups) }
}

#[target_feature(enable = "ssse3")]
fn unpack_ssse3(
    order: BitOrder,
    input: &[u8],
    offset: usize,
    width: usize,
    groups: &mut [[u16; GROUP]],
) -> usize {
    let all = |value: usize| _mm_set1_epi16(value as i16);
    let places = _mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7);
    let bits = _mm_add_epi16(_mm_mullo_epi16(places, all(width)), all(offset));
    let first_bytes = _mm_mullo_epi16(_mm_srli_epi16::<3>(bits), all(0x0101));
    let skipped = _mm_or_si128(_mm_and_si128(bits, all(7)), all(0x8000));

    // A code lies within three bytes. Each word gathers the upper two, and the lowest beside a
    // zero; multiplying shifts both by the word's own amount, and leaves 16 bits.
    let (upper, lowest, factors, down) = match order {
        BitOrder::HighFirst => {
            let powers = _mm_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            (0x0001, 0x0280, _mm_shuffle_epi8(powers, skipped), 16 - width)
        }
        BitOrder::LowFirst => {
            let powers = _mm_set1_epi64x(0x0102_0408_1020_4080);
            (0x0201, 0x0080, _mm_slli_epi16::<1>(_mm_shuffle_epi8(powers, skipped)), 0)
        }
    };
    let [upper, lowest] = [upper, lowest].map(|bytes| _mm_add_epi16(first_bytes, all(bytes)));
    let (down, mask) = (_mm_cvtsi32_si128(down as i32), all((1 << width) - 1));

    let mut count = groups.len();
    while count > 0 && (count - 1) * width + 16 > input.len() {
        count -= 1;
    }
    for (index, group) in groups[..count].iter_mut().enumerate() {
        // SAFETY: even the last of these groups has 16 bytes of input.
        let bytes = unsafe { _mm_loadu_si128(input.as_ptr().add(index * width).cast()) };
        let words = _mm_or_si128(
            _mm_mullo_epi16(_mm_shuffle_epi8(bytes, upper), factors),
            _mm_mulhi_epu16(_mm_shuffle_epi8(bytes, lowest), factors),
        );
        let codes = _mm_and_si128(_mm_srl_epi16(words, down), mask);
        // SAFETY: both types are 16 bytes of plain data.
        *group = unsafe { transmute::<__m128i, [u16; GROUP]>(codes) };
    }
    count
}
