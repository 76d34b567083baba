//! The kernel of the decoder for flat pictures: texts to bytes, in pieces of a fixed size.

#![allow(
    unsafe_code,
    reason = "whole pieces are copied with no bounds checks, in vectors chosen at run time"
)]

use core::hint::select_unpredictable;
use core::ops::Range;

/// A run of one byte, or else bytes that stand earlier in the output.
///
/// From the top: 32 bits of start, 23 of length, whether it is a run, and its first byte.
#[derive(Clone, Copy, Debug)]
pub(super) struct Text(u64);

impl Text {
    pub(super) const EMPTY: Self = Self(0);
    /// The longest output. It leaves room to add a batch's bytes, also where `usize` has 32 bits.
    pub(super) const FURTHEST: usize = 1 << 31;
    const IS_RUN: u64 = 1 << 8;
    const ONE_BYTE: u64 = 1 << 9;

    /// All the strings of a table come to less than the 8 MiB that `length` may be.
    pub(super) fn run(byte: u8, length: usize) -> Self {
        Self((length as u64 * Self::ONE_BYTE) | Self::IS_RUN | u64::from(byte))
    }

    /// The entry that this begins if it stands at `start`. A run is taken to go on.
    pub(super) fn extended_at(self, start: usize) -> Self {
        Self((start as u64) << 32 | u64::from(self.0 as u32 + Self::ONE_BYTE as u32))
    }

    /// The entry once its last byte is known.
    pub(super) fn ending_in(self, byte: u8) -> Self {
        Self(select_unpredictable(self.first() == byte, self.0, self.0 & !Self::IS_RUN))
    }

    pub(super) fn shortened(self) -> Self {
        Self(self.0 - Self::ONE_BYTE)
    }

    pub(super) fn len(self) -> usize {
        (self.0 as u32 / Self::ONE_BYTE as u32) as usize
    }

    pub(super) fn first(self) -> u8 {
        self.0 as u8
    }

    pub(super) fn is_run(self) -> bool {
        self.0 & Self::IS_RUN != 0
    }

    fn start(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// Fills `range` of `output` with `texts`, and leaves the rest as it is.
pub(super) fn write(texts: &[Text], output: &mut [u8], range: Range<usize>) {
    let beyond = output[range.end..].first_chunk::<PIECE>().copied();
    let room = range.end + beyond.map_or(0, |beyond| beyond.len());
    let (done, end) =
        in_best_pieces(texts, &mut output[..room], range.start, range.len() > 20 * texts.len());
    write_plain(&texts[done..], output, end);
    if let Some(beyond) = beyond {
        output[range.end..room].copy_from_slice(&beyond);
    }
}

fn write_plain(texts: &[Text], output: &mut [u8], mut end: usize) {
    for text in texts {
        if text.is_run() {
            output[end..end + text.len()].fill(text.first());
        } else {
            output.copy_within(text.start()..text.start() + text.len(), end);
        }
        end += text.len();
    }
}

fn in_best_pieces(texts: &[Text], output: &mut [u8], end: usize, are_long: bool) -> (usize, usize) {
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    if std::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<const N: usize>(
            texts: &[Text],
            output: &mut [u8],
            end: usize,
        ) -> (usize, usize) {
            in_pieces::<N>(texts, output, end)
        }
        // SAFETY: the processor has AVX2.
        return unsafe {
            if are_long {
                with_avx2::<PIECE>(texts, output, end)
            } else {
                with_avx2::<32>(texts, output, end)
            }
        };
    }
    if are_long {
        in_pieces::<PIECE>(texts, output, end)
    } else {
        in_pieces::<32>(texts, output, end)
    }
}

/// Writes from `end` on, up to the first text that has no room for a piece more. Returns how many
/// texts that was, and their end.
#[inline(always)]
fn in_pieces<const N: usize>(texts: &[Text], output: &mut [u8], mut end: usize) -> (usize, usize) {
    let (room, bytes) = (output.len(), output.as_mut_ptr());
    for (done, &text) in texts.iter().enumerate() {
        if end + text.len() + PIECE > room || text.start() > end {
            return (done, end);
        }
        let run = RUNS.0[usize::from(text.first())].as_ptr();
        let from = select_unpredictable(text.is_run(), run, bytes.wrapping_add(text.start()));
        // SAFETY: the text has a piece of room behind it, and starts no later than it is written.
        // Of a run, only its one piece is read.
        unsafe {
            let to = bytes.add(end);
            core::ptr::copy(from, to, N);
            if text.len() > N {
                // From here on the stores are aligned, which makes them twice as fast.
                let mut at = N - to.addr() % 32;
                while at < text.len() {
                    core::ptr::copy(
                        if text.is_run() { run } else { from.add(at) },
                        to.add(at),
                        PIECE,
                    );
                    // No text is this long, but the remainder keeps the compiler from unrolling a
                    // loop that seldom runs more than twice.
                    at = (at + PIECE) % (1 << 24);
                }
            }
        }
        end += text.len();
    }
    (texts.len(), end)
}

const PIECE: usize = 64;

#[repr(align(64))]
struct Runs([[u8; PIECE]; 256]);

/// A piece of each byte.
static RUNS: Runs = {
    let (mut runs, mut byte) = ([[0; PIECE]; 256], 0);
    while byte < 256 {
        runs[byte] = [byte as u8; PIECE];
        byte += 1;
    }
    Runs(runs)
};

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    type Kernel = fn(&[Text], &mut [u8], usize) -> (usize, usize);

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_kernel_equals_its_plain_twin(
            before in prop::collection::vec(any::<u8>(), 1..300),
            picks in prop::collection::vec((any::<Option<u8>>(), any::<usize>(), 1..200usize), 0..40),
        ) {
            let mut end = before.len();
            let text = |(byte, start, length): (Option<u8>, usize, usize)| {
                let earlier = Text::run(0, length.min(end - start % end) - 1).extended_at(start % end);
                let text = byte.map_or(earlier.ending_in(1), |byte| Text::run(byte, length));
                end += text.len();
                text
            };
            let texts: Vec<Text> = picks.into_iter().map(text).collect();
            let mut blank = before.clone();
            blank.resize(end, 0);
            let mut expected = blank.clone();
            write_plain(&texts, &mut expected, before.len());
            let kernels: [Kernel; 4] = [
                in_pieces::<32>,
                in_pieces::<PIECE>,
                |texts, output, end| in_best_pieces(texts, output, end, false),
                |texts, output, end| in_best_pieces(texts, output, end, true),
            ];
            for kernel in kernels {
                let mut output = blank.clone();
                let (done, end) = kernel(&texts, &mut output, before.len());
                write_plain(&texts[done..], &mut output, end);
                prop_assert_eq!(&output, &expected);
            }
        }
    }
}
