//! Compression by other crates, and the predictors as the standard words them.

use std::io::{Read, Write};

use weezl::BitOrder::Msb;

use crate::model::{Form, Shape};

pub(crate) const NONE: u16 = 1;
pub(crate) const LZW: u16 = 5;
pub(crate) const DEFLATE: u16 = 8;
pub(crate) const PACK_BITS: u16 = 32773;
pub(crate) const ZSTD: u16 = 50000;

pub(crate) fn compress(compression: u16, plain: &[u8]) -> Vec<u8> {
    match compression {
        NONE => plain.to_vec(),
        LZW => weezl::encode::Encoder::with_tiff_size_switch(Msb, 8).encode(plain).unwrap(),
        DEFLATE => {
            let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
            encoder.write_all(plain).unwrap();
            encoder.finish().unwrap()
        }
        PACK_BITS => {
            plain.chunks(128).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).collect()
        }
        _ => unreachable!("compression {compression}"),
    }
}

pub(crate) fn expand(compression: u16, stored: &[u8]) -> Vec<u8> {
    match compression {
        NONE => stored.to_vec(),
        LZW => weezl::decode::Decoder::with_tiff_size_switch(Msb, 8).decode(stored).unwrap(),
        DEFLATE => {
            let mut plain = Vec::new();
            flate2::read::ZlibDecoder::new(stored).read_to_end(&mut plain).unwrap();
            plain
        }
        // Only `compress` writes it, and only in full literal runs.
        PACK_BITS => stored.chunks(129).flat_map(|run| &run[1..]).copied().collect(),
        ZSTD => zstd::decode_all(stored).unwrap(),
        _ => unreachable!("compression {compression}"),
    }
}

pub(crate) fn predict(predictor: u16, shape: Shape, form: Form, chunk: &mut [u8]) {
    for row in chunk.chunks_mut(shape.row_len()).filter(|_| predictor != 1) {
        let size = if predictor == 3 { 1 } else { shape.bits / 8 };
        if predictor == 3 {
            let samples = row.to_vec();
            row.iter_mut().zip(byte_planes(shape, form)).for_each(|(to, at)| *to = samples[at]);
        }
        for index in (shape.channels()..row.len() / size).rev() {
            combine(form, row, size, [index, index - shape.channels()], u64::wrapping_sub);
        }
    }
}

pub(crate) fn unpredict(predictor: u16, shape: Shape, form: Form, chunk: &mut [u8]) {
    for row in chunk.chunks_mut(shape.row_len()).filter(|_| predictor != 1) {
        let size = if predictor == 3 { 1 } else { shape.bits / 8 };
        for index in shape.channels()..row.len() / size {
            combine(form, row, size, [index, index - shape.channels()], u64::wrapping_add);
        }
        if predictor == 3 {
            let planes = row.to_vec();
            planes.iter().zip(byte_planes(shape, form)).for_each(|(&byte, at)| row[at] = byte);
        }
    }
}

fn combine(form: Form, row: &mut [u8], size: usize, pair: [usize; 2], by: fn(u64, u64) -> u64) {
    let [this, left] = pair.map(|index| form.number(&row[index * size..][..size]));
    row[pair[0] * size..][..size].copy_from_slice(&form.bytes(by(this, left), size));
}

/// The places of a row's bytes: first the highest byte of every sample, then the next.
fn byte_planes(shape: Shape, form: Form) -> impl Iterator<Item = usize> {
    let size = shape.bits / 8;
    let firsts = (0..size).map(move |rank| if form.big_endian { rank } else { size - 1 - rank });
    firsts.flat_map(move |first| (first..shape.row_len()).step_by(size))
}
