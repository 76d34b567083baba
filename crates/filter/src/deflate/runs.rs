//! Deflate whose only matches are long runs of one byte.
//!
//! After a predictor, many images hold no other matches that pay. zlib's `Z_RLE` has the same idea,
//! but goes a byte at a time and is hardly faster than a search.

use std::iter::repeat_n;

use super::huffman::{Bits, Code, Position};

/// Writes a zlib stream in place of what `stored` held.
pub(super) fn encode(plain: &[u8], stored: &mut Vec<u8>) {
    stored.clear();
    stored.extend(ZLIB_HEADER);
    let (mut at, mut position, mut spans) = (0, Position::after(stored.len()), Vec::new());
    loop {
        at = find_spans(plain, at, &mut spans);
        let is_last = at == plain.len();
        let counts = count_symbols(&spans);
        let code = Code::new(&counts, LONGEST_CODE);
        stored.resize(stored.len().max(position.end + most_bytes(&counts, &code)), 0);
        let mut bits = Bits::new(stored, position);
        put_header(&mut bits, &code, is_last);
        position = put_spans(bits, &code, &spans, is_last);
        if is_last {
            break;
        }
    }
    stored.truncate(position.end);
    stored.extend(libdeflater::adler32(plain).to_be_bytes());
}

/// Some literals, and then `run` more of the byte before.
struct Span<'a> {
    literals: &'a [u8],
    run: usize,
}

/// Finds the spans of one block from `start` on, and returns where it ends.
fn find_spans<'a>(plain: &'a [u8], mut start: usize, spans: &mut Vec<Span<'a>>) -> usize {
    spans.clear();
    let mut room = SYMBOLS_IN_BLOCK;
    loop {
        let rest = &plain[start..];
        let searched = &rest[..rest.len().min(room)];
        let is_run = |word: &[u8; 8]| *word == [word[0]; 8];
        let Some(word) = searched.as_chunks().0.iter().position(is_run) else {
            spans.push(Span { literals: searched, run: 0 });
            return start + searched.len();
        };
        let byte = rest[8 * word];
        let first =
            rest[..8 * word].iter().rposition(|&other| other != byte).map_or(0, |at| at + 1);
        let words = rest[8 * word..].as_chunks().0.iter().take_while(|&&word| word == [byte; 8]);
        let end = 8 * (word + words.count());
        let end = end + rest[end..].iter().take_while(|&&other| other == byte).count();
        spans.push(Span { literals: &rest[..=first], run: end - first - 1 });
        (start, room) = (start + end, room.saturating_sub(first + 2));
    }
}

/// A run as matches of 3 to 258 bytes: each one's symbol, its extra bits and their number.
fn matches(run: usize) -> impl Iterator<Item = (usize, u64, usize)> {
    let tail = match run % LONGEST_MATCH {
        short @ (1 | 2) => [LONGEST_MATCH - 3, short + 3],
        rest => [rest, 0],
    };
    let whole = (run - tail[0] - tail[1]) / LONGEST_MATCH;
    let shorter = tail.into_iter().filter(|&length| length > 0).map(|length| {
        let beyond = length - 3;
        let extra = (beyond | 4).ilog2() as usize - 2;
        (END_OF_BLOCK + 1 + 4 * extra + (beyond >> extra), beyond as u64 % (1 << extra), extra)
    });
    repeat_n((SYMBOLS - 1, 0, 0), whole).chain(shorter)
}

