//! A file as it is, in the terms of the readers' table.

use crate::account::imagej_planes;
use crate::compression;
use crate::image::NO_PREDICTOR;
use crate::readers::{Colour, Exif, Form, Number, ReaderFault, Release};
use crate::structure::tag;
use crate::{ByteOrder, Error, Image, Tiff};

const EXTRA_SAMPLES: u16 = tiff::tags::Tag::ExtraSamples.to_u16();

impl Tiff<'_> {
    /// Why programs cannot be trusted with the file as it is, in the order of the table.
    ///
    /// Images in JPEG, and in codecs that are not decoded here, are not judged.
    pub fn reader_faults(&self) -> Result<Vec<ReaderFault>, Error> {
        let mut forms: Vec<Form> = Form::of_images(self)?.into_iter().flatten().collect();
        forms.dedup();
        let of_form = |form| Release::all().filter_map(move |release| release.fault(form));
        let mut faults: Vec<ReaderFault> = forms.iter().flat_map(of_form).collect();
        faults.sort_unstable();
        faults.dedup();
        Ok(faults)
    }
}

impl Form {
    /// One for each image, or `None` where the table knows nothing of the codec.
    pub(crate) fn of_images(tiff: &Tiff<'_>) -> Result<Vec<Option<Self>>, Error> {
        let is_annotated_stack = is_annotated_stack(tiff)?;
        tiff.images.iter().map(|image| Self::of(tiff, image, is_annotated_stack)).collect()
    }

    fn of(tiff: &Tiff<'_>, image: &Image, is_annotated_stack: bool) -> Result<Option<Self>, Error> {
        if !tiff.options.has_coder(image.compression) || image.compression == compression::JPEG {
            return Ok(None);
        }
        let directory = &tiff.tree.directories[image.directory];
        let first_extra = tiff.tree.number_of(directory, EXTRA_SAMPLES)?;
        Ok(Some(Self {
            colour: match image.photometric() {
                Some(0) => Colour::WhiteIsZero,
                Some(1) | None => Colour::Grey,
                Some(2) => Colour::Rgb,
                Some(3) => Colour::Palette,
                Some(5) => Colour::Cmyk,
                Some(6) => Colour::YCbCr,
                Some(8) => Colour::Lab,
                Some(_) => Colour::Other,
            },
            channels: image.bits_per_sample().len(),
            has_alpha: matches!(first_extra, Some(1 | 2)),
            number: match image.sample_format() {
                2 => Number::Signed,
                3 => Number::Float,
                5 | 6 => Number::Complex,
                _ => Number::Unsigned,
            },
            bits: image.bits_per_sample()[0],
            is_big_endian: tiff.byte_order() == ByteOrder::Big,
            is_planar: image.is_planar(),
            is_subsampled: image.shape.subsampling.is_some(),
            is_tiled: image.shape.is_tiled(),
            is_bigtiff: tiff.is_bigtiff(),
            is_mirrored: image.is_mirrored,
            is_annotated_stack,
            is_old_style: is_old_style(tiff, image)?,
            has_stale_predictor: image.is_uncompressed()
                && matches!(tiff.tree.number_of(directory, tag::PREDICTOR)?, Some(2 | 3)),
            exif: match tiff.tree.number_of(directory, tag::EXIF)? {
                Some(0) => Exif::Zero,
                Some(offset) if tiff.tree.index_at(offset).is_none() => Exif::Stale,
                _ => Exif::Sound,
            },
            compression: image.compression(),
            predictor: match image.compression() {
                compression::PACK_BITS => NO_PREDICTOR,
                _ => image.predictor(),
            },
        }))
    }
}

/// Such LZW starts with a Clear code that has its low bit first.
fn is_old_style(tiff: &Tiff<'_>, image: &Image) -> Result<bool, Error> {
    let first = image.distinct_chunks().next().filter(|_| image.compression() == compression::LZW);
    let start =
        first.map(|chunk| tiff.tree.bytes.read(image.chunks[chunk].offset, 2)).transpose()?;
    Ok(matches!(start.as_deref(), Some([0, second]) if second & 1 == 1))
}

/// ImageJ's metadata starts with a mark, and then a type and a count for each kind of it, all in the
/// file's byte order.
fn is_annotated_stack(tiff: &Tiff<'_>) -> Result<bool, Error> {
    const BYTE_COUNTS: u16 = 50838;
    const METADATA: u16 = 50839;
    const ANNOTATIONS: [&[u8; 4]; 4] = [b"over", b"roi ", b"labl", b"prop"];
    let (tree, first) = (&tiff.tree, &tiff.tree.directories[0]);
    let (Some(metadata), Some(header_len)) =
        (first.get(METADATA), tree.number_of(first, BYTE_COUNTS)?)
    else {
        return Ok(false);
    };
    let header = tree.value_prefix(metadata, header_len.min(4096))?;
    let is_annotation = |kind: &[u8]| {
        ANNOTATIONS.iter().any(|it| tree.format.number(kind) == u32::from_be_bytes(**it).into())
    };
    let has_annotations = header.chunks_exact(4).skip(1).step_by(2).any(is_annotation);
    Ok(has_annotations && tiff.page_count() > 1 && imagej_planes(tree)?.is_some())
}
