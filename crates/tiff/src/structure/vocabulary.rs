//! The numbers that TIFF gives to tags and types.

pub(crate) mod tag {
    use tiff::tags::Tag;

    pub(crate) const SUBFILE_TYPE: u16 = Tag::NewSubfileType.to_u16();
    pub(crate) const WIDTH: u16 = Tag::ImageWidth.to_u16();
    pub(crate) const HEIGHT: u16 = Tag::ImageLength.to_u16();
    pub(crate) const BITS_PER_SAMPLE: u16 = Tag::BitsPerSample.to_u16();
    pub(crate) const COMPRESSION: u16 = Tag::Compression.to_u16();
    pub(crate) const PHOTOMETRIC: u16 = Tag::PhotometricInterpretation.to_u16();
    pub(crate) const FILL_ORDER: u16 = Tag::FillOrder.to_u16();
    pub(crate) const DESCRIPTION: u16 = Tag::ImageDescription.to_u16();
    pub(crate) const STRIP_OFFSETS: u16 = Tag::StripOffsets.to_u16();
    pub(crate) const SAMPLES_PER_PIXEL: u16 = Tag::SamplesPerPixel.to_u16();
    pub(crate) const ROWS_PER_STRIP: u16 = Tag::RowsPerStrip.to_u16();
    pub(crate) const STRIP_BYTE_COUNTS: u16 = Tag::StripByteCounts.to_u16();
    pub(crate) const PLANAR: u16 = Tag::PlanarConfiguration.to_u16();
    pub(crate) const T4_OPTIONS: u16 = 292;
    pub(crate) const T6_OPTIONS: u16 = 293;
    pub(crate) const PREDICTOR: u16 = Tag::Predictor.to_u16();
    pub(crate) const TILE_WIDTH: u16 = Tag::TileWidth.to_u16();
    pub(crate) const TILE_HEIGHT: u16 = Tag::TileLength.to_u16();
    pub(crate) const TILE_OFFSETS: u16 = Tag::TileOffsets.to_u16();
    pub(crate) const TILE_BYTE_COUNTS: u16 = Tag::TileByteCounts.to_u16();
    pub(crate) const SUB_IFDS: u16 = Tag::SubIfd.to_u16();
    pub(crate) const SAMPLE_FORMAT: u16 = Tag::SampleFormat.to_u16();
    pub(crate) const EXIF: u16 = Tag::ExifDirectory.to_u16();
    pub(crate) const GPS: u16 = Tag::GpsDirectory.to_u16();
    pub(crate) const JPEG_TABLES: u16 = Tag::JPEGTables.to_u16();
    pub(crate) const GLOBAL_PARAMETERS: u16 = 400;
    pub(crate) const JPEG_STREAM: u16 = 513;
    pub(crate) const SUBSAMPLING: u16 = 530;
    pub(crate) const DEPTH: u16 = 32997;
    /// MetaMorph's entry that counts the planes of a stack.
    pub(crate) const METAMORPH_PLANES: u16 = 33629;
    pub(crate) const MAKER_NOTE: u16 = 37500;
    pub(crate) const INTEROP: u16 = 40965;

    pub(crate) const CHUNK_OFFSETS: [u16; 2] = [TILE_OFFSETS, STRIP_OFFSETS];
    pub(crate) const CHUNK_BYTE_COUNTS: [u16; 2] = [TILE_BYTE_COUNTS, STRIP_BYTE_COUNTS];
    pub(crate) const POINTERS: [u16; 5] = [SUB_IFDS, GLOBAL_PARAMETERS, EXIF, GPS, INTEROP];
    /// Offsets and lengths of data that is no chunk: free space, and a JPEG thumbnail.
    pub(crate) const ATTACHMENTS: [(u16, u16); 2] = [(288, 289), (JPEG_STREAM, 514)];

    /// Whether the tag says only how or where pixels are stored.
    pub(crate) fn is_storage(tag: u16) -> bool {
        [COMPRESSION, FILL_ORDER, ROWS_PER_STRIP, PREDICTOR, T4_OPTIONS, T6_OPTIONS].contains(&tag)
            || CHUNK_OFFSETS.contains(&tag)
            || CHUNK_BYTE_COUNTS.contains(&tag)
    }

    pub(crate) fn name(tag: u16) -> String {
        match Tag::from_u16(tag) {
            Some(known) => format!("tag {tag} ({known:?})"),
            None => format!("tag {tag}"),
        }
    }
}

/// The types of entries.
pub(crate) mod kind {
    use tiff::tags::Type;

    pub(crate) const ASCII: u16 = Type::ASCII.to_u16();
    pub(crate) const SHORT: u16 = Type::SHORT.to_u16();
    pub(crate) const LONG: u16 = Type::LONG.to_u16();
    pub(crate) const LONG8: u16 = Type::LONG8.to_u16();

    /// The bytes in one value; `None` for a type that no standard defines.
    pub(crate) fn size(kind: u16) -> Option<u64> {
        use Type::*;
        match Type::from_u16(kind)? {
            BYTE | SBYTE | ASCII | UNDEFINED => Some(1),
            SHORT | SSHORT => Some(2),
            LONG | SLONG | FLOAT | IFD => Some(4),
            LONG8 | SLONG8 | DOUBLE | IFD8 | RATIONAL | SRATIONAL => Some(8),
            _ => None,
        }
    }

    /// The bytes that change places with the byte order.
    pub(crate) fn word_size(kind: u16) -> Option<u64> {
        match Type::from_u16(kind)? {
            Type::RATIONAL | Type::SRATIONAL => Some(4),
            _ => size(kind),
        }
    }

    pub(crate) fn is_integer(kind: u16) -> bool {
        use Type::*;
        matches!(
            Type::from_u16(kind),
            Some(BYTE | SBYTE | SHORT | SSHORT | LONG | SLONG | LONG8 | SLONG8 | IFD | IFD8)
        )
    }

    pub(crate) fn is_directory(kind: u16) -> bool {
        matches!(Type::from_u16(kind), Some(Type::IFD | Type::IFD8))
    }
}
