//! Unpacking eight codes at a time with NEON.

#![allow(unsafe_code, reason = "vector instructions have to be chosen at run time")]

use core::arch::aarch64::*;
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
    if !std::arch::is_aarch64_feature_detected!("neon") {
        return 0;
    }
    // SAFETY: the processor has NEON.
    unsafe { unpack_neon(order, input, offset as i16, width, groups) }
}

#[target_feature(enable = "neon")]
fn unpack_neon(
    order: BitOrder,
    input: &[u8],
    offset: i16,
    width: usize,
    groups: &mut [[u16; GROUP]],
) -> usize {
    let all = |value: i16| vdupq_n_s16(value);
    let places =
        vcombine_s16(vcreate_s16(0x0003_0002_0001_0000), vcreate_s16(0x0007_0006_0005_0004));
    let bits = vmlaq_n_s16(all(offset), places, width as i16);
    let (first_bytes, skipped) =
        (vmulq_n_s16(vshrq_n_s16::<3>(bits), 0x0101), vandq_s16(bits, all(7)));

    // A code lies within three bytes. One word gathers the first two, and another the third
    // beside a zero. Each is shifted by its own amount, which is to the right if it is negative.
    let (pair, shifts, down) = match order {
        BitOrder::HighFirst => (0x0001, [skipped, vsubq_s16(skipped, all(8))], width as i16 - 16),
        BitOrder::LowFirst => (0x0100, [vnegq_s16(skipped), vsubq_s16(all(16), skipped)], 0),
    };
    let [pair, third] =
        [pair, 0x4002].map(|bytes| vreinterpretq_u8_s16(vaddq_s16(first_bytes, all(bytes))));
    let (down, mask) = (all(down), vdupq_n_u16((1 << width) - 1));

    for (index, group) in groups.iter_mut().enumerate() {
        let Some(&bytes) = input.get(index * width..).and_then(<[u8]>::first_chunk) else {
            return index;
        };
        // SAFETY: both types are 16 bytes of plain data.
        let bytes = unsafe { transmute::<[u8; 16], uint8x16_t>(bytes) };
        let word =
            |places, shift| vshlq_u16(vreinterpretq_u16_u8(vqtbl1q_u8(bytes, places)), shift);
        let words = vorrq_u16(word(pair, shifts[0]), word(third, shifts[1]));
        // SAFETY: likewise.
        *group = unsafe {
            transmute::<uint16x8_t, [u16; GROUP]>(vandq_u16(vshlq_u16(words, down), mask))
        };
    }
    groups.len()
}
