//! The extension trait beside the `tiff` crate's own methods.

use std::fs;
use std::io::Cursor;
use std::mem::discriminant;
use std::path::{Path, PathBuf};

use lzwkit_tiff::{Codec, DecoderExt, PredictorChoice, Settings, Strips, Tiff};
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::encoder::{Compression, Predictor, TiffEncoder, colortype};
use tiff::tags::{ExtraSamples, Tag};
use tiff::{TiffError, TiffResult, UsageError};

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

#[test]
fn every_chunk_and_image_of_the_corpus_equals_what_the_crate_reads() {
    let mut lzw_pages = 0;
    for path in fs::read_dir(corpus("tiff")).unwrap().map(|entry| entry.unwrap().path()) {
        let original = fs::read(&path).unwrap();
        // Recompressed, every kind of sample goes through our codec, with and without a predictor.
        let copies = [PredictorChoice::Auto, PredictorChoice::None]
            .map(|predictor| recompress(&original, Codec::Lzw, predictor));
        let is_mirrored = path.ends_with("fill-order-2.tif");
        for file in copies.iter().flatten().chain((!is_mirrored).then_some(&original)) {
            let Ok(mut decoder) = Decoder::new(Cursor::new(&file[..])) else { continue };
            loop {
                let is_lzw = decoder.get_tag_u32(Tag::Compression).is_ok_and(|number| number == 5);
                lzw_pages += usize::from(compare_page(&mut decoder, &path) && is_lzw);
                if decoder.next_image().is_err() {
                    break;
                }
            }
        }
    }
    assert!(lzw_pages > 150, "only {lzw_pages} pages were compared");
}

#[test]
fn what_the_crate_misreads_equals_its_reading_of_an_uncompressed_copy() {
    for name in ["old-style-low-bit-first.tif", "fill-order-2.tif"] {
        let file = fs::read(corpus("tiff").join(name)).unwrap();
        let plain = recompress(&file, Codec::None, PredictorChoice::None).unwrap();
        let expected = bytes(open(&plain).read_image().unwrap());
        assert_ne!(open(&file).read_image().ok().map(bytes), Some(expected.clone()), "{name}");
        assert_eq!(bytes(open(&file).read_image_lzw().unwrap()), expected, "{name}");
    }
}

/// Read whole, the crate lets the padding of one plane's last tiles spill into the next plane.
#[test]
fn planar_tiles_equal_the_same_photograph_in_planar_strips() {
    let read = |name| {
        let (file, mut result) = (fs::read(corpus(name)).unwrap(), DecodingResult::U8(Vec::new()));
        assert_eq!(open(&file).read_image_to_buffer_lzw(&mut result).unwrap().planes, 3);
        bytes(result)
    };
    assert!(read("tiff/photo-planar-lzw-tiles.tif") == read("tiff/photo-planar.tif"));
}

#[test]
fn an_unspecified_extra_sample_is_left_out_after_the_predictor_is_undone() {
    let pixels = [10, 20, 30, 99, 11, 22, 33, 98, 12, 24, 36, 97];
    let file = encode(|encoder| {
        let mut image = encoder.new_image::<colortype::RGB8>(3, 1)?;
        image.extra_samples(&[ExtraSamples::Unspecified])?;
        image.encoder().write_tag(Tag::Predictor, 2_u16)?;
        image.write_data(&[10, 20, 30, 99, 1, 2, 3, 255, 1, 2, 3, 255])
    });
    let expected: Vec<u8> = pixels.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    assert_eq!(bytes(open(&file).read_image_lzw().unwrap()), expected);
}

#[test]
fn white_is_zero_is_inverted_and_a_false_fill_order_is_ignored() {
    let file = encode(|encoder| {
        let mut image = encoder.new_image::<colortype::Gray32Float>(2, 1)?;
        image.encoder().write_tag(Tag::PhotometricInterpretation, 0_u16)?;
        image.encoder().write_tag(Tag::FillOrder, 2_u16)?;
        image.write_data(&[0.25, 1.0])
    });
    assert!(compare_page(&mut open(&file), Path::new("floats")));
    let result = open(&file).read_image_lzw().unwrap();
    assert!(matches!(result, DecodingResult::F32(samples) if samples == [0.75, 0.0]));
}

