use std::io::{self, Read, Write};

use lzwkit_textbook::stream::{Error, Format, Kind, Reader, Writer};
use proptest::prelude::*;

pub(crate) const KINDS: [Kind; 3] = [Kind::Compress, Kind::Lzmw, Kind::Lzap];

pub(crate) fn format(kind: Kind, max_bits: u8) -> Format {
    Format::new(kind).with_max_bits(max_bits).unwrap()
}

pub(crate) fn encode(format: Format, data: &[u8]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), format);
    writer.write_all(data).unwrap();
    writer.finish().unwrap()
}

/// The good prefix, and what ended it.
pub(crate) fn decode(packed: impl Read) -> (Vec<u8>, Option<Error>) {
    let mut data = Vec::new();
    let outcome = Reader::new(packed).and_then(|mut reader| reader.read_to_end(&mut data));
    (data, outcome.err().map(|error: io::Error| error.downcast().unwrap()))
}

/// Bytes below `symbols`, the same on every run.
pub(crate) fn noise(length: usize, symbols: u64) -> Vec<u8> {
    let mut state = symbols;
    let mut next = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((state >> 33) % symbols) as u8
    };
    (0..length).map(|_| next()).collect()
}

/// Stretches of noise, of few symbols and of repeats.
pub(crate) fn data() -> impl Strategy<Value = Vec<u8>> {
    let stretch = prop_oneof![
        prop::collection::vec(any::<u8>(), 0..1200),
        prop::collection::vec(0..3_u8, 0..1200),
        (prop::collection::vec(any::<u8>(), 1..5), 0..400_usize)
            .prop_map(|(unit, times)| unit.repeat(times)),
    ];
    prop::collection::vec(stretch, 0..6).prop_map(|stretches| stretches.concat())
}
