//! The numbers that TIFF gives to codecs.

use tiff::tags::CompressionMethod;

pub(crate) const NONE: u16 = CompressionMethod::None.to_u16();
pub(crate) const LZW: u16 = CompressionMethod::LZW.to_u16();
pub(crate) const OLD_JPEG: u16 = CompressionMethod::JPEG.to_u16();
pub(crate) const DEFLATE: u16 = CompressionMethod::Deflate.to_u16();
pub(crate) const OLD_DEFLATE: u16 = CompressionMethod::OldDeflate.to_u16();
pub(crate) const PACK_BITS: u16 = CompressionMethod::PackBits.to_u16();
pub(crate) const ZSTD: u16 = CompressionMethod::ZSTD.to_u16();

pub(crate) fn name(compression: u16) -> String {
    let known = match compression {
        NONE => "none",
        2 | 32771 => "CCITT RLE",
        3 => "fax G3",
        4 => "fax G4",
        LZW => "LZW",
        OLD_JPEG => "old JPEG",
        7 => "JPEG",
        DEFLATE | OLD_DEFLATE => "Deflate",
        PACK_BITS => "PackBits",
        32809 => "ThunderScan",
        33003 | 33005 | 34712 => "JPEG 2000",
        34661 => "JBIG",
        34676 | 34677 => "SGI LogLuv",
        34887 => "LERC",
        34925 => "LZMA",
        ZSTD => "ZSTD",
        50001 => "WebP",
        50002 | 52546 => "JPEG XL",
        _ => return format!("compression {compression}"),
    };
    known.to_owned()
}
