//! The numbers that TIFF gives to codecs, and their names.

use std::collections::HashSet;

use tiff::tags::CompressionMethod;

use crate::Codec;

pub(crate) const NONE: u16 = CompressionMethod::None.to_u16();
pub(crate) const MODIFIED_HUFFMAN: u16 = CompressionMethod::Huffman.to_u16();
pub(crate) const GROUP_3: u16 = CompressionMethod::Fax3.to_u16();
pub(crate) const GROUP_4: u16 = CompressionMethod::Fax4.to_u16();
pub(crate) const LZW: u16 = CompressionMethod::LZW.to_u16();
pub(crate) const OLD_JPEG: u16 = CompressionMethod::JPEG.to_u16();
pub(crate) const JPEG: u16 = CompressionMethod::ModernJPEG.to_u16();
pub(crate) const DEFLATE: u16 = CompressionMethod::Deflate.to_u16();
pub(crate) const OLD_DEFLATE: u16 = CompressionMethod::OldDeflate.to_u16();
pub(crate) const PACK_BITS: u16 = CompressionMethod::PackBits.to_u16();
pub(crate) const ZSTD: u16 = CompressionMethod::ZSTD.to_u16();
pub(crate) const WEBP: u16 = 50_001;

pub(crate) fn is_fax(compression: u16) -> bool {
    matches!(compression, MODIFIED_HUFFMAN | GROUP_3 | GROUP_4)
}

/// What messages call it.
pub(crate) fn name(compression: u16) -> String {
    names(compression).map_or_else(|| format!("compression {compression}"), |it| it.0.into())
}

/// What records call them, each once. For a codec that can be written, that is its name.
pub(crate) fn stable_names(compressions: impl Iterator<Item = u16>) -> Vec<String> {
    let mut seen = HashSet::new();
    let name = |number: u16| names(number).map_or_else(|| number.to_string(), |it| it.1.into());
    compressions.map(name).filter(|name| seen.insert(name.clone())).collect()
}

fn names(compression: u16) -> Option<(&'static str, &'static str)> {
    Some(match compression {
        NONE => ("none", Codec::None.name()),
        MODIFIED_HUFFMAN | 32771 => ("CCITT RLE", "mh"),
        GROUP_3 => ("fax G3", "g3"),
        GROUP_4 => ("fax G4", Codec::Group4.name()),
        LZW => ("LZW", Codec::Lzw.name()),
        OLD_JPEG => ("old JPEG", "old-jpeg"),
        JPEG => ("JPEG", "jpeg"),
        DEFLATE | OLD_DEFLATE => ("Deflate", Codec::Deflate.name()),
        PACK_BITS => ("PackBits", "packbits"),
        32809 => ("ThunderScan", "thunderscan"),
        33003 | 33005 | 34712 => ("JPEG 2000", "jpeg-2000"),
        34661 => ("JBIG", "jbig"),
        34676 | 34677 => ("SGI LogLuv", "logluv"),
        34887 => ("LERC", "lerc"),
        34925 => ("LZMA", "lzma"),
        ZSTD => ("ZSTD", Codec::Zstd.name()),
        WEBP => ("WebP", Codec::WebP.name()),
        50002 | 52546 => ("JPEG XL", "jpeg-xl"),
        _ => return None,
    })
}
