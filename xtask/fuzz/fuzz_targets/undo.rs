//! Undo records: nothing panics, whatever a record says, and a reversible rewrite leads back.
//!
//! An input is a TIFF, with or without a record. Random changes would never get past a record's
//! checksum and Deflate, so a few of its last bytes also say how to spoil an inflated body.

#![no_main]

use std::io::{self, Cursor, Read, Write};

use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};
use libfuzzer_sys::fuzz_target;
use lzwkit_tiff::{Codec, Error, Hazard, Options, Settings, Tiff};

fuzz_target!(|file: &[u8]| {
    let mut options = Options::default();
    options.max_decoded = Some(64 << 10);
    let Ok(tiff) = Tiff::open_with(&file, &options) else { return };
    if !matches!(try_to_restore(&tiff), Ok(false)) {
        return;
    }

    let (mut settings, mut result) = (Settings::default(), Cursor::new(Vec::new()));
    settings.codec = [Codec::None, Codec::Lzw, Codec::Group4][file.len() % 3];
    settings.reversible = true;
    let Ok(rewrite) = tiff.rewrite(&settings, &mut result) else { return };
    let result = result.into_inner();
    match rewrite.verify(&result) {
        Ok(()) => {}
        Err(Error::Skip(hazard @ Hazard::Irreversible { .. })) => panic!("{hazard}"),
        // A damaged image that is carried over shows only now.
        Err(_) => return,
    }

    let record_len = rewrite.measurement().undo_record_size.unwrap() as usize;
    let (rewritten, record) = result.split_at(result.len() - record_len);
    for changes in file.rchunks_exact(6).take(8) {
        let forged = [rewritten, &spoil(record, changes)].concat();
        let _ = Tiff::open(&forged).and_then(|forged| try_to_restore(&forged));
    }
});

/// Returns whether there is a record.
fn try_to_restore(tiff: &Tiff<'_>) -> Result<bool, Error> {
    let Some(record) = tiff.undo_record()? else { return Ok(false) };
    tiff.restore(&record, &mut io::sink()).map(|_| true)
}

/// The record with a sound frame, and a body in which each three bytes of `changes` change one.
fn spoil(record: &[u8], changes: &[u8]) -> Vec<u8> {
    let mut head_len = 18 + u32::from_le_bytes(record[14..18].try_into().unwrap()) as usize;
    if record[12] == 2 {
        head_len += 8 + u64::from_le_bytes(*record[head_len..].first_chunk().unwrap()) as usize;
    }
    let (head, rest) = record.split_at(head_len);
    let mut body = Vec::new();
    DeflateDecoder::new(rest).read_to_end(&mut body).unwrap();
    for change in changes.chunks(3) {
        let at = usize::from(u16::from_le_bytes([change[0], change[1] >> 1])) % body.len();
        match change[1] & 1 {
            0 => body[at] = change[2],
            _ => drop(body.splice(at..at, vec![change[2]; 1 + at % 9])),
        }
    }

    let mut deflater = DeflateEncoder::new(head.to_vec(), Compression::none());
    deflater.write_all(&body).unwrap();
    let (mut spoilt, foot) = (deflater.finish().unwrap(), &record[record.len() - 64..]);
    let size = spoilt.len() as u64 + 64;
    spoilt.extend([&foot[..40], &size.to_le_bytes()].concat());
    let mut crc = Crc::new();
    crc.update(&spoilt);
    [&spoilt, &crc.sum().to_le_bytes()[..], &foot[52..]].concat()
}
