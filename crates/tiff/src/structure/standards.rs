//! The tags whose values are known to hold no offset into the file.
//!
//! A tag that is missing here costs at most some room. One that is wrongly here could lose data.

use super::directory::{Directory, Entry, Role};

impl Directory {
    /// Whether a published format says what the entry means, and that it stays true if it moves.
    ///
    /// Pointers and attachments are not among these: they are understood only where they lead
    /// somewhere.
    pub(crate) fn is_standard(&self, entry: &Entry) -> bool {
        let tag = entry.tag;
        entry.len().is_some()
            && match self.role {
                Role::Image => is_tiff(tag) || is_extension(tag) || is_photographic(tag),
                Role::Exif => is_tiff(tag) || is_photographic(tag) || is_exif(tag),
                Role::Gps => tag <= 31,
                Role::Interop => matches!(tag, 1 | 2 | 4096..=4098),
                Role::Private => false,
            }
    }
}

/// TIFF 6.0, Adobe's technical notes and TIFF-FX.
fn is_tiff(tag: u16) -> bool {
    matches!(
        tag,
        254..=259 | 262..=266 | 269..=274 | 277..=287 | 289..=293 | 296 | 297 | 301 | 305 | 306
            | 315..=328 | 332..=334 | 336..=347 | 351 | 401..=405 | 433..=435 | 512 | 514 | 515
            | 517 | 518 | 529..=532 | 559 | 32781 | 33432
    )
}

fn is_extension(tag: u16) -> bool {
    match tag {
        // XMP, IPTC, ICC, and Photoshop's resources and layers.
        700 | 33723 | 34675 | 34377 | 37724 => true,
        // GeoTIFF, and GDAL's metadata, no-data value, LERC parameters and RPC coefficients.
        33550 | 33920 | 33922 | 34264 | 34735..=34737 | 42112 | 42113 | 50674 | 50844 => true,
        // SGI's volumes, ImageJ's overlays and tables, and the properties that Windows writes.
        32995..=32998 | 50838 | 50839 | 18246 | 18249 | 40091..=40095 | 59932 => true,
        // The property sets of Office's scans: a compound file, which counts from its own start.
        37680 => true,
        _ => false,
    }
}

/// What TIFF/EP and EXIF share.
fn is_photographic(tag: u16) -> bool {
    matches!(tag, 33434 | 33437 | 34850 | 34852 | 34855 | 36867 | 37122 | 37377..=37386 | 37396)
}

fn is_exif(tag: u16) -> bool {
    matches!(
        tag,
        34856 | 34864..=34869 | 36864 | 36868 | 36880..=36882 | 37121 | 37510 | 37520..=37522
            | 37888..=37893 | 40960..=40964 | 41483 | 41484 | 41486..=41488 | 41492 | 41493
            | 41495 | 41728..=41730 | 41985..=41996 | 42016 | 42032..=42044 | 42080..=42082
            | 42240 | 59932
    )
}