#[test]
fn damage_and_misuse_are_errors() {
    let damaged = fs::read(corpus("damaged/invalid-code.tif")).unwrap();
    let message = open(&damaged).read_image_lzw().unwrap_err().to_string();
    assert!(["chunk ", "code ", "bit "].iter().all(|word| message.contains(word)), "{message}");

    let file = fs::read(corpus("tiff/photo-lzw.tif")).unwrap();
    let usage = |outcome: TiffResult<()>| match outcome {
        Err(TiffError::UsageError(error)) => error,
        other => panic!("{other:?}"),
    };
    for index in [open(&file).strip_count().unwrap(), u32::MAX] {
        let error = usage(open(&file).read_chunk_lzw(index).map(drop));
        assert!(matches!(error, UsageError::InvalidChunkIndex(_)));
    }
    let error = usage(open(&file).read_image_bytes_lzw(&mut [0; 9]));
    assert!(matches!(error, UsageError::InsufficientOutputBufferSize { provided: 9, .. }));
}

#[test]
fn an_image_beyond_the_default_limits_is_held_to_those_of_the_decoder() {
    let file = encode(|encoder| {
        let mut image = encoder.new_image::<colortype::Gray8>(1, 1)?;
        image.encoder().write_tag(Tag::ImageWidth, 300_000_000_u32)?;
        image.write_data(&[0])
    });
    assert!(matches!(open(&file).read_image_lzw(), Err(TiffError::LimitsExceeded)));
    let unlimited = open(&file).with_limits(Limits::unlimited()).read_image_lzw();
    assert!(matches!(unlimited, Err(TiffError::IoError(_))));
}

/// Returns whether the crate could read the whole page.
fn compare_page(decoder: &mut Reader<'_>, path: &Path) -> bool {
    let same = |theirs: TiffResult<DecodingResult>, ours: TiffResult<DecodingResult>| {
        let Ok(theirs) = theirs else { return false };
        let ours = ours.unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        assert_eq!(discriminant(&ours), discriminant(&theirs), "{}", path.display());
        assert!(bytes(ours) == bytes(theirs), "{}", path.display());
        true
    };
    let table = match decoder.get_chunk_type() {
        ChunkType::Strip => Tag::StripOffsets,
        ChunkType::Tile => Tag::TileOffsets,
    };
    for index in 0..decoder.get_tag_u64_vec(table).unwrap().len() as u32 {
        same(decoder.read_chunk(index), decoder.read_chunk_lzw(index));
    }
    same(decoder.read_image(), decoder.read_image_lzw())
}

fn corpus(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus").join(name)
}

fn open(file: &[u8]) -> Reader<'_> {
    Decoder::new(Cursor::new(file)).unwrap()
}

fn bytes(mut result: DecodingResult) -> Vec<u8> {
    result.as_buffer(0).as_bytes().to_vec()
}

fn recompress(file: &[u8], codec: Codec, predictor: PredictorChoice) -> Option<Vec<u8>> {
    let (mut settings, mut result) = (Settings::default(), Cursor::new(Vec::new()));
    (settings.codec, settings.predictor, settings.strips) = (codec, predictor, Strips::Keep);
    Tiff::open(&file).unwrap().rewrite(&settings, &mut result).map(drop).ok()?;
    Some(result.into_inner())
}

fn encode(write: impl FnOnce(&mut TiffEncoder<&mut Cursor<Vec<u8>>>) -> TiffResult<()>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let encoder = TiffEncoder::new(&mut file).unwrap();
    write(&mut encoder.with_compression(Compression::Lzw).with_predictor(Predictor::None)).unwrap();
    file.into_inner()
}
