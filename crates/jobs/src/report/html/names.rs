//! The names in logs as people write them. A name of a later release is shown as it is.

use crate::text;

pub(super) fn reader(name: &str) -> &str {
    match name {
        "libtiff" => "libtiff and GDAL",
        "imagej" => "ImageJ",
        "bioformats" => "Bio-Formats",
        "java" => "Java ImageIO",
        "jhove" => "JHOVE",
        "pillow" => "Pillow",
        "opencv" => "OpenCV",
        _ => name,
    }
}

pub(super) fn codec(name: &str) -> &str {
    match name {
        "none" => "Uncompressed",
        "lzw" => "LZW",
        "deflate" => "Deflate",
        "zstd" => "ZSTD",
        "packbits" => "PackBits",
        "fax g3" => "Group 3 fax",
        "g4" | "fax g4" => "Group 4 fax",
        "jpeg" => "JPEG",
        "old jpeg" => "Old JPEG",
        "jpeg 2000" => "JPEG 2000",
        "webp" => "WebP",
        "best" => "Best for each image",
        _ => name,
    }
}

/// `Uncompressed → LZW`, or one name if nothing changes.
pub(super) fn change(before: &[String], after: &[String]) -> String {
    let name = |codecs: &[String]| match codecs {
        [one] => text::safe(codec(one)),
        _ => "Mixed".into(),
    };
    if before == after { name(before) } else { format!("{} → {}", name(before), name(after)) }
}

/// `Colour, 16-bit`.
pub(super) fn kind(name: &str, bits: Option<u32>) -> String {
    let name = match name {
        "bilevel" => return "Black and white".into(),
        "grey" => "Grey",
        "colour" => "Colour",
        "palette" => "Palette",
        "float" => "Floating point",
        _ => &text::safe(name),
    };
    bits.map_or_else(|| name.into(), |bits| format!("{name}, {bits}-bit"))
}
