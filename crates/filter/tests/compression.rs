//! What every compressing filter promises, in its stream form and its chunk form.

use std::io::{BufReader, Read};

use lzwkit_filter::{Deflate, Error, Filter, Lzw, LzwIndex, Oddity, OddityLog, RunLength, limit};

fn filters() -> Vec<Box<dyn Filter>> {
    vec![
        Box::new(Lzw::for_tiff()),
        Box::new(Deflate::default()),
        #[cfg(feature = "zstd")]
        Box::new(lzwkit_filter::Zstd::default()),
    ]
}

fn text() -> Vec<u8> {
    (0..40_000u64).flat_map(|n| format!("{} ", n * n % 99_991).into_bytes()).collect()
}

fn encoded(filter: &dyn Filter, plain: &[u8]) -> Vec<u8> {
    let mut stored = [vec![1, 2, 3]];
    filter.encode_chunks(&[plain], &mut stored).unwrap();
    stored.concat()
}

fn streamed(filter: &dyn Filter, stored: &[u8], most: u64) -> (Vec<u8>, Option<Error>) {
    let input = Box::new(BufReader::with_capacity(41, stored));
    let mut plain = Vec::new();
    let read = limit(filter.decoder(input, &OddityLog::default()), most).read_to_end(&mut plain);
    (plain, read.err().map(Error::from))
}

#[test]
fn chunks_and_streams_read_each_other() {
    let text = text();
    for filter in filters() {
        assert!(
            matches!(streamed(&*filter, &encoded(&*filter, &text), u64::MAX), (plain, None) if plain == text)
        );
        let (mut stored, mut plain) = (Vec::new(), vec![0; text.len()]);
        filter.encode(&mut &text[..], &mut stored).unwrap();
        assert!(filter.decode_chunk(&stored, &mut plain).unwrap().is_empty());
        assert!(plain == text);
    }
}

#[test]
fn surplus_is_an_oddity_and_shortfall_an_error() {
    for filter in filters() {
        let stored = encoded(&*filter, b"0123456789");
        assert!(filter.decode_chunk(&stored, &mut [0; 9]).unwrap().contains(Oddity::SurplusData));
        let error = filter.decode_chunk(&stored, &mut [0; 11]).unwrap_err();
        assert_eq!(error.to_string(), "the data ends after 10 of 11 bytes");
    }
}

#[test]
fn bytes_after_the_end_are_an_oddity() {
    const SKIPPABLE_ZSTD_FRAME: &[u8] = b"\x50\x2A\x4D\x18\x06\0\0\0serial";
    for filter in filters() {
        for junk in [b"serial", SKIPPABLE_ZSTD_FRAME] {
            let stored = [&encoded(&*filter, b"0123456789"), junk].concat();
            let oddities = filter.decode_chunk(&stored, &mut [0; 10]).unwrap();
            assert!(oddities.contains(Oddity::JunkAfterEnd), "{}", filter.name());
        }
    }
}

#[test]
fn the_limit_is_exact() {
    for filter in filters() {
        let stored = encoded(&*filter, &[7; 1000]);
        assert!(streamed(&*filter, &stored, 1000).1.is_none());
        assert!(matches!(streamed(&*filter, &stored, 999).1, Some(Error::TooLong { limit: 999 })));
    }
}

#[test]
fn a_cut_stream_yields_its_good_prefix() {
    let text = text();
    for filter in filters() {
        let stored = encoded(&*filter, &text);
        let (plain, error) = streamed(&*filter, &stored[..stored.len() - 100], u64::MAX);
        assert!(plain.len() > text.len() / 2 && text.starts_with(&plain), "{}", filter.name());
        // LZW may go without its end code, so a cut shows only against an expected size.
        assert_eq!(matches!(error, Some(Error::Truncated { .. })), filter.name() != "LZW");
    }
}

#[test]
fn a_wrong_deflate_checksum_is_damage() {
    let mut stored = encoded(&Deflate::default(), b"0123456789");
    *stored.last_mut().unwrap() ^= 1;
    assert!(matches!(
        Deflate::default().decode_chunk(&stored, &mut [0; 10]),
        Err(Error::Invalid { .. })
    ));
}

#[test]
#[cfg(feature = "zstd")]
fn a_zstd_frame_says_its_size() {
    let (filter, text, mut streamed) = (lzwkit_filter::Zstd::default(), text(), Vec::new());
    filter.encode_sized(&mut &text[..], text.len() as u64, &mut streamed).unwrap();
    for stored in [streamed, encoded(&filter, &text)] {
        let size = zstd::zstd_safe::get_frame_content_size(&stored).ok().flatten();
        assert_eq!(size, Some(text.len() as u64));
    }
}

