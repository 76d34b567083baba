//! Each dialect beside other programs, and its trace.

use weezl::BitOrder::{Lsb, Msb};
use weezl::{decode, encode};

use super::{filter, fixture};
use crate::scratch::Scratch;

/// The grey of each colour, the minimum code size and the joined sub-blocks of the first image.
fn open_gif(file: &[u8]) -> (Vec<u8>, u8, Vec<u8>) {
    fn sub_blocks(rest: &mut &[u8]) -> Vec<u8> {
        let mut joined = Vec::new();
        while let &length @ 1.. = rest.split_off_first().unwrap() {
            joined.extend(rest.split_off(..usize::from(length)).unwrap());
        }
        joined
    }
    let (palette, mut rest) = file[13..].split_at(6 << (file[10] & 7));
    while let [b'!', _, extension @ ..] = rest {
        rest = extension;
        sub_blocks(&mut rest);
    }
    (palette.iter().copied().step_by(3).collect(), rest[10], sub_blocks(&mut &rest[11..]))
}

#[test]
fn every_dialect_round_trips_from_nothing_to_several_tables() {
    let text = fixture("sample.txt").repeat(3);
    for dialect in ["tiff", "pdf-late", "gif", "compress", "lzmw", "lzap"] {
        for data in [&text[..0], &text[..1], &text] {
            let packed = filter(&format!("encode --dialect {dialect}"), data);
            assert!(filter(&format!("decode --dialect {dialect}"), &packed) == data, "{dialect}");
        }
    }
}

#[test]
fn weezl_agrees_on_the_bare_dialects() {
    let tiff = (
        encode::Encoder::with_tiff_size_switch(Msb, 8),
        decode::Decoder::with_tiff_size_switch(Msb, 8),
    );
    let late = |order, size| (encode::Encoder::new(order, size), decode::Decoder::new(order, size));
    let mut cases = vec![("tiff".to_owned(), 8, tiff), ("pdf-late".to_owned(), 8, late(Msb, 8))];
    cases
        .extend((2..=8).map(|size| (format!("gif --min-code-size {size}"), size, late(Lsb, size))));
    for (dialect, size, (mut encoder, mut decoder)) in cases {
        let data: Vec<_> =
            fixture("sample.txt").iter().map(|byte| byte & 255 >> (8 - size)).collect();
        let ours = filter(&format!("encode -d {dialect}"), &data);
        assert!(decoder.decode(&ours).unwrap() == data, "{dialect}");
        let theirs = encoder.encode(&data).unwrap();
        assert!(filter(&format!("decode -d {dialect}"), &theirs) == data, "{dialect}");
    }
}

#[test]
fn old_style_tiff_is_known_by_its_first_bytes() {
    let text = fixture("sample.txt");
    assert!(filter("decode", &encode::Encoder::new(Lsb, 8).encode(&text).unwrap()) == text);
}

#[test]
fn the_gifs_of_other_programs_decode() {
    for (name, levels) in [("magick-4.gif", 4), ("gifsicle-16.gif", 16), ("magick-256.gif", 256)] {
        let (greys, size, codes) = open_gif(&fixture(name));
        let pixels = filter(&format!("decode -d gif --min-code-size {size}"), &codes);
        let seen = pixels.iter().map(|&pixel| usize::from(greys[usize::from(pixel)]));
        let grey = |(at, byte)| (usize::from(byte) + at / 200) % levels * (255 / (levels - 1));
        let drawn = fixture("sample.txt").into_iter().enumerate().map(grey);
        assert!(seen.eq(drawn.take(160 * 100)), "{name}");
    }
}

#[test]
fn a_gif_may_put_off_its_clear_code() {
    // At code size 2: Clear, literals that fill the table and go on, the last entry, Clear, 1, end.
    let literals = (5..5000_u32).map(|last_entry| (3, (last_entry.ilog2() + 1).min(12)));
    let codes = [(4, 3)].into_iter().chain(literals).chain([(4095, 12), (4, 12), (1, 3), (5, 3)]);
    let bits: Vec<u32> =
        codes.flat_map(|(code, width)| (0..width).map(move |bit| code >> bit & 1)).collect();
    let byte = |bits: &[u32]| bits.iter().rfold(0, |byte, &bit| byte << 1 | bit as u8);
    let packed: Vec<_> = bits.chunks(8).map(byte).collect();
    assert!(filter("decode -d gif --min-code-size 2", &packed) == [&[3; 4997][..], &[1]].concat());
}

#[test]
fn the_z_files_of_other_programs_decode() {
    let text = fixture("sample.txt");
    for (name, expected, has_clear) in [
        ("ncompress-9.Z", &text[text.len() - 1000..], false),
        ("ncompress-10.Z", &text, true),
        ("ncompress-11.Z", &text, true),
        ("ncompress-16.Z", &text, false),
        ("old-9.Z", &text[..4000], false),
        ("old-no-block-mode.Z", &text[..8000], false),
    ] {
        assert!(filter("decode", &fixture(name)) == expected, "{name}");
        let trace = String::from_utf8(filter("decode --trace", &fixture(name))).unwrap();
        assert_eq!(trace.contains("256  clear"), has_clear, "{name}");
    }
}

#[test]
fn until_the_table_is_full_we_write_what_ncompress_does() {
    assert!(filter("encode -d compress", &fixture("sample.txt")) == fixture("ncompress-16.Z"));
}

#[test]
fn a_nine_bit_file_is_not_guessed_at_where_its_writer_lost_a_bit() {
    let scratch = Scratch::new();
    scratch.write("nine.Z", fixture("ncompress-9-ambiguous.Z"));
    let run = scratch.run("decode nine.Z", 1);
    assert!(fixture("sample.txt")[1000..].starts_with(run.stdout.as_bytes()));
    let expected = format!("may be 0 or 512, after {} good bytes", run.stdout.len());
    assert!(run.stderr.contains(&expected), "{}", run.stderr);
}

#[test]
fn version_1_of_lzmw_and_lzap_still_opens() {
    let text = fixture("sample.txt");
    let after_a_run = [vec![0; 3 << 20], text.clone()].concat();
    for kind in ["lzmw", "lzap"] {
        assert!(filter("decode", &fixture(&format!("v1-9-bits.{kind}"))) == text, "{kind}");
        assert!(filter("decode", &fixture(&format!("v1-run.{kind}"))) == after_a_run, "{kind}");
    }
}

#[test]
fn traces() {
    let scratch = Scratch::new();
    // The example of the PDF specification, and the same with its fifth code damaged.
    scratch.write("pdf", b"\x80\x0b\x60\x50\x22\x0c\x0c\x85\x01");
    scratch.write("damaged", b"\x80\x0b\x60\x50\x2f\x0c\x0c\x85\x01");
    scratch.write("z", filter("encode -d compress", b"a\n\"a\n\"\xff\xff\xff"));
    scratch.write("lzap", filter("encode -d lzap", b"abababab"));
    scratch.write("lzmw", filter("encode -d lzmw", &[b'z'; 89]));
    insta::assert_snapshot!(scratch.transcript(&[
        "decode pdf --trace",
        "decode damaged --trace",
        "decode z --trace",
        "decode lzap --trace",
        "decode lzmw --trace",
    ]));
}
