//! What holds for every kind of stream.

use std::io::{self, Read, Write};

use lzwkit_textbook::stream::{Code, Error, Format, Kind, Meaning, Reader, Writer};
use proptest::prelude::*;

use crate::support::{KINDS, data, decode, encode, format, noise};

/// Hands out at most this many bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(self.1 as u64).read(buffer)
    }
}

fn formats() -> impl Strategy<Value = Format> {
    (prop::sample::select(&KINDS), 9..=12_u8).prop_map(|(kind, bits)| format(kind, bits))
}

fn trace(packed: &[u8]) -> (Vec<Code>, Vec<u8>) {
    let (mut reader, mut codes, mut data) = (Reader::new(packed).unwrap(), Vec::new(), Vec::new());
    while let Some((code, bytes)) = reader.next_code().unwrap() {
        codes.push(code);
        data.extend(bytes);
    }
    (codes, data)
}

#[test]
fn a_full_table_is_cleared_when_the_data_changes() {
    let data = [noise(200_000, 64), noise(60_000, 256)].concat();
    for kind in KINDS {
        let (codes, decoded) = trace(&encode(format(kind, 16), &data));
        let clear = codes.iter().find(|code| code.meaning == Meaning::Clear);
        assert_eq!(clear.map(|code| code.width), Some(16), "{kind:?}");
        assert!(decoded == data, "{kind:?}");
    }
}

#[test]
fn a_nine_bit_z_file_never_fills_its_table() {
    let (codes, _) = trace(&encode(format(Kind::Compress, 9), &noise(3000, 256)));
    assert_eq!(codes.iter().map(|code| code.completes.end).max(), Some(511));
}

#[test]
fn headers_are_checked() {
    for (packed, error) in [
        (&b""[..], Error::UnknownFormat),
        (b"\x1f\x8b\x08", Error::UnknownFormat),
        (b"\x1f\x9d", Error::Truncated { length: 2 }),
        (b"\x1f\x9d\x91", Error::MaxBits { max_bits: 17 }),
        (b"\x1f\x9d\x88", Error::MaxBits { max_bits: 8 }),
        (b"\x89LZMW\x02\x10", Error::UnknownVersion { version: 2 }),
        (b"\x89LZAP\x01\x15", Error::MaxBits { max_bits: 21 }),
    ] {
        assert_eq!(decode(packed), (Vec::new(), Some(error)));
    }
    assert_eq!(encode(Format::new(Kind::Compress), b""), b"\x1f\x9d\x90");
}

#[test]
fn a_z_file_tells_of_an_invalid_code_and_of_half_a_code() {
    let invalid =
        Error::InvalidCode { code: 258, bit_position: 33, highest_valid: 257, written: 1 };
    assert_eq!(decode(&b"\x1f\x9d\x90A\x04\x02"[..]), (b"A".into(), Some(invalid)));
    let packed = encode(Format::new(Kind::Compress), b"ABCDEFGHI");
    assert_eq!(decode(&packed[..13]), (b"ABCDEFGH".into(), Some(Error::Truncated { length: 13 })));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(96))]

    #[test]
    fn data_round_trips_in_pieces_of_any_size(
        format in formats(),
        data in data(),
        piece in 1..200_usize,
    ) {
        let mut writer = Writer::new(Vec::new(), format);
        data.chunks(piece).try_for_each(|piece| writer.write_all(piece)).unwrap();
        let packed = writer.finish().unwrap();
        prop_assert_eq!(&packed, &encode(format, &data));
        prop_assert_eq!(Reader::new(&packed[..]).unwrap().format(), format);
        prop_assert_eq!(&trace(&packed).1, &data);
        prop_assert_eq!(decode(Trickle(&packed, piece)), (data, None));
    }

    #[test]
    fn damage_spares_what_comes_before_it(
        format in formats(),
        data in data(),
        place in any::<prop::sample::Index>(),
        flips in 1..=255_u8,
    ) {
        let mut packed = encode(format, &data);
        let at = place.index(packed.len());
        let (before, _) = decode(&packed[..at]);
        prop_assert!(data.starts_with(&before));
        packed[at] ^= flips;
        let (decoded, error) = decode(&packed[..]);
        prop_assert!(decoded.starts_with(&before));
        // Only a .Z file has no checksum.
        prop_assert!(error.is_some() || decoded == data || format.kind() == Kind::Compress);
    }
}
