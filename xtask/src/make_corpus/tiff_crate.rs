//! The recipe step `tiff-crate NAME`: TIFFs written by the `tiff` crate.

use std::fs::File;

use anyhow::{Result, bail};
use tiff::encoder::{Compression, DeflateLevel, Predictor, TiffEncoder, colortype};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Tag};
use weezl::{BitOrder, encode::Encoder};

use super::pictures::{self, ELEVATION_SIZE, PHOTO_SIZE};
use super::workshop::Workshop;

/// Writes `out.tif`.
pub(super) fn write(name: &str, workshop: &Workshop) -> Result<()> {
    let file = File::create(workshop.path("out.tif"))?;
    match name {
        "photo" => TiffEncoder::new(file)?
            .with_compression(Compression::Lzw)
            .with_predictor(Predictor::Horizontal)
            .write_image::<colortype::RGB8>(
                PHOTO_SIZE.0,
                PHOTO_SIZE.1,
                pictures::photo().as_flattened(),
            )?,
        "elevation" => TiffEncoder::new_big(file)?
            .with_compression(Compression::Deflate(DeflateLevel::Fast))
            .write_image::<colortype::Gray16>(
                ELEVATION_SIZE.0,
                ELEVATION_SIZE.1,
                &pictures::elevation(),
            )?,
        "ycbcr-2x2-lzw" => subsampled(file, [2, 2], CompressionMethod::LZW)?,
        "ycbcr-2x1" => subsampled(file, [2, 1], CompressionMethod::None)?,
        _ => bail!("`tiff-crate` knows no picture `{name}`"),
    }
    Ok(())
}

/// The crate does not subsample, so it writes only the directory, and weezl encodes the strips.
fn subsampled(file: File, block: [u16; 2], compression: CompressionMethod) -> Result<()> {
    const ROWS_PER_STRIP: u32 = 40;
    let (width, height) = PHOTO_SIZE;
    let mut encoder = TiffEncoder::new(file)?;
    let mut directory = encoder.image_directory()?;
    let (mut offsets, mut counts) = (Vec::new(), Vec::new());
    for rows in pictures::photo().chunks((width * ROWS_PER_STRIP) as usize) {
        let mut strip = ycbcr_blocks(rows, width as usize, block.map(usize::from));
        if compression == CompressionMethod::LZW {
            strip = Encoder::with_tiff_size_switch(BitOrder::Msb, 8).encode(&strip)?;
        }
        offsets.push(u32::try_from(directory.write_data(&strip[..])?)?);
        counts.push(u32::try_from(strip.len())?);
    }
    directory.write_tag(Tag::ImageWidth, width)?;
    directory.write_tag(Tag::ImageLength, height)?;
    directory.write_tag(Tag::BitsPerSample, &[8_u16; 3][..])?;
    directory.write_tag(Tag::Compression, compression.to_u16())?;
    let photometric = PhotometricInterpretation::YCbCr;
    directory.write_tag(Tag::PhotometricInterpretation, photometric.to_u16())?;
    directory.write_tag(Tag::StripOffsets, &offsets[..])?;
    directory.write_tag(Tag::SamplesPerPixel, 3_u16)?;
    directory.write_tag(Tag::RowsPerStrip, ROWS_PER_STRIP)?;
    directory.write_tag(Tag::StripByteCounts, &counts[..])?;
    directory.write_tag(Tag::ChromaSubsampling, &block[..])?;
    Ok(directory.finish()?)
}

/// For each block, the luma of all its pixels and then the chroma of its first.
fn ycbcr_blocks(pixels: &[[u8; 3]], width: usize, [across, down]: [usize; 2]) -> Vec<u8> {
    let luma = |[red, green, blue]: [u8; 3]| {
        0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue)
    };
    let mut blocks = Vec::new();
    for band in pixels.chunks(width * down) {
        for left in (0..width).step_by(across) {
            let block = band.chunks(width).flat_map(|row| &row[left..left + across]);
            blocks.extend(block.map(|&pixel| luma(pixel) as u8));
            let first @ [red, _, blue] = band[left];
            let chroma = |part, range| (128.0 + (f64::from(part) - luma(first)) / range) as u8;
            blocks.extend([chroma(blue, 1.772), chroma(red, 1.402)]);
        }
    }
    blocks
}
