//! Any bytes as fax data, and as pixels: every way of decoding agrees, and what is encoded comes back.

#![no_main]

use std::io::Read;

use libfuzzer_sys::fuzz_target;
use lzwkit_filter::{Error, Fax, FaxScheme, Filter, OddityLog};

fuzz_target!(|input: &[u8]| {
    let Some((&[choice, low, high, rows], stored)) = input.split_first_chunk() else { return };
    let scheme =
        [FaxScheme::ModifiedHuffman, FaxScheme::Group3, FaxScheme::Group3Mixed, FaxScheme::Group4];
    let width = u32::from(u16::from_le_bytes([low, high]) % 6000) + 1;
    let fax = Fax::new(scheme[usize::from(choice % 4)], width).unwrap();
    let fax = fax.with_aligned_rows(choice & 4 != 0);
    let fax = if rows == 0 { fax } else { fax.with_rows(rows.into()) };

    let (log, mut pixels) = (OddityLog::default(), Vec::new());
    let read = fax.decoder(Box::new(stored), &log).read_to_end(&mut pixels).map_err(Error::from);
    match read {
        Ok(length) => {
            let mut whole = vec![0xAA; length];
            assert_eq!(fax.decode_chunk(stored, &mut whole).unwrap(), log.get());
            assert!(whole == pixels && fax.check(stored).is_ok());
        }
        Err(Error::Unsupported { .. }) => drop(fax.check(stored)),
        Err(error) => assert_eq!(fax.check(stored).unwrap_err().to_string(), error.to_string()),
    }
    assert_comes_back(width, &pixels);
    assert_comes_back(width, stored);
});

fn assert_comes_back(width: u32, pixels: &[u8]) {
    let (fax, row_len) = (Fax::new(FaxScheme::Group4, width).unwrap(), width.div_ceil(8) as usize);
    let mut pixels = pixels[..pixels.len() - pixels.len() % row_len].to_vec();
    let (mut stored, mut decoded) = (Vec::new(), vec![0xAA; pixels.len()]);
    fax.encode(&mut &pixels[..], &mut stored).unwrap();
    assert!(fax.decode_chunk(&stored, &mut decoded).unwrap().is_empty());
    pixels
        .chunks_mut(row_len)
        .for_each(|row| row[row_len - 1] &= 0xFF << (width.wrapping_neg() % 8));
    assert!(decoded == pixels);
}
