//! Any LZW page that the `tiff` crate opens: `DecoderExt` reads it or fails, and never panics.

#![no_main]

use std::io::Cursor;

use libfuzzer_sys::fuzz_target;
use lzwkit_tiff::DecoderExt;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

const MOST_BYTES: usize = 256 << 10;

fuzz_target!(|file: &[u8]| {
    let Ok(mut decoder) = Decoder::new(Cursor::new(file)) else { return };
    let is_lzw = decoder.get_tag_u32(Tag::Compression).is_ok_and(|number| number == 5);
    let Ok(layout) = decoder.image_buffer_layout() else { return };
    if !is_lzw || layout.sample_type.is_none() || layout.complete_len > MOST_BYTES {
        return;
    }
    let mut image = vec![0; layout.complete_len];
    if decoder.read_image_bytes_lzw(&mut image).is_ok() {
        let mut chunk = decoder.read_chunk_lzw(0).unwrap();
        let row_len = decoder.image_chunk_buffer_layout(0).unwrap().row_stride.unwrap().get();
        assert_eq!(chunk.as_buffer(0).as_bytes()[..row_len], image[..row_len]);
    }
    let _ = decoder.read_chunk_bytes_lzw(file.len() as u32 % 16, &mut image);
});
