//! A cloud-optimised GeoTIFF stays one.

use std::io::Cursor;

use lzwkit_tiff::{Error, Settings, Tiff};

use crate::assemble::*;

const TEXT: &[u8] = b"GDAL_STRUCTURAL_METADATA_SIZE=000097 bytes
BLOCK_LEADER=SIZE_AS_UINT4
BLOCK_TRAILER=LAST_4_BYTES_REPEATED
MASK_INTERLEAVED_WITH_IMAGERY=YES
";

fn number(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize
}

/// The two numbers of a tag in the directory at `offset`.
fn pair(bytes: &[u8], offset: usize, tag: u16) -> [usize; 2] {
    let mut entries = bytes[offset + 2..].chunks(12);
    let table = number(entries.find(|entry| entry[..2] == tag.to_le_bytes()).unwrap(), 8);
    [number(bytes, table), number(bytes, table + 4)]
}

fn image_and_mask() -> File {
    let (mut file, half) = (File::new(), SIDE * SIDE / 2);
    file.put(TEXT);
    let [top, top_mask, bottom, bottom_mask] = [0, 0, half, half].map(|start| {
        let strip = &pixels()[start as usize..][..half as usize];
        file.put(&[&half.to_le_bytes(), strip, &strip[strip.len() - 4..]].concat()) + 4
    });
    let [image, mask] = [[top, bottom], [top_mask, bottom_mask]].map(|offsets| {
        let tables =
            [file.longs(273, &offsets), (278, LONG, 1, SIDE / 2), file.longs(279, &[half; 2])];
        with(&file.strip(1, &[]), &tables)
    });
    let mask = file.directory(&mask, 0);
    file.first_page(&image, mask);
    file
}

#[test]
fn directories_come_first_and_framed_chunks_of_image_and_mask_still_alternate() {
    let result = image_and_mask().rewritten();
    assert!(result.holds_at(8, TEXT) && result.measurement.notes.is_empty());
    let bytes = &result.bytes;
    let image = number(bytes, 4);
    assert_eq!(image, 8 + TEXT.len());
    let mask = number(bytes, image + 2 + 12 * usize::from(bytes[image]));

    let mut at = pair(bytes, image, 273)[0];
    assert!(mask < at);
    for (directory, strip) in [(image, 0), (mask, 0), (image, 1), (mask, 1)] {
        let [offset, length] = [273, 279].map(|tag| pair(bytes, directory, tag)[strip]);
        assert_eq!([offset, number(bytes, offset - 4)], [at, length]);
        assert_eq!(number(bytes, offset + length - 4), number(bytes, offset + length));
        at += length + 8;
    }
    assert_eq!(at - 4, bytes.len());
}

#[test]
fn verification_minds_the_text_and_the_frames() {
    let (file, mut output) = (image_and_mask(), Cursor::new(Vec::new()));
    let tiff = Tiff::open(&file.0).unwrap();
    let rewrite = tiff.rewrite(&Settings::default(), &mut output).unwrap();
    let good = output.into_inner();
    let leader = pair(&good, number(&good, 4), 273)[0] - 4;
    for at in [TEXT.len(), leader, good.len() - 1] {
        let mut spoilt = good.clone();
        spoilt[at] ^= 1;
        assert!(matches!(rewrite.verify(&spoilt), Err(Error::Mismatch { .. })), "offset {at}");
    }
}
