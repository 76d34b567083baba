//! The formats built on TIFF that no rule can see, and so are known by name.
//!
//! Their offsets are enciphered, wrapped, relative, in another file, or taken for granted.

use crate::structure::{Role, tag};
use crate::{Error, Hazard, Tiff};

/// Refuses what a rewrite would break, although it may not even look sound as a TIFF.
pub(crate) fn refuse_known_formats(tiff: &Tiff<'_>) -> Result<(), Error> {
    if let Some(format) = private_format(tiff)? {
        return Err(Hazard::PrivateFormat { format }.into());
    }
    if has_tag(tiff, CONTENT_CREDENTIALS) {
        return Err(Hazard::Signed.into());
    }
    if tiff.tree.bytes.read(DICOM_PREAMBLE_LEN, 4)? == b"DICM" {
        return Err(Hazard::AlsoDicom.into());
    }
    if let Some(offset) = frame_offset(tiff) {
        return Err(Hazard::PixelsAtFixedOffset { offset }.into());
    }
    Ok(())
}

/// Formats that put pixels at a fixed offset choose a multiple of this.
pub(crate) const SECTOR: u64 = 512;

const DICOM_PREAMBLE_LEN: u64 = 128;
const CONTENT_CREDENTIALS: u16 = 52545;
const CAMERA_RAW: &str = "camera raw";

const FORMATS_BY_TAG: [(u16, &str); 5] = [
    (34412, "Zeiss LSM"),
    (65420, "Hamamatsu NDPI"),
    (50706, "DNG"),
    (50740, CAMERA_RAW),
    (34310, CAMERA_RAW),
];

/// What follows the TIFF header.
const FORMATS_BY_SIGNATURE: [(&[u8], &str); 7] = [
    (b"CR\x02", CAMERA_RAW),
    (b"IIIICwaR", CAMERA_RAW),
    (b"MMMMRaw", CAMERA_RAW),
    (&54_773_648_u32.to_le_bytes(), "Micro-Manager"),
    (&54_773_648_u32.to_be_bytes(), "Micro-Manager"),
    (&483_729_u32.to_le_bytes(), "Micro-Manager NDTiff"),
    (&117_637_889_u32.to_le_bytes(), "ScanImage"),
];

fn private_format(tiff: &Tiff<'_>) -> Result<Option<&'static str>, Error> {
    let by_tag = FORMATS_BY_TAG.iter().find(|(tag, _)| has_tag(tiff, *tag));

    let start = tiff.tree.format.header_len();
    let head = tiff.tree.bytes.read(start, 8)?;
    let is_pixels =
        || tiff.images.iter().any(|image| image.chunks.iter().any(|chunk| chunk.offset == start));
    let by_signature = FORMATS_BY_SIGNATURE
        .iter()
        .find(|(signature, _)| head.starts_with(signature) && !is_pixels());

    let known = by_tag.map(|known| known.1).or(by_signature.map(|known| known.1));
    Ok(known.or(has_mosaic(tiff)?.then_some(CAMERA_RAW)))
}

/// Where raw pixels start at a round offset, behind padding or a header of their writer's own.
fn frame_offset(tiff: &Tiff<'_>) -> Option<u64> {
    const SHORTEST_HEADER: u64 = 64;
    let (tree, image) = (&tiff.tree, tiff.images.first()?);
    let offset = image.chunks.first()?.offset;
    let is_raw = image.is_uncompressed() && !image.shape.is_tiled();
    if !is_raw || offset == 0 || !offset.is_multiple_of(SECTOR) {
        return None;
    }
    let standard = tree.entries().filter(|(directory, entry)| {
        directory.is_standard(entry) || tag::is_storage(entry.tag) || directory.is_pointer(entry)
    });
    let values = standard.filter_map(|(_, entry)| entry.outside(tree.format));
    let directories = tree.directories.iter().map(|directory| directory.range.clone());
    let chunks = tiff.images.iter().flat_map(|image| &image.chunks).map(|chunk| chunk.range());
    let mut ordinary = values.chain(directories).chain(chunks);
    ordinary.all(|it| it.end <= offset - SHORTEST_HEADER || it.start >= offset).then_some(offset)
}

/// In a directory of metadata, the same number has another meaning or was copied along.
fn has_tag(tiff: &Tiff<'_>, tag: u16) -> bool {
    let mut directories = tiff.tree.directories.iter();
    directories.any(|directory| directory.role == Role::Image && directory.get(tag).is_some())
}

/// A developed picture may keep the tags of the sensor's colour pattern, but has three samples.
fn has_mosaic(tiff: &Tiff<'_>) -> Result<bool, Error> {
    const COLOUR_FILTER_ARRAY: u64 = 32803;
    const LINEAR_RAW: u64 = 34892;
    const PATTERN_TAGS: [u16; 2] = [33421, 33422];
    let tree = &tiff.tree;
    for directory in tree.directories.iter().filter(|directory| directory.role == Role::Image) {
        let photometric = tree.number_of(directory, tag::PHOTOMETRIC)?;
        if matches!(photometric, Some(COLOUR_FILTER_ARRAY | LINEAR_RAW))
            || (directory.get_any(&PATTERN_TAGS).is_some()
                && tree.number_of(directory, tag::SAMPLES_PER_PIXEL)? <= Some(1))
        {
            return Ok(true);
        }
    }
    Ok(false)
}
