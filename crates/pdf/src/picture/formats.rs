//! PNG and TIFF files, written a few rows at a time.

use std::io::{self, Seek, Write};

use lzwkit_filter::{Deflate, Effort, Filter};
use tiff::encoder::{Rational, TiffEncoder, TiffKind};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Tag, Type};
use tiff::{Directory, TiffError};

use super::canvas::Canvas;
use super::colour::Model;
use crate::Error;

/// The bytes in a TIFF strip, or in a PNG data chunk.
const BLOCK: usize = 256 << 10;

pub(super) fn write_png(canvas: &mut Canvas<'_>, out: &mut dyn Write) -> Result<(), Error> {
    let (conversion, space) = (canvas.conversion(), canvas.space());
    let mut info = png::Info::with_size(canvas.width, canvas.height);
    info.bit_depth = png::BitDepth::from_u8(conversion.bits as u8).unwrap_or(png::BitDepth::Eight);
    info.color_type = match (space.model, canvas.has_alpha()) {
        _ if conversion.palette.is_some() => png::ColorType::Indexed,
        (Model::Rgb, false) => png::ColorType::Rgb,
        (Model::Rgb, true) => png::ColorType::Rgba,
        (_, false) => png::ColorType::Grayscale,
        (_, true) => png::ColorType::GrayscaleAlpha,
    };
    info.palette = conversion.palette.clone().map(Into::into);
    info.icc_profile = space.profile.as_deref().map(Into::into);
    let mut encoder = png::Encoder::with_info(out, info).map_err(io::Error::from)?;
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header().map_err(io::Error::from)?;
    let mut data = writer.stream_writer_with_size(BLOCK).map_err(io::Error::from)?;
    while let block @ [_, ..] = canvas.next(1)? {
        data.write_all(block)?;
    }
    data.finish().and_then(|()| writer.finish()).map_err(io::Error::from)?;
    Ok(())
}

pub(super) fn write_tiff(canvas: &mut Canvas<'_>, out: impl Write + Seek) -> Result<(), Error> {
    let row_len =
        canvas.width as usize * canvas.space().model.channels() * canvas.conversion().bits / 8;
    let rows_per_strip = BLOCK.div_ceil(row_len) as u32;
    // Deflate may leave the data a little larger than it was.
    let outcome = if row_len as u64 * u64::from(canvas.height) < 4_000_000_000 {
        TiffEncoder::new(out).and_then(|tiff| write_image(canvas, rows_per_strip, tiff))
    } else {
        TiffEncoder::new_big(out).and_then(|tiff| write_image(canvas, rows_per_strip, tiff))
    };
    outcome.map_err(|error| match error {
        TiffError::IoError(error) => error.downcast().unwrap_or_else(Error::Io),
        error => io::Error::other(error).into(),
    })
}

fn write_image<W: Write + Seek, K: TiffKind>(
    canvas: &mut Canvas<'_>,
    rows_per_strip: u32,
    mut tiff: TiffEncoder<W, K>,
) -> Result<(), TiffError> {
    let (space, bits) = (canvas.space(), canvas.conversion().bits as u16);
    let mut image = tiff.image_directory()?;
    let (mut offsets, mut lengths, mut stored) = (Vec::new(), Vec::new(), [Vec::new()]);
    while let strip @ [_, ..] = canvas.next(rows_per_strip).map_err(io::Error::other)? {
        // The tiff crate writes in the host's byte order.
        if bits == 16 {
            let samples = strip.as_chunks_mut().0.iter_mut();
            samples.for_each(|sample| *sample = u16::from_be_bytes(*sample).to_ne_bytes());
        }
        let deflate = Deflate::default().with_effort(Effort::Fast);
        deflate.encode_chunks(&[strip], &mut stored).map_err(io::Error::from)?;
        offsets.push(K::convert_offset(image.write_data(&stored[0][..])?)?);
        lengths.push(K::convert_offset(stored[0].len() as u64)?);
        // Values and name_maps have to start on even offsets.
        image.write_data(&[0_u8][..stored[0].len() % 2])?;
    }
    let photometric = match space.model {
        Model::Lab => PhotometricInterpretation::CIELab,
        _ => PhotometricInterpretation::CMYK,
    };
    image.write_tag(Tag::ImageWidth, canvas.width)?;
    image.write_tag(Tag::ImageLength, canvas.height)?;
    image.write_tag(Tag::BitsPerSample, &[bits; 4][..space.model.channels()])?;
    image.write_tag(Tag::Compression, CompressionMethod::Deflate)?;
    image.write_tag(Tag::PhotometricInterpretation, photometric)?;
    image.write_tag(Tag::SamplesPerPixel, space.model.channels() as u16)?;
    image.write_tag(Tag::RowsPerStrip, rows_per_strip)?;
    image.write_tag(Tag::StripOffsets, K::convert_slice(&offsets))?;
    image.write_tag(Tag::StripByteCounts, K::convert_slice(&lengths))?;
    if let [x, y, z] = space.white[..] {
        const WHITE_POINT: Tag = Tag::Unknown(318);
        let share = |part: f64| Rational { n: (1e6 * part / (x + y + z)) as u32, d: 1_000_000 };
        image.write_tag(WHITE_POINT, &[share(x), share(y)][..])?;
    }
    if let Some(profile) = &space.profile {
        let entry = image.write_entry_bytes(Type::UNDEFINED, profile)?;
        image.write_data(&[0_u8][..profile.len() % 2])?;
        image.extend_from(&Directory::from_iter([(Tag::IccProfile, entry)]));
    }
    image.finish()
}
