//! Recompress TIFF files without losing a pixel or a tag.