fn count_symbols(spans: &[Span<'_>]) -> [u32; SYMBOLS] {
    // With one table, like bytes would wait for each other.
    let mut tables = [[0; SYMBOLS]; 4];
    for span in spans {
        let (groups, rest) = span.literals.as_chunks::<4>();
        let mut count = |group: &[u8]| {
            tables.iter_mut().zip(group).for_each(|(table, &byte)| table[usize::from(byte)] += 1);
        };
        groups.iter().for_each(|group| count(group));
        count(rest);
        matches(span.run).for_each(|(symbol, ..)| tables[0][symbol] += 1);
    }
    tables[0][END_OF_BLOCK] = 1;
    std::array::from_fn(|symbol| tables.iter().map(|table| table[symbol]).sum())
}

/// More than a block takes, with its header.
fn most_bytes(counts: &[u32; SYMBOLS], code: &Code<SYMBOLS>) -> usize {
    let bits = |symbol: usize| {
        let beside = if symbol > END_OF_BLOCK { 6 } else { 0 };
        counts[symbol] as usize * (usize::from(code.lengths[symbol]) + beside)
    };
    (0..SYMBOLS).map(bits).sum::<usize>() / 8 + 2 * SYMBOLS
}

/// Describes the block's codes (RFC 1951, 3.2.7). There are two distances of one bit each.
fn put_header(bits: &mut Bits<'_>, code: &Code<SYMBOLS>, is_last: bool) {
    let lengths = [&code.lengths[..], &[1, 1]].concat();
    let mut items = Vec::new();
    for mut alike in lengths.chunk_by(|one, other| one == other) {
        let mut may_repeat = false;
        while let [length, ..] = *alike {
            let (symbol, least, extra) = match (length, alike.len()) {
                (0, 11..) => (18, 11, 7),
                (0, 3..) => (17, 3, 3),
                (_, 3..) if may_repeat => (16, 3, 2),
                _ => (usize::from(length), 1, 0),
            };
            let more = (alike.len() - least).min((1 << extra) - 1);
            items.push((symbol, more as u64, extra));
            (alike, may_repeat) = (&alike[least + more..], true);
        }
    }
    let mut counts = [0; LENGTH_ORDER.len()];
    items.iter().for_each(|&(symbol, ..)| counts[symbol] += 1);
    let of_lengths = Code::new(&counts, 7);

    bits.put(is_last.into(), 1);
    bits.put(DYNAMIC_CODES, 2);
    bits.put(SYMBOLS as u64 - 257, 5);
    bits.put(2 - 1, 5);
    bits.put(LENGTH_ORDER.len() as u64 - 4, 4);
    LENGTH_ORDER.iter().for_each(|&symbol| bits.put(of_lengths.lengths[symbol].into(), 3));
    for (symbol, more, extra) in items {
        bits.put_symbols(&of_lengths, [symbol]);
        bits.put(more, extra);
    }
}

/// Takes `bits` by value, so that they stay in registers.
fn put_spans(
    mut bits: Bits<'_>,
    code: &Code<SYMBOLS>,
    spans: &[Span<'_>],
    is_last: bool,
) -> Position {
    for span in spans {
        let (groups, rest) = span.literals.as_chunks::<4>();
        for group in groups {
            bits.put_symbols(code, group.map(usize::from));
        }
        bits.put_symbols(code, rest.iter().map(|&byte| byte.into()));
        for (symbol, more, extra) in matches(span.run) {
            bits.put_symbols(code, [symbol]);
            // The one bit more is the zero that stands for a distance of 1.
            bits.put(more, extra + 1);
        }
    }
    bits.put_symbols(code, [END_OF_BLOCK]);
    if is_last {
        bits.pad_to_byte();
    }
    bits.position
}

/// Deflate with a window of 32 KiB, by the fastest method.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
const DYNAMIC_CODES: u64 = 2;
const END_OF_BLOCK: usize = 256;
const SYMBOLS: usize = 286;
const LONGEST_MATCH: usize = 258;
const LENGTH_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/// One less than Deflate allows, so that four codes go out at once.
const LONGEST_CODE: u8 = 14;
const SYMBOLS_IN_BLOCK: usize = 24 << 10;

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Returns the size, once zlib-rs and libdeflate have both read it back.
    fn checked_size(plain: &[u8]) -> usize {
        let (mut stored, mut by_zlib) = (vec![9], Vec::new());
        encode(plain, &mut stored);
        flate2::read::ZlibDecoder::new(&stored[..]).read_to_end(&mut by_zlib).unwrap();
        let mut by_libdeflate = vec![0; plain.len()];
        libdeflater::Decompressor::new().zlib_decompress(&stored, &mut by_libdeflate).unwrap();
        assert!(by_zlib == plain && by_libdeflate == plain);
        stored.len()
    }

    #[test]
    fn runs_of_every_length_come_back() {
        for length in 0..800 {
            checked_size(&vec![7; length]);
            checked_size(&[&[1, 2, 3][..], &vec![0; length], &[4]].concat());
        }
        assert!(checked_size(&vec![0; 1 << 20]) < 1100);
    }

    #[test]
    fn counts_that_would_make_too_deep_a_tree_come_back() {
        let counts = std::iter::successors(Some((1, 1)), |&(one, next)| Some((next, one + next)));
        let sorted: Vec<u8> =
            (1..20).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
        checked_size(&sorted.iter().flat_map(|&byte| [byte, 0]).collect::<Vec<_>>());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_mix_of_runs_and_literals_comes_back(
            stretches in prop::collection::vec((prop::collection::vec(any::<u8>(), 0..99), 0..999_usize), 0..9),
            mask: u8,
        ) {
            let plain = stretches.iter().flat_map(|(bytes, count)| bytes.repeat(*count));
            checked_size(&plain.map(|byte| byte & mask).collect::<Vec<_>>());
        }
    }
}