#[cfg(feature = "zstd")]
#[test]
fn a_zstd_frame_is_never_as_long_as_its_number_of_pixels() {
    let filter = lzwkit_filter::Zstd::default();
    let mut lengthened = 0;
    // Noise and then zeros: each length of the frame comes up, also a half and a quarter of all.
    for noise in 0..1500_u32 {
        let mut plain: Vec<u8> =
            (0..noise).map(|at| (at.pow(2).wrapping_mul(0x9e37_79b1) >> 24) as u8).collect();
        plain.resize(2048, 0);
        let mut stored = [Vec::new()];
        filter.encode_chunks(&[&plain], &mut stored).unwrap();
        let [frame] = stored;
        assert!(![1024, 512, 256].contains(&frame.len()), "{noise}");
        assert_eq!(zstd::decode_all(&frame[..]).unwrap(), plain);
        lengthened += usize::from(frame[7..10] == [0; 3]);
    }
    assert!(lengthened >= 3, "{lengthened}");
}

#[test]
fn run_lengths_differ_only_at_128() {
    let stored = [&[0xFE, 0xAA, 0x02, 1, 2, 3].repeat(20)[..], &[128, 0, 9]].concat();
    let plain = [0xAA, 0xAA, 0xAA, 1, 2, 3].repeat(20);
    assert!(matches!(streamed(&RunLength::Pdf, &stored, 999), (got, None) if got == plain));
    let with_last = [&plain[..], &[9]].concat();
    assert!(
        matches!(streamed(&RunLength::PackBits, &stored, 999), (got, None) if got == with_last)
    );
    assert!(
        matches!(streamed(&RunLength::Pdf, &[2, 7], 999), (got, Some(Error::Truncated { .. })) if got == [7])
    );
}

/// Small differences, as a predictor leaves them of a photograph.
fn grain(length: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1_u64), |state| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    });
    states.map(|state| ((state >> 20).count_ones() as u8).wrapping_sub(22)).take(length).collect()
}

/// Kinds of data on which different rungs of a filter's ladder win.
fn unlike_data() -> [(&'static str, Vec<u8>); 4] {
    let runs = grain(4000).into_iter().flat_map(|it| vec![it % 3; usize::from(it % 16) * 20]);
    [
        ("grain", grain(600_000)),
        ("text", text().repeat(2)),
        ("runs", runs.collect()),
        ("rows twice", grain(300_000).chunks(10_000).flat_map(|row| row.repeat(2)).collect()),
    ]
}

/// `theirs` gives the size of one chunk by libtiff's method. `ours` is told if its chunks are joined.
fn assert_near_libtiff<F: Filter>(ours: impl Fn(bool) -> F, theirs: impl Fn(&[u8]) -> usize) {
    for (name, plain) in unlike_data() {
        for length in [8 << 10, plain.len()] {
            let bar: usize = plain.chunks(length).map(&theirs).sum();
            let size = encoded(&ours(length < plain.len()), &plain).len();
            assert!(100 * size <= 103 * bar, "{name} in chunks of {length}: {size} against {bar}");
            assert!(name != "rows twice" || size < plain.len() / 3, "{name}: {size}");
        }
    }
}

#[test]
#[cfg(feature = "libdeflate")]
fn deflate_is_within_three_percent_of_level_7() {
    let theirs = |chunk: &[u8]| {
        let level = libdeflater::CompressionLvl::new(7).unwrap();
        libdeflater::Compressor::new(level).zlib_compress(chunk, &mut vec![0; 1 << 20]).unwrap()
    };
    assert_near_libtiff(|is_joined| Deflate::default().with_light_search(is_joined), theirs);
}

#[test]
#[cfg(feature = "zstd")]
fn zstd_is_within_three_percent_of_level_9() {
    let theirs = |chunk: &[u8]| zstd::encode_all(chunk, 9).unwrap().len();
    assert_near_libtiff(|it| lzwkit_filter::Zstd::default().with_light_search(it), theirs);
}

#[test]
fn any_part_of_a_long_lzw_stream_decodes_by_its_index() {
    let plain: Vec<u8> = unlike_data().into_iter().flat_map(|(_, plain)| plain).collect();
    let stored = encoded(&Lzw::for_tiff(), &plain);
    let index = LzwIndex::of(&mut &stored[..], plain.len() as u64).unwrap().unwrap();
    assert!(index.oddities().is_empty());
    let starts = (0..plain.len()).step_by(7919).chain([plain.len() - 1]);
    for (start, length) in starts.zip([1, 300, 70_000].into_iter().cycle()) {
        let expected = &plain[start..plain.len().min(start + length)];
        let range = index.stored_range(start as u64..(start + expected.len()) as u64);
        assert!(range.end - range.start < length as u64 * 3 / 2 + 100_000);
        let mut part = vec![0; expected.len()];
        index
            .decode(&stored[range.start as usize..range.end as usize], start as u64, &mut part)
            .unwrap();
        assert!(part == expected, "at {start}");
    }
}

#[test]
fn only_a_regular_lzw_stream_of_the_right_length_has_an_index() {
    let text = text();
    let (stored, length) = (encoded(&Lzw::for_tiff(), &text), text.len() as u64);
    let index = |mut stored: &[u8], length| LzwIndex::of(&mut stored, length).unwrap();
    assert!(index(&stored, length - 1).is_none() && index(&stored, length + 1).is_none());
    assert!(index(&stored[..stored.len() - 2], length).is_none() && index(&[], 0).is_none());
    let padded = index(&[&stored[..], &[0]].concat(), length).unwrap();
    assert_eq!(padded.oddities(), Oddity::JunkAfterEnd.into());
}
